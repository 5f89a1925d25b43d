"""What a proof by ABC's induction may have leant on without a word: the reset, constants and copies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import combinations, pairwise, product

import numpy as np

from start_engine import budgets
from start_engine.certify.claims import Never, never
from start_engine.circuit.aig import FALSE
from start_engine.circuit.unroll import ONE, Unrolling
from start_engine.reach.samples import Samples
from start_engine.system import System

Classes = Sequence[Sequence[int]]
"""Literals that have been equal in every sample. The constants come after `FALSE`."""


def equal_latches(pool: Samples) -> list[list[int]]:
    """Large memories are left out."""
    system, classes = pool.system, defaultdict(list)
    counted = np.frombuffer(pool.everything.to_bytes(8 * pool.table.shape[1], "little"), dtype=np.uint64)
    classes[hash(bytes(counted.nbytes))].append(FALSE)
    for row, literal in enumerate(system.circuit.latch_literals):
        if literal >> 1 not in system.storage:
            ones = pool.table[row] & counted
            key, inverted = min((hash(ones.tobytes()), 0), (hash((ones ^ counted).tobytes()), 1))
            if not ones.any() or np.array_equal(ones, counted):
                key, inverted = hash(bytes(counted.nbytes)), int(ones.any())
            classes[key].append(literal ^ inverted)
    return [members for members in classes.values() if len(members) > 1]


def equalities(classes: Classes, counted: int, cone: Container[int]) -> Iterator[Never]:
    """Each member of a class equals the first, and also the one before it in case the first does not."""
    for members in classes:
        first, *others = [each for each in members if each == FALSE or each >> 1 in cone] or [FALSE]
        for one, other in (*((first, each) for each in others), *(pairwise(others) if first else ())):
            yield never((counted, one, other ^ 1))
            yield never((counted, one ^ 1, other))


def during_reset(system: System, cone: Container[int]) -> Iterator[Never]:
    """For each cycle before those that count, the latches whose values no input bears on."""
    circuit, unrolling = system.circuit, Unrolling(system.circuit)
    latches = [literal for literal in circuit.latch_literals if literal >> 1 in cone]
    timing = circuit.cone([system.counted], across_latches=True)

    def known(cycle: int) -> list[int]:
        values = ((latch, unrolling.literal(latch, cycle)) for latch in latches)
        return [latch ^ (value < 0) for latch, value in values if abs(value) == ONE]

    clock = [latch for latch in latches if latch >> 1 in timing]
    phases: list[Never] = []
    while (
        len(phases) < budgets.CERTIFIED_RESET_STEPS and unrolling.literal(system.counted, len(phases)) == -ONE
    ):
        values = known(len(phases))
        phases.append(never(value for value in values if value >> 1 in timing))
        yield from (never((*phases[-1], value ^ 1)) for value in values)
    for pair in combinations(clock, 2):  # These rule out the values that the reset's own counter skips.
        yield from map(never, product(*((latch, latch ^ 1) for latch in pair)))
