"""And-inverter graphs, numbered as in a binary AIGER file.

Variable 0 is the constant; the inputs, the latches and the gates follow in that order, and each gate comes
after its operands. Literal `2v` is variable `v`, and `2v + 1` is its negation.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

FALSE = 0
TRUE = 1


class Latch(NamedTuple):
    next: int
    reset: bool | None
    """The power-up value; None if it may be either."""


@dataclass(frozen=True, eq=False)
class Circuit:
    inputs: int
    latches: tuple[Latch, ...]
    gates: NDArray[np.int64]
    """One row of two operand literals for each gate."""
    outputs: tuple[int, ...] = ()
    bads: tuple[int, ...] = ()
    constraints: tuple[int, ...] = ()

    @property
    def first_latch(self) -> int:
        return 1 + self.inputs

    @property
    def first_gate(self) -> int:
        return self.first_latch + len(self.latches)

    @property
    def variables(self) -> int:
        return self.first_gate + len(self.gates)

    @property
    def latch_literals(self) -> tuple[int, ...]:
        return tuple(range(2 * self.first_latch, 2 * self.first_gate, 2))

    @cached_property
    def operands(self) -> tuple[list[int], list[int]]:
        """Each variable's left and right operand, as the plain lists that graph walks are fastest on."""
        padding = [FALSE] * self.first_gate
        return padding + self.gates[:, 0].tolist(), padding + self.gates[:, 1].tolist()

    def with_zeroed(self, latches: Iterable[int]) -> Circuit:
        """This circuit with the given latches powering up at 0."""
        changed = list(self.latches)
        for index in latches:
            changed[index] = Latch(changed[index].next, False)
        return replace(self, latches=tuple(changed))

    def cone(self, roots: Iterable[int], *, across_latches: bool, cut: Container[int] = ()) -> set[int]:
        """The variables that the literals `roots` depend on, in this cycle or in any before it.

        What only the latch variables in `cut` depend on is left out.
        """
        left, right = self.operands
        first_latch, first_gate = self.first_latch, self.first_gate
        seen: set[int] = set()
        pending = [root >> 1 for root in roots]
        while pending:
            variable = pending.pop()
            if variable in seen:
                continue
            seen.add(variable)
            if variable >= first_gate:
                pending += left[variable] >> 1, right[variable] >> 1
            elif across_latches and variable >= first_latch and variable not in cut:
                pending.append(self.latches[variable - first_latch].next >> 1)
        return seen - {0}


class Builder:
    """Makes the gates of a circuit whose inputs and latches are counted, sharing equal ones."""

    def __init__(self, inputs: int, latches: int) -> None:
        self._inputs = inputs
        self._first_gate = 1 + inputs + latches
        self._gates: dict[tuple[int, int], int] = {}

    def input(self, index: int) -> int:
        return 2 * (1 + index)

    def latch(self, index: int) -> int:
        return 2 * (1 + self._inputs + index)

    def both(self, left: int, right: int) -> int:
        if left < right:
            left, right = right, left
        if right == FALSE or left == right ^ 1:
            return FALSE
        if right in (TRUE, left):
            return left
        return self._gates.setdefault((left, right), 2 * (self._first_gate + len(self._gates)))

    def all_of(self, literals: Iterable[int]) -> int:
        result = TRUE
        for literal in literals:
            result = self.both(result, literal)
        return result

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of(literal ^ 1 for literal in literals) ^ 1

    def choose(self, select: int, then: int, otherwise: int) -> int:
        return self.any_of((self.both(select, then), self.both(select ^ 1, otherwise)))

    def differ(self, left: int, right: int) -> int:
        return self.choose(left, right ^ 1, right)

    def copy(self, circuit: Circuit, gates: Iterable[int], image: dict[int, int]) -> None:
        """Copy `gates` of `circuit`, in ascending order, extending `image` from variables to our literals."""
        left, right = circuit.operands
        for gate in gates:
            a, b = left[gate], right[gate]
            image[gate] = self.both(image[a >> 1] ^ (a & 1), image[b >> 1] ^ (b & 1))

    def finish(
        self,
        latches: Sequence[Latch],
        *,
        outputs: Iterable[int] = (),
        bads: Iterable[int] = (),
        constraints: Iterable[int] = (),
    ) -> Circuit:
        gates = np.array(list(self._gates), dtype=np.int64).reshape(-1, 2)
        return Circuit(self._inputs, tuple(latches), gates, tuple(outputs), tuple(bads), tuple(constraints))
