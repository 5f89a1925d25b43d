"""Random runs of a miter. They go far deeper than SAT does, and show which latches are not alike."""

from __future__ import annotations

import time
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from start_engine.circuit.simulate import ONES, Bits, Words, broadcast, unpack
from start_engine.equivalence import budgets
from start_engine.equivalence.miter import Miter
from start_engine.reach.stimulus import restless_runs


class Seen(NamedTuple):
    run: Bits | None
    """The inputs of a run in whose last cycle the two have parted."""
    drifted: set[int]
    """Their latches that differed from ours."""


def simulate(miter: Miter, opening: Bits, cycles: int, seed: int, deadline: float) -> Seen:
    """Apply the opening's inputs, and go on at random for so many cycles, or until the two part."""
    cycles = len(opening) + min(cycles, budgets.KEPT_WORDS // (budgets.WORDS * max(miter.circuit.inputs, 1)))
    drifted = np.zeros(len(miter.drifts), dtype=bool)
    applied: list[Words] = []
    run = None
    for inputs, values in _stretches(miter, opening, [miter.parted, *miter.drifts.values()], seed):
        drifted |= values[:, 1:].any(axis=(0, 2))
        if values[:, 0].any():
            cycle, lane = np.argwhere(unpack(values[:, 0]))[0].tolist()
            run = np.concatenate([_lane(stretch, lane) for stretch in (*applied, inputs[: cycle + 1])])
            break
        applied.append(inputs)
        cycles -= len(inputs)
        if cycles <= 0 or time.monotonic() > deadline:
            break
    return Seen(run, {latch for latch, seen in zip(miter.drifts, drifted, strict=True) if seen})


def _stretches(miter: Miter, opening: Bits, watched: list[int], seed: int) -> Iterator[tuple[Words, Words]]:
    """The inputs and the watched values of one stretch after another. After each, a few lanes are reset."""
    literals = [*watched, *(latch.next for latch in miter.circuit.latches)]
    latches = broadcast(miter.trace(opening).start).repeat(budgets.WORDS, axis=1)
    scripted = broadcast(opening).repeat(budgets.WORDS, axis=2)
    for number in count(seed):
        if len(scripted):
            values = miter.system.simulator.run(latches, scripted, literals)
            yield scripted, values[:, : len(watched)]
            latches = values[-1, len(watched) :]
        inputs, _, values = restless_runs(
            miter.system, latches, budgets.STRETCH, literals, budgets.WORDS * number
        )
        yield inputs, values[:, : len(watched)]
        latches, scripted = values[-1, len(watched) :], inputs[-1:].copy()
        for reset in miter.system.resets:
            scripted[0, (reset >> 1) - 1, 0] = 0 if reset & 1 else ONES


def _lane(words: Words, lane: int) -> Bits:
    bits: Bits = words[:, :, lane // 64] >> np.uint64(lane % 64) & np.uint64(1) != 0
    return bits
