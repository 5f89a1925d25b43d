"""A seeded random run to put to the model and to whoever gives the opinion."""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from yosys_scripts.modeller import Model
from yosys_scripts.symbols import Port, Register

_MOST_STEPS = 300
_FEWEST_STEPS = 40
_GATE_STEPS = 3_000_000
"""Gates times steps. Icarus gets through about this many in a third of a second."""
_MEMORY_ENDS = 32
"""So many words at each end of a memory are watched. The others show when they are read."""
_RESET_RATE = 0.04
_BIASES = (0.5, 0.5, 0.15, 0.85)
_STEPS_PER_BIAS = 20
_STEPS_PER_JUMP = 3


@dataclass
class Stimulus:
    """Values are strings of bits, most significant first."""

    steps: int
    inputs: dict[str, list[str]]
    """Each input's value in each step. With several clocks, a clock's is its level as the step ends."""
    watched: list[Register]
    jumps: list[int]
    """The steps in which registers are loaded, to get at what random inputs do not reach."""
    loads: dict[str, list[str]]
    """Each such register's value at each jump. The first jump is power-up."""


def random_stimulus(model: Model, loadable: Collection[str], *, jumping: bool = False) -> Stimulus:
    """A `jumping` run is for a model, which is followed for only a few steps from each jump."""
    symbols, chance = model.symbols, random.Random(0)
    steps = symbols.reset_steps + min(
        max(_GATE_STEPS // (len(model.circuit.gates) + 1), _FEWEST_STEPS), _MOST_STEPS
    )
    named = sorted(
        {value for register in symbols.registers for value in (*register.compared, *register.assigned)}
    )
    inputs = {port.name: _port_values(port, model, steps, named, chance) for port in symbols.inputs}
    # In a simulator, a register that is loaded may be a clock, and would then tick.
    first_jump = (
        _STEPS_PER_JUMP if jumping else steps if symbols.multiclock else (steps + symbols.reset_steps) // 2
    )
    jumps = [0, *range(first_jump, steps, _STEPS_PER_JUMP)]
    watched, loads = _watched(symbols.registers), {}
    for register in (register for register in watched if register.name in loadable):
        start = model.power_up[register.name].replace("x", "0").replace("?", "0")
        own = sorted({*register.compared, *register.assigned})
        loads[register.name] = [start, *(_value(len(start), own, 0.5, chance) for _ in jumps[1:])]
    return Stimulus(steps, inputs, watched, jumps, loads)


def _watched(registers: Sequence[Register]) -> list[Register]:
    groups: dict[str, list[Register]] = {}
    for register in registers:
        groups.setdefault(register.memory or register.name, []).append(register)
    return [
        word
        for words in groups.values()
        for word in (*words[:_MEMORY_ENDS], *words[_MEMORY_ENDS:][-_MEMORY_ENDS:])
    ]


def _port_values(
    port: Port, model: Model, steps: int, named: Sequence[int], chance: random.Random
) -> list[str]:
    symbols, width = model.symbols, len(port.bits)
    levels = [model.circuit.outputs[probe] for probe in reversed(port.bits)]
    if max(levels, default=0) <= 1:  # a tie, or the one clock at rest
        return ["".join(map(str, levels))] * steps
    reset = next((reset for reset in symbols.resets if reset.name == port.name), None)
    values, bias = [], 0.5
    for step in range(steps):
        forced = step < symbols.reset_steps
        if step % _STEPS_PER_BIAS == 0 and not port.clock_mask:
            bias = chance.choice(_BIASES)
        if reset:
            values.append(str(int((forced or chance.random() < _RESET_RATE) != reset.active_low)) * width)
            continue
        value = int(_value(width, named, bias, chance), 2)
        if forced or not symbols.multiclock:
            high = step % 2 == 0 if symbols.multiclock else symbols.falling_edge
            value = value & ~port.clock_mask | port.clock_mask * high
        values.append(f"{value:0{width}b}")
    return values


def _value(width: int, named: Sequence[int], bias: float, chance: random.Random) -> str:
    """Often one that the source names, or one at the edge of the range."""
    if width == 1:
        return "01"[chance.random() < bias]
    draw = chance.random()
    if draw < 0.3 and named:
        value = chance.choice(named)
    else:
        value = chance.randrange(-2, 3) if draw < 0.5 else chance.getrandbits(width)
    return f"{value % 2**width:0{width}b}"
