"""Joining runs into a few tours, each of which reaches many goals whatever the undefined values are.

A run is added to a tour behind a reset. That leaves some state as it was, so it counts only for what a
replay shows.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from start_engine import budgets
from start_engine.circuit.aig import TRUE
from start_engine.circuit.simulate import ONES, Bits, Trace, Words, broadcast
from start_engine.reach.stimulus import noise
from start_engine.system import System


@dataclass(frozen=True)
class Tour:
    """Its 64 lanes differ only in undefined values: those are 0 in one, 1 in one, and else random."""

    trace: Trace
    latches: Words
    """In each lane, after its last row."""
    reached: frozenset[int] = frozenset()
    """The goals' literals that have been true in every lane, with a clock tick to follow."""


def extend(
    system: System,
    tours: Sequence[Tour],
    ways: Mapping[int, Sequence[Trace]],
    wanted: Sequence[int],
    seconds: float,
) -> tuple[list[Tour], list[int]]:
    """Add one of the `ways` to each of their goals, and note which others are reached too.

    A way must have in its inputs what the first reset forces. Also returns the goals that had their turn.
    """
    deadline, extended, tried = time.thread_time() + seconds, list(tours), []
    for goal, traces in ways.items():
        if time.thread_time() > deadline:
            break
        tried.append(goal)
        if not any(goal in tour.reached for tour in extended):
            _add_one(system, extended, goal, traces, wanted)
    return extended, tried


def _add_one(
    system: System, tours: list[Tour], goal: int, traces: Sequence[Trace], wanted: Sequence[int]
) -> None:
    """Any of the runs behind a tour is better than a new tour."""
    for place in reversed(range(len(tours))[-budgets.JOINED_TOURS :]):
        for trace in traces:
            longer = _has_room(tours[place], trace) and _followed(system, tours[place], trace, goal, wanted)
            if longer:
                tours[place] = longer
                return
    for trace in traces:
        empty = Tour(trace.first(0), broadcast(trace.start))
        if new := _followed(system, empty, trace, goal, wanted):
            tours.append(new)
            return


def _has_room(tour: Tour, trace: Trace) -> bool:
    rows, cycles = len(tour.trace) + len(trace), tour.trace.cycles + trace.cycles
    return rows <= budgets.TOUR_ROWS and cycles <= 2 * budgets.TOUR_CYCLES


def _followed(system: System, tour: Tour, trace: Trace, goal: int, wanted: Sequence[int]) -> Tour | None:
    """None unless that reaches the goal."""
    circuit = system.circuit
    if trace.holds and not _may_reach(system, tour, trace, goal):
        return None
    required = [TRUE, *circuit.constraints]
    for longer in _with_a_last_row(trace, bool(circuit.constraints)):
        inputs = _lanes(system, longer.inputs, seed=len(tour.trace))
        values = _replay(system, tour.latches, inputs, [goal, *required], longer.holds)
        if (values[:-1, 1:] != ONES).any() or np.bitwise_or.reduce(values[:-1, 0], axis=None) != ONES:
            return None
        if (values[-1, 1:] == ONES).all():
            break
    else:
        return None
    everywhere, latches = _outcome(system, tour.latches, inputs, wanted, longer.holds)
    reached = {goal, *(literal for literal, is_hit in zip(wanted, everywhere, strict=True) if is_hit)}
    holds = {**tour.trace.holds, **{len(tour.trace) + row: cycles for row, cycles in longer.holds.items()}}
    whole = replace(tour.trace.followed_by(longer.inputs), holds=holds)
    return Tour(whole, latches, tour.reached | reached)


def _may_reach(system: System, tour: Tour, trace: Trace, goal: int) -> bool:
    """In the first lane. Most runs that fail do so there, and each lane pays for its own waits."""
    inputs = trace.inputs.copy()
    inputs[:, list(system.undefined)] = False
    start = tour.latches[:, 0] & np.uint64(1) != 0
    return bool(system.simulator.replay(Trace(start, inputs, trace.holds), [goal]).any())


@lru_cache(maxsize=2)
def _undefined_in_use(system: System) -> list[int]:
    circuit = system.circuit
    roots = [*circuit.constraints, *(literal for signal in system.signals for literal in signal)]
    cone = circuit.cone(roots, across_latches=True)
    return [index for index in system.undefined if 1 + index in cone]


def _outcome(
    system: System, latches: Words, inputs: Words, wanted: Sequence[int], holds: Mapping[int, int]
) -> tuple[Bits, Words]:
    """Which of the `wanted` are true in every lane before the last row, and the latches after that row.

    A replay keeps every row's values, so a large design takes a few rows at a time.
    """
    literals = [*wanted, *system.circuit.latch_literals]
    stride, last = max(budgets.TOUR_WORDS // len(literals), 1), len(inputs) - 1
    padded, ever = np.concatenate((inputs, inputs[-1:])), np.zeros(len(wanted), dtype=np.uint64)
    for begin in range(0, len(inputs), stride):
        rows = padded[begin : begin + stride + 1]
        own = {row - begin: cycles for row, cycles in holds.items() if 0 <= row - begin < len(rows) - 1}
        values = _replay(system, latches, rows, literals, own)
        ever |= np.bitwise_or.reduce(values[: min(stride, last - begin), : len(wanted), 0], axis=0)
        latches = values[-1, len(wanted) :].copy()
    return ever == ONES, latches


def _replay(
    system: System, start: Words, inputs: Words, literals: list[int], holds: Mapping[int, int]
) -> Words:
    """Lanes that differ must each find their own jumps over timers. So then the first few stand for all."""
    if not holds or system.circuit.constraints or not _undefined_in_use(system):
        return system.simulator.run(start, inputs, literals, holds, lawful=True)
    values = np.zeros((len(inputs), len(literals), 1), dtype=np.uint64)
    for lane, copies in enumerate(map(np.uint64, (1, 2, 2**64 - 4))):
        own = np.uint64(1 << lane)
        run = Trace(start[:, 0] & own != 0, inputs[:, :, 0] & own != 0, holds)
        values |= broadcast(system.simulator.replay(run, literals)) & copies
    return values


def _with_a_last_row(trace: Trace, may_be_unlawful: bool) -> Iterator[Trace]:
    """A clocked block runs as its cycle ends, so one more must begin."""
    last = trace.inputs[-1:]
    yield trace.followed_by(last)
    if may_be_unlawful:
        yield trace.followed_by(np.zeros_like(last))
        for seed in range(budgets.LAST_ROWS):
            yield trace.followed_by(noise(last.shape, seed) & np.uint64(1) != 0)


def _lanes(system: System, rows: Bits, seed: int) -> Words:
    inputs, undefined = broadcast(rows), _undefined_in_use(system)
    inputs[:, list(system.undefined)] = 0
    inputs[:, undefined] = noise((len(rows), len(undefined), 1), seed) & ~np.uint64(1) | np.uint64(2)
    return inputs
