"""Bit-parallel simulation. Each bit of a 64-bit word is a lane: a run of its own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from start_engine import budgets
from start_engine.circuit import _simulation as kernel
from start_engine.circuit.aig import TRUE, Circuit

Words = NDArray[np.uint64]
Bits = NDArray[np.bool_]
ONES = np.uint64(2**64 - 1)
LANES = kernel.LANES
"""The kernel takes so many at once."""


@dataclass(frozen=True, eq=False)
class Trace:
    """A run from power-up. The state that it reaches is the one seen in its last row, before the clock."""

    start: Bits
    """The value of each latch."""
    inputs: Bits
    """One row of input values for each step."""
    holds: Mapping[int, int] = field(default_factory=dict)
    """The rows that last for more than one cycle, with their cycles. Only the first of these is seen."""

    def __len__(self) -> int:
        return len(self.inputs)

    @property
    def cycles(self) -> int:
        return len(self) + sum(self.holds.values()) - len(self.holds)

    def first(self, rows: int) -> Trace:
        holds = {row: cycles for row, cycles in self.holds.items() if row < rows}
        return Trace(self.start, self.inputs[: max(rows, 0)], holds)

    def followed_by(self, inputs: Bits) -> Trace:
        return replace(self, inputs=np.concatenate((self.inputs, inputs)))


def pack(bits: Bits) -> Words:
    """Pack the last axis into words, padding with zeros."""
    packed = np.zeros((*bits.shape[:-1], -(-bits.shape[-1] // 64) * 8), dtype=np.uint8)
    packed[..., : -(-bits.shape[-1] // 8)] = np.packbits(
        np.ascontiguousarray(bits), axis=-1, bitorder="little"
    )
    return packed.view(np.uint64)


def unpack(words: Words) -> Bits:
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=-1, bitorder="little").view(bool)


def broadcast(bits: Bits) -> Words:
    """The same values in every lane, with a new last axis."""
    return np.where(bits, ONES, np.uint64(0))[..., None]


def blocks(words: int) -> Iterator[slice]:
    """The words of lanes, as many at a time as the kernel takes."""
    return (slice(begin, begin + LANES // 64) for begin in range(0, words, LANES // 64))


def as_rows(values: Words) -> Words:
    """A view with the first two axes made one."""
    return values.reshape(values.shape[0] * values.shape[1], values.shape[2])


class Simulator:
    """Replays given inputs.

    A long hold is jumped over if little but `registers` changes in it. Each lists the latches of a number,
    the least significant first.
    """

    def __init__(self, circuit: Circuit, registers: Sequence[Sequence[int]] = ()) -> None:
        self.circuit = circuit
        self._registers = registers
        following = [latch.next for latch in circuit.latches]
        self.netlist = kernel.Netlist(
            circuit.inputs, following, np.ascontiguousarray(circuit.gates), registers
        )

    def __reduce__(self) -> tuple[object, ...]:
        return Simulator, (self.circuit, self._registers)

    def run(
        self,
        start: Words,
        inputs: Words,
        literals: Sequence[int],
        holds: Mapping[int, int] | None = None,
        *,
        lawful: bool = False,
    ) -> Words:
        """The literals' values by row, literal and word, for inputs given by row, input and word.

        A lane is 0 after a hold that takes too long, or, if `lawful`, in which a constraint is broken.
        """
        values = np.empty((len(inputs), len(literals), inputs.shape[2]), dtype=np.uint64)
        start, inputs = np.array(start, order="C"), np.array(inputs, order="C")
        for block in blocks(inputs.shape[2]):
            lanes = range(64 * inputs[:, :, block].shape[2])
            listed = [(row, lane, cycles) for row, cycles in sorted((holds or {}).items()) for lane in lanes]
            self._record(start[:, block], inputs, listed, literals, values, block, lawful)
        return values

    def replay(self, trace: Trace, literals: Sequence[int]) -> Bits:
        """The literals' values in each row of one run."""
        values = np.empty((len(trace), len(literals), 1), dtype=np.uint64)
        holds = [(row, 0, cycles) for row, cycles in sorted(trace.holds.items())]
        start, inputs = broadcast(trace.start), np.ascontiguousarray(broadcast(trace.inputs))
        self._record(start, inputs, holds, literals, values, slice(1), False)
        bits: Bits = values[:, :, 0] & np.uint64(1) != 0
        return bits

    def latches_after(self, trace: Trace) -> Bits | None:
        """The latches once every row of the trace has been clocked. None if a hold takes too long."""
        longer = trace.followed_by(np.zeros((1, self.circuit.inputs), dtype=bool))
        last: Bits = self.replay(longer, [TRUE, *self.circuit.latch_literals])[-1]
        return last[1:] if last[0] else None

    def _record(
        self,
        start: Words,
        inputs: Words,
        holds: list[tuple[int, int, int]],
        literals: Sequence[int],
        values: Words,
        block: slice,
        lawful: bool,
    ) -> None:
        rows = as_rows(inputs)[:, block]
        moving = np.full((len(inputs), rows.shape[1]), ONES)
        plan = kernel.Plan(start, rows, moving, len(inputs), holds, budgets.REPLAY_GATES)
        every, constraints = list(range(self.circuit.inputs)), self.circuit.constraints if lawful else ()
        environment = kernel.Environment(every, every, constraints, (), (), ())
        kernel.record(self.netlist, environment, plan, literals, as_rows(values)[:, block])
