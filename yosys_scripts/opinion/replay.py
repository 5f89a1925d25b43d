"""Check each step of a run that was seen elsewhere: from the registers as they were, does the model agree?

All steps are evaluated at once, each in its own bit of an integer, and with three values. So whatever the
model leaves free is never held against it, and a difference shows in the register at fault and no other.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.modeller import Model
from yosys_scripts.opinion.stimulus import Stimulus
from yosys_scripts.symbols import Port, Register

_ROUNDS = 4
"""Each round carries the latches that nobody has seen one step further. Beyond that they are unknown."""
_AS_ONE = str.maketrans("01xzXZ", "010000")
_AS_ZERO = str.maketrans("01xzXZ", "100000")


class Stream(NamedTuple):
    """The steps in which a bit is known to be 0, and those in which it is known to be 1."""

    zeros: int
    ones: int


Values = dict[str, list[Stream]]
"""Registers and ports by name, least significant bit first."""


class Run(NamedTuple):
    """What a simulator, or another model, has made of a stimulus."""

    steps: int
    power_up: dict[str, str]
    values: Values


class Difference(NamedTuple):
    step: int
    """-1 for power-up."""
    name: str
    theirs: str
    ours: str
    after_jump: bool = False


def streams(values: Sequence[str]) -> list[Stream]:
    """From a word's value in each step."""
    joined, width = "".join(reversed(values)), len(values[0])
    columns = (joined[position::width] for position in reversed(range(width)))
    return [Stream(int(bits.translate(_AS_ZERO), 2), int(bits.translate(_AS_ONE), 2)) for bits in columns]


def evaluate(model: Model, stimulus: Stimulus, given: Values, when: int) -> Values:
    """Every register and output as the model makes it, though in the steps `when` its logic reads `given`."""
    circuit, symbols, always = model.circuit, model.symbols, (1 << stimulus.steps) - 1
    true = [0] * circuit.literals
    """For each literal, the steps in which it is known to hold."""
    true[TRUE] = always
    for port in symbols.inputs:
        for index, stream in zip(port.inputs, streams(stimulus.inputs[port.name]), strict=True):
            if index is not None:
                true[circuit.inputs[index] ^ 1], true[circuit.inputs[index]] = stream
    resetting = (1 << symbols.reset_steps) - 1
    pinned = {circuit.outputs[symbols.counted]: (Stream(resetting, always & ~resetting), always)}
    for register in (register for register in symbols.registers if register.name in given):
        for probe, stream in zip(register.bits, given[register.name], strict=True):
            pinned.setdefault(circuit.outputs[probe], (stream, when))
    pinned = {
        literal & ~1: (Stream(*stream[:: -1 if literal & 1 else 1]), steps)
        for literal, (stream, steps) in pinned.items()
    }
    own = {FALSE: 0, TRUE: always}

    def settle(literal: int, zeros: int, ones: int) -> None:
        if literal in pinned:
            own[literal ^ 1], own[literal] = zeros, ones
            stream, steps = pinned[literal]
            zeros, ones = zeros & ~steps | stream.zeros, ones & ~steps | stream.ones
        true[literal ^ 1], true[literal] = zeros, ones

    # With one clock and every step given, the first round finds the next values and the second shows them.
    for _ in range(2 if when == always and not symbols.multiclock else _ROUNDS):
        before = [(true[latch.next ^ 1], true[latch.next]) for latch in circuit.latches]
        for latch, (zeros, ones) in zip(circuit.latches, before, strict=True):
            start = always if latch.next == latch.literal and latch.literal not in pinned else 1
            settle(
                latch.literal,
                (zeros << 1 | start * (latch.initial == 0)) & always,
                (ones << 1 | start * (latch.initial == 1)) & always,
            )
        for (left, right), gate in circuit.gates.items():
            if gate in pinned:
                settle(gate, true[left ^ 1] | true[right ^ 1], true[left] & true[right])
            else:
                true[gate ^ 1], true[gate] = true[left ^ 1] | true[right ^ 1], true[left] & true[right]

    def word(probes: Iterable[int], known: Mapping[int, int]) -> list[Stream]:
        literals = (circuit.outputs[probe] for probe in probes)
        return [Stream(known.get(each ^ 1, true[each ^ 1]), known.get(each, true[each])) for each in literals]

    ports = {port.name: word(port.bits, {}) for port in symbols.outputs}
    return ports | {register.name: word(register.bits, own) for register in stimulus.watched}


def differences(model: Model, stimulus: Stimulus, run: Run) -> list[Difference]:
    """The first in each register and output, earliest first."""
    found = _power_up_differences(model, run)
    signals: list[Port | Register] = [*model.symbols.outputs, *model.symbols.registers]
    widths = {signal.name: len(signal.bits) for signal in signals}
    values = {name: word for name, word in run.values.items() if len(word) == widths[name]}
    for name in run.values.keys() - values.keys():
        found.setdefault(
            name, Difference(-1, name, f"{len(run.values[name])} bits wide", f"{widths[name]} bits wide")
        )
    always = (1 << stimulus.steps) - 1
    ours = evaluate(model, stimulus, {name: _all_or_nothing(word) for name, word in values.items()}, always)
    compared = (1 << run.steps) - 1 & ~sum(1 << step for step in stimulus.jumps)
    for name, word in values.items():
        steps = 0
        for theirs, own in zip(word, ours[name], strict=True):
            steps |= compared & (theirs.zeros & own.ones | theirs.ones & own.zeros)
        if steps:
            step = (steps & -steps).bit_length() - 1
            theirs_then, ours_then = _digits(word, step), _digits(ours[name], step)
            after_jump = any(0 < jump < step for jump in stimulus.jumps)
            found.setdefault(name, Difference(step, name, theirs_then, ours_then, after_jump))
    return sorted(found.values())


def _power_up_differences(model: Model, run: Run) -> dict[str, Difference]:
    """A bit with no initial value starts at 0, so it must not be 1 for the other."""
    found = {}
    for name, theirs in run.power_up.items():
        ours = model.power_up[name]
        pairs = set(zip(theirs, ours, strict=False)) if len(theirs) == len(ours) else set()
        if not pairs.isdisjoint([("1", "0"), ("0", "1"), ("1", "x")]):
            found[name] = Difference(-1, name, f"{len(theirs)}'b{theirs}", f"{len(ours)}'b{ours}")
    return found


def _all_or_nothing(word: list[Stream]) -> list[Stream]:
    """In a simulator one X spoils a whole sum, and an `if` on it goes on as if it were 0."""
    known = -1
    for bit in word:
        known &= bit.zeros | bit.ones
    return [Stream(bit.zeros & known, bit.ones & known) for bit in word]


def _digits(word: list[Stream], step: int) -> str:
    digits = (
        "1" if bit.ones >> step & 1 else "0" if bit.zeros >> step & 1 else "x" for bit in reversed(word)
    )
    return f"{len(word)}'b{''.join(digits)}"
