"""Random runs of a miter. They go far deeper than SAT does, and show which latches are not alike."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from start_engine.circuit.simulate import Bits, Words, broadcast, unpack
from start_engine.equivalence import budgets
from start_engine.equivalence.miter import Miter
from start_engine.reach.stimulus import Noise, random_inputs


class Seen(NamedTuple):
    run: Bits | None
    """The inputs of a run in whose last cycle the two have parted."""
    drifted: set[int]
    """Their latches that differed from ours."""


def simulate(miter: Miter, opening: Bits, cycles: int, noise: Noise, deadline: float) -> Seen:
    """Apply the opening's inputs, and go on at random for so many cycles, or until the two part."""
    circuit, words = miter.circuit, budgets.WORDS
    watched = [miter.parted, *miter.drifts.values(), *(latch.next for latch in circuit.latches)]
    first_latch = 1 + len(miter.drifts)
    start = miter.simulator.latches_after(miter.trace(opening[:-1]))
    latches = broadcast(start).repeat(words, axis=1)
    habit = broadcast(opening[-1]).repeat(words, axis=1) if len(opening) else noise((circuit.inputs, words))
    drifted = np.zeros(len(miter.drifts), dtype=bool)
    stretches: list[Words] = []
    run = None
    cycles = min(cycles, budgets.KEPT_WORDS // (words * max(circuit.inputs, 1)))
    for _ in range(0, cycles, budgets.STRETCH):
        inputs = random_inputs(miter.system, budgets.STRETCH, habit, noise)
        if len(opening) and not stretches:
            inputs[0] = habit
        stretches.append(inputs)
        values = miter.simulator.run(latches, inputs, watched)
        drifted |= values[:, 1:first_latch].any(axis=(0, 2))
        if values[:, 0].any():
            cycle, lane = np.argwhere(unpack(values[:, 0]))[0].tolist()
            stretches[-1] = inputs[: cycle + 1]
            run = np.concatenate([opening[:-1], *(_lane(stretch, lane) for stretch in stretches)])
        if run is not None or time.monotonic() > deadline:
            break
        latches, habit = values[-1, first_latch:], inputs[-1]
    return Seen(run, {latch for latch, seen in zip(miter.drifts, drifted, strict=True) if seen})


def _lane(words: Words, lane: int) -> Bits:
    bits: Bits = words[:, :, lane // 64] >> np.uint64(lane % 64) & np.uint64(1) != 0
    return bits
