"""Which value of a word follows which: what runs show, and what the logic alone rules out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from start_engine.circuit.simulate import ONES, pack, unpack
from start_engine.reach.pool import Pool
from start_engine.reach.stimulus import noise
from start_engine.system import System, Word

Move = tuple[int, int]
"""A word's value in one cycle, and in the next."""


def moves_seen(pool: Pool, words: Sequence[Word], samples: Sequence[int], cycles: int) -> list[set[Move]]:
    """For each word, its moves in runs that go on from the samples with no reset. It has at most 64 bits.

    A run starts with its sample's own inputs, goes on at random, and ends where it breaks a constraint.
    """
    system = pool.system
    start = pack(pool.latches(np.array(samples, dtype=np.intp)))
    inputs = noise((cycles, system.circuit.inputs, start.shape[1]))
    inputs[0] = pack(np.array([pool.inputs(sample) for sample in samples]).T)
    for reset in system.resets:
        inputs[:, (reset >> 1) - 1] = ONES if reset & 1 else 0
    required = [system.counted, *system.circuit.constraints]
    bits = [system.literal(bit) for word in words for bit in word]
    table = unpack(system.simulator.run(start, inputs, [*required, *bits]))[:, :, : len(samples)]
    going = np.logical_and.accumulate(table[:, : len(required)].all(axis=1))[1:]
    moves, row = [], len(required)
    for word in words:
        values = np.zeros((cycles, len(samples)), dtype=np.uint64)
        for place in range(len(word)):
            values |= table[:, row + place].astype(np.uint64) << np.uint64(place)
        row += len(word)
        moves.append(set(zip(values[:-1][going].tolist(), values[1:][going].tolist(), strict=True)))
    return moves


def values_allowing(
    system: System, word: Word, values: Sequence[int], conditions: Sequence[int]
) -> list[list[int]]:
    """For each condition, those of a word's values that do not make it false by themselves.

    This is simulation with unknowns. A mask has a bit for each of the values.
    """
    circuit, everywhere = system.circuit, (1 << len(values)) - 1
    may_hold = {0: 0, 1: everywhere}
    for place, literal in enumerate(map(system.literal, word)):
        if literal > 1:
            ones = sum((value >> place & 1) << index for index, value in enumerate(values))
            may_hold[literal], may_hold[literal ^ 1] = ones, everywhere ^ ones
    left, right = circuit.operands
    for variable in sorted(circuit.cone(conditions, across_latches=False)):
        if 2 * variable in may_hold:
            continue
        true = false = everywhere
        if variable >= circuit.first_gate:
            true = may_hold[left[variable]] & may_hold[right[variable]]
            false = may_hold[left[variable] ^ 1] | may_hold[right[variable] ^ 1]
        may_hold[2 * variable], may_hold[2 * variable + 1] = true, false
    return [
        [value for index, value in enumerate(values) if may_hold[condition] >> index & 1]
        for condition in conditions
    ]
