"""Whether a run makes a design and its reference behave differently, as seen from outside."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from start_engine import budgets
from start_engine.circuit.simulate import Trace, Words, broadcast, unpack
from start_engine.cubes import Cube, cube_of
from start_engine.reach.stimulus import restless_runs
from start_engine.search.pairing import Pairing
from start_engine.system import System


class Difference(NamedTuple):
    trace: Trace
    """A run of the reference."""
    value: Cube
    """What one of its words holds in the last cycle, and the design's does not."""


def first_difference(
    ours: System, theirs: System, words: dict[int, int], inputs: dict[int, int], traces: Sequence[Trace]
) -> Difference | None:
    """Look at the paired words from the end of each of the reference's runs, and go on at random.

    The pairing comes in its parts, since a worker is sent each system only once.
    """
    pairing = Pairing(ours, theirs, words, inputs)
    for trace in traces:
        if found := _after(pairing, trace):
            return found
    return None


def _after(pairing: Pairing, trace: Trace) -> Difference | None:
    ours, theirs = pairing.ours, pairing.theirs
    if (latches := theirs.simulator.latches_after(trace)) is None:
        return None
    tail = restless_runs(theirs, broadcast(latches), budgets.DIFFERENCE_CYCLES).inputs
    # The second word of lanes has the other undefined values. A difference must not depend on those.
    their_inputs = np.repeat(np.concatenate((broadcast(trace.inputs), tail)), 2, axis=2)
    undriven = sorted(set(range(theirs.circuit.inputs)) - set(pairing.inputs.values()))
    their_inputs[:, undriven, 1] = ~their_inputs[:, undriven, 0]
    our_inputs = np.zeros((len(their_inputs), ours.circuit.inputs, 2), dtype=np.uint64)
    our_inputs[:, :, 1] = ~our_inputs[:, :, 0]
    our_inputs[:, list(pairing.inputs)] = their_inputs[:, list(pairing.inputs.values())]

    our_bits, their_bits = list(pairing.bits), list(pairing.bits.values())
    our_values, our_lanes = _run(ours, pairing.reverse.trace(trace), our_inputs, our_bits)
    their_values, their_lanes = _run(theirs, trace, their_inputs, their_bits)
    differing = np.bitwise_and.reduce(
        (our_values ^ their_values) & (our_lanes & their_lanes)[:, None], axis=2
    )
    differing &= ~(their_values[:, :, 0] ^ their_values[:, :, 1])
    differing[: len(trace) - 1] = 0
    if not differing.any():
        return None
    cycle, place, lane = np.argwhere(unpack(differing[:, :, None]))[0].tolist()
    bit = their_bits[place]
    is_set = unpack(their_values[cycle, place, :1])[lane]
    inputs = unpack(their_inputs[: cycle + 1, :, :1])[:, :, lane]
    return Difference(Trace(trace.start, inputs, trace.holds), cube_of([bit if is_set else -bit]))


def _run(system: System, trace: Trace, inputs: Words, bits: list[int]) -> tuple[Words, Words]:
    """The bits' values by cycle, and the lanes that count in each cycle."""
    literals = [system.counted, *system.circuit.constraints, *map(system.literal, bits)]
    start = np.repeat(broadcast(trace.start), 2, axis=1)
    values = system.simulator.run(start, inputs, literals, trace.holds, lawful=True)
    first_bit = len(literals) - len(bits)
    allowed = np.bitwise_and.accumulate(np.bitwise_and.reduce(values[:, 1:first_bit], axis=1))
    return values[:, first_bit:], allowed & values[:, 0]
