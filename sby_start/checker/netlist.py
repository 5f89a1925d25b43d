"""The saved model, read and simulated here so that no fault is shared with the search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

from start_engine.text import decode


@dataclass(frozen=True)
class Netlist:
    """An AIGER circuit. The inputs are the variables from 1, and the latches come next."""

    inputs: int
    following: dict[int, int]
    """The literal that each latch variable takes in the next cycle."""
    start: dict[int, bool]
    """The latch variables whose first value is known."""
    gates: dict[int, tuple[int, int]]
    """Each comes after its operands."""
    outputs: Sequence[int]
    constraints: Sequence[int]

    @property
    def variables(self) -> int:
        return 1 + self.inputs + len(self.following) + len(self.gates)

    def simulate(self, latches: Sequence[bool], rows: Iterable[Sequence[bool]]) -> Iterator[list[bool]]:
        """The value of each literal in each cycle. The list is used again for the next."""
        values = [False, True] * self.variables
        for inputs in rows:
            for variable, value in zip(
                range(1, 1 + self.inputs + len(latches)), (*inputs, *latches), strict=True
            ):
                values[2 * variable], values[2 * variable + 1] = value, not value
            for gate, (left, right) in self.gates.items():
                value = values[left] and values[right]
                values[2 * gate], values[2 * gate + 1] = value, not value
            yield values
            latches = [values[literal] for literal in self.following.values()]


def read_netlist(data: bytes) -> Netlist:
    """A malformed file raises `ValueError`, `LookupError` or `StopIteration`."""
    is_binary = data.startswith(b"aig ")
    header, _, body = (data if is_binary else decode(data).lstrip().encode()).partition(b"\n")
    _, inputs, latches, outputs, gates, bads, constraints, justice, fairness = (
        *map(int, header.split()[1:]),
        0,
        0,
        0,
        0,
    )[:9]
    lines = _Lines(body)
    first_gate = 1 + inputs + latches
    if is_binary:
        input_rows = [[2 * variable] for variable in range(1, 1 + inputs)]
        latch_rows = [[2 * variable, *lines.numbers()] for variable in range(1 + inputs, first_gate)]
    else:
        input_rows, latch_rows = lines.rows(inputs), lines.rows(latches)
    output_rows, _, constraint_rows = lines.rows(outputs), lines.rows(bads), lines.rows(constraints)
    lines.rows(sum(size for (size,) in lines.rows(justice)) + fairness)
    gate_rows = lines.binary_gates(first_gate, gates) if is_binary else _in_order(lines.rows(gates))

    numbers = {0: 0} | {row[0] >> 1: new for new, row in enumerate((*input_rows, *latch_rows, *gate_rows), 1)}

    def renumbered(literal: int) -> int:
        return 2 * numbers[literal >> 1] + (literal & 1)

    resets = {numbers[row[0] >> 1]: row[2] if len(row) > 2 else 0 for row in latch_rows}
    return Netlist(
        inputs,
        following={numbers[row[0] >> 1]: renumbered(row[1]) for row in latch_rows},
        start={latch: bool(reset) for latch, reset in resets.items() if reset < 2},
        gates={numbers[own >> 1]: (renumbered(left), renumbered(right)) for own, left, right in gate_rows},
        outputs=[renumbered(literal) for (literal,) in output_rows],
        constraints=[renumbered(literal) for (literal,) in constraint_rows],
    )


def _in_order(rows: list[list[int]]) -> list[list[int]]:
    by_variable = {row[0] >> 1: row for row in rows}
    order = TopologicalSorter({own >> 1: (left >> 1, right >> 1) for own, left, right in rows})
    return [by_variable[variable] for variable in order.static_order() if variable in by_variable]


class _Lines:
    def __init__(self, data: bytes) -> None:
        self._data = data + b"\n"
        self._place = 0

    def numbers(self) -> list[int]:
        end = self._data.index(b"\n", self._place)
        line, self._place = self._data[self._place : end], end + 1
        return [int(word) for word in line.split()]

    def rows(self, count: int) -> list[list[int]]:
        return [self.numbers() for _ in range(count)]

    def binary_gates(self, first: int, count: int) -> list[list[int]]:
        """Each is two steps down from its own literal, seven bits to a byte."""
        data, rows = iter(self._data[self._place :]), []

        def step() -> int:
            total = shift = 0
            while (byte := next(data)) & 0x80:
                total, shift = total | (byte & 0x7F) << shift, shift + 7
            return total | byte << shift

        for own in range(2 * first, 2 * (first + count), 2):
            left = own - step()
            if left == own:
                raise ValueError("a gate reads itself")
            rows.append([own, left, left - step()])
        return rows
