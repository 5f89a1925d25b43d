"""Bit-parallel simulation. Each bit of a 64-bit word is a lane: a run of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.aig import Circuit

Words = NDArray[np.uint64]
Bits = NDArray[np.bool_]
ONES = np.uint64(2**64 - 1)


@dataclass(frozen=True, eq=False)
class Trace:
    """A run from power-up. The state that it reaches is the one seen in its last cycle, before the clock."""

    start: Bits
    """The value of each latch."""
    inputs: Bits
    """One row of input values for each cycle."""

    def __len__(self) -> int:
        return len(self.inputs)

    def first(self, cycles: int) -> Trace:
        return Trace(self.start, self.inputs[: max(cycles, 0)])

    def followed_by(self, inputs: Bits) -> Trace:
        return Trace(self.start, np.concatenate((self.inputs, inputs)))


def pack(bits: Bits) -> Words:
    """Pack the last axis into words, padding with zeros."""
    packed = np.zeros((*bits.shape[:-1], -(-bits.shape[-1] // 64) * 8), dtype=np.uint8)
    packed[..., : -(-bits.shape[-1] // 8)] = np.packbits(bits, axis=-1, bitorder="little")
    return packed.view(np.uint64)


def unpack(words: Words) -> Bits:
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=-1, bitorder="little").view(bool)


def broadcast(bits: Bits) -> Words:
    """The same values in every lane, with a new last axis."""
    return np.where(bits, ONES, np.uint64(0))[..., None]


class Simulator:
    """Evaluates a level of gates at a time, so that numpy does the inner loop.

    Its table has a row for each literal: all positive ones, sorted by level, then all negative ones.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        levels = circuit.levels
        order = np.argsort(levels, kind="stable")
        self._row_of = np.empty(2 * circuit.variables, dtype=np.intp)
        self._row_of[2 * order] = np.arange(circuit.variables)
        self._row_of[1::2] = self._row_of[::2] + circuit.variables
        self._levels = [
            (begin, end, self._row_of[circuit.gates[order[begin:end] - circuit.first_gate].T.ravel()])
            for begin, end in pairwise(np.bincount(levels).cumsum().tolist())
        ]
        self._next = self.rows([latch.next for latch in circuit.latches])
        self._constraints = self.rows(circuit.constraints)
        self._resize(1)

    def _resize(self, words: int) -> None:
        half = self.circuit.variables
        self._table = table = np.zeros((2 * half, words), dtype=np.uint64)
        scratch = np.empty((max((len(rows) for _, _, rows in self._levels), default=0), words), np.uint64)
        self._steps = [
            (
                rows,
                scratch[: len(rows)],
                scratch[: end - begin],
                scratch[end - begin : len(rows)],
                table[begin:end],
                table[half + begin : half + end],
            )
            for begin, end, rows in self._levels
        ]

    def rows(self, literals: Sequence[int]) -> NDArray[np.intp]:
        """Where `read` finds the literals."""
        return self._row_of[np.array(literals, dtype=np.intp)]

    def evaluate(self, latches: Words, inputs: Words) -> None:
        """Settle the gates. Each argument has a row for each latch or input."""
        circuit = self.circuit
        if inputs.shape[1] != self._table.shape[1]:
            self._resize(inputs.shape[1])
        table, leaves = self._table, circuit.first_gate
        table[1 : circuit.first_latch] = inputs
        table[circuit.first_latch : leaves] = latches
        np.invert(table[:leaves], table[circuit.variables :][:leaves])
        take, conjoin, invert = table.take, np.bitwise_and, np.invert
        for rows, operands, left, right, positive, negative in self._steps:
            take(rows, 0, operands, "clip")  # Unlike the default mode, this one writes in place.
            invert(conjoin(left, right, positive), negative)

    def read(self, rows: NDArray[np.intp]) -> Words:
        return self._table.take(rows, axis=0)

    def next_latches(self) -> Words:
        return self.read(self._next)

    def allowed(self) -> Words:
        """The lanes in which every constraint holds."""
        lanes: Words = np.bitwise_and.reduce(self.read(self._constraints), axis=0)
        return lanes

    def run(self, start: Words, inputs: Words, literals: Sequence[int]) -> Words:
        """The literals' values by cycle, literal and word, for inputs given by cycle, input and word."""
        rows = self.rows(literals)
        values = np.empty((len(inputs), len(rows), inputs.shape[2]), dtype=np.uint64)
        latches = start
        for cycle, applied in enumerate(inputs):
            self.evaluate(latches, applied)
            values[cycle], latches = self.read(rows), self.next_latches()
        return values

    def latches_after(self, trace: Trace) -> Bits:
        """The latches once every cycle of the trace has been clocked."""
        latches = broadcast(trace.start)
        for applied in broadcast(trace.inputs):
            self.evaluate(latches, applied)
            latches = self.next_latches()
        values: Bits = latches[:, 0] != 0
        return values

    def replay(self, trace: Trace, literals: Sequence[int]) -> Bits:
        """The literals' values in one run, a row for each cycle."""
        values: Bits = self.run(broadcast(trace.start), broadcast(trace.inputs), literals)[:, :, 0] != 0
        return values
