"""Turning a near miss into a be-test: a run that reaches the lost state on the corrected design."""

from __future__ import annotations

import time
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from start_engine.circuit.simulate import ONES, Trace, broadcast
from start_engine.cubes import Cube
from start_engine.proof.frames import Frames
from start_engine.reach.stimulus import noise
from start_engine.system import System

_WINDOWS = (3, 10)
"""How many of the last cycles may be varied."""


class Exposure(NamedTuple):
    trace: Trace
    changed_bits: int | None
    """The distance from the near miss. None if the trace was not made from it."""
    dependable: bool
    """Whether it works whatever the undefined values are. A testbench cannot choose those."""


def expose(
    reference: System,
    cubes: Sequence[Cube],
    near_miss: Trace,
    known: Sequence[Trace],
    driven: Collection[int],
    seconds: float,
) -> Exposure:
    """Replay the near miss, then its nearest variations, then fall back on the `known` ways to the cubes."""
    deadline = time.thread_time() + seconds

    def exposure(trace: Trace, changed_bits: int | None) -> Exposure | None:
        cycles = dependable_length(reference, cubes, trace, driven)
        return Exposure(trace.first(cycles), changed_bits, True) if cycles else None

    if found := exposure(near_miss, 0):
        return found
    for window in _WINDOWS:
        varied = _vary(reference, cubes, near_miss, window, driven, deadline)
        if varied and (found := exposure(varied, int(np.count_nonzero(varied.inputs != near_miss.inputs)))):
            return found
    for trace in known:
        if time.thread_time() < deadline + seconds and (found := exposure(trace, None)):
            return found
    return Exposure(known[0], None, False)


def dependable_length(system: System, cubes: Sequence[Cube], trace: Trace, driven: Collection[int]) -> int:
    """The rows that a trace takes to reach a cube under 64 choices of undefined values, or 0."""
    inputs = broadcast(trace.inputs)
    undriven = [index for index in range(system.circuit.inputs) if index not in driven]
    inputs[:, undriven] = noise((len(trace), len(undriven), 1))
    bits = list({bit for cube in cubes for bit in cube})
    watched = [*map(system.literal, bits), system.counted, *system.circuit.constraints]
    values = system.simulator.run(broadcast(trace.start), inputs, watched, trace.holds, lawful=True)[:, :, 0]
    column = {bit: index for index, bit in enumerate(bits)}
    allowed = np.bitwise_and.accumulate(np.bitwise_and.reduce(values[:, len(bits) + 1 :], axis=1))
    inside = [np.bitwise_and.reduce(values[:, [column[bit] for bit in cube]], axis=1) for cube in cubes]
    hits = np.flatnonzero(np.bitwise_or.reduce(inside) & values[:, len(bits)] & allowed == ONES)
    return int(hits[0]) + 1 if len(hits) else 0


def _vary(
    system: System,
    cubes: Sequence[Cube],
    trace: Trace,
    window: int,
    driven: Collection[int],
    deadline: float,
) -> Trace | None:
    """Change as few inputs as can be found in the last cycles, so that the trace ends in a cube."""
    prefix = trace.first(max(len(trace) - window, max(trace.holds, default=-1) + 1))
    rows, start = trace.inputs[len(prefix) :].copy(), system.simulator.latches_after(prefix)
    if start is None or not len(rows):
        return None
    frames = Frames(system, start.tolist())
    frames.constrain(range(len(rows)))
    goal = [frames.inside(cubes, len(rows) - 1), frames.literal(system.counted, len(rows) - 1)]
    as_given = {place: variable if rows[place] else -variable for place, variable in frames.inputs.items()}
    goal += [literal for (_, index), literal in as_given.items() if index not in driven]
    if time.thread_time() > deadline or not frames.solve(goal):
        return None
    model = frames.model()
    changed = [literal for literal in as_given.values() if -literal in model]
    kept = [literal for literal in as_given.values() if -literal not in model]
    for literal in changed:  # One change is usually enough, and then this finds it.
        if time.thread_time() < deadline and frames.solve(
            [*goal, *(x for x in as_given.values() if x != literal)]
        ):
            model, changed = frames.model(), []
            break
    for literal in changed:
        if time.thread_time() < deadline and frames.solve([*goal, *kept, literal]):
            model = frames.model()
            kept.append(literal)
    for place, literal in as_given.items():
        rows[place] ^= -literal in model
    return prefix.followed_by(rows)
