"""A circuit's time frames as CNF: the paper's F_k."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from start_engine.circuit.aig import Circuit
from start_engine.pqe.formula import Formula

ONE = 1
"""The CNF literal that is always true."""


class TooLarge(Exception):
    """An unrolling needs more variables than it is allowed."""


class Unrolling:
    """Encodes only the cones that are asked for, propagating constants and sharing equal gates.

    `start` gives the latches' values in frame 0, with None for a free one. It defaults to power-up.
    """

    def __init__(self, circuit: Circuit, start: Sequence[bool | None] | None = None) -> None:
        self.circuit = circuit
        self.clauses: list[tuple[int, ...]] = [(ONE,)]
        self.variables = ONE
        self.most_variables = math.inf
        self.inputs: dict[tuple[int, int], int] = {}
        """The CNF variable of each (frame, input index) that has been needed."""
        self.definitions: dict[int, int] = {}
        """Where the three clauses of each gate's CNF variable begin."""
        self._start = [latch.reset for latch in circuit.latches] if start is None else start
        self._frames: defaultdict[int, dict[int, int]] = defaultdict(lambda: {0: -ONE})
        self._shared: dict[tuple[int, int], int] = {}

    def fresh(self) -> int:
        if self.variables >= self.most_variables:
            raise TooLarge
        self.variables += 1
        return self.variables

    def cut(self, literal: int, frame: int = 0) -> int:
        """Let a node take any value in one frame. Call it before encoding what reads the node."""
        values = self._frames[frame]
        if literal >> 1 not in values:
            values[literal >> 1] = self.fresh()
        return self.literal(literal, frame)

    def flip(self, literal: int, frame: int) -> int:
        """A CNF literal that inverts a node in one frame. Call it before encoding what reads the node."""
        true_value, switch = self.literal(literal & ~1, frame), self.fresh()
        self._frames[frame][literal >> 1] = self.differ(true_value, switch)
        return switch

    def constrain(self, frames: Iterable[int]) -> None:
        for frame in frames:
            self.clauses += [(self.literal(constraint, frame),) for constraint in self.circuit.constraints]

    def both(self, left: int, right: int) -> int:
        if left in (-ONE, -right) or right == -ONE:
            return -ONE
        if left in (ONE, right):
            return right
        if right == ONE:
            return left
        key = (left, right) if left < right else (right, left)
        gate = self._shared.get(key)
        if gate is None:
            gate = self._shared[key] = self.fresh()
            self.definitions[gate] = len(self.clauses)
            self.clauses += (-gate, left), (-gate, right), (gate, -left, -right)
        return gate

    def differ(self, left: int, right: int) -> int:
        return self.both(-self.both(left, right), -self.both(-left, -right))

    def encoded(self, literal: int, frame: int) -> int | None:
        """The CNF literal of a node if some cone has needed it."""
        value = self._frames[frame].get(literal >> 1)
        return -value if value and literal & 1 else value

    def literal(self, literal: int, frame: int = 0) -> int:
        """The CNF literal of a circuit's literal in a frame."""
        circuit, frames = self.circuit, self._frames
        left, right = circuit.operands
        first_latch, first_gate = circuit.first_latch, circuit.first_gate
        pending = [(literal >> 1, frame)]
        while pending:
            variable, time = pending[-1]
            values = frames[time]
            if variable in values:
                pending.pop()
            elif variable >= first_gate:
                a, b = left[variable], right[variable]
                x, y = values.get(a >> 1, 0), values.get(b >> 1, 0)
                x, y = -x if a & 1 else x, -y if b & 1 else y
                if -ONE in (x, y):  # The other operand's cone is not needed.
                    values[variable] = -ONE
                elif x and y:
                    values[variable] = self.both(x, y)
                else:
                    pending.append(((a if y else b) >> 1, time))
            elif variable < first_latch:
                values[variable] = self.inputs[time, variable - 1] = self.fresh()
            elif time == 0:
                known = self._start[variable - first_latch]
                values[variable] = self.fresh() if known is None else ONE if known else -ONE
            else:
                following = circuit.latches[variable - first_latch].next
                if earlier := self.encoded(following, time - 1):
                    values[variable] = earlier
                else:
                    pending.append((following >> 1, time - 1))
        value = frames[frame][literal >> 1]
        return -value if literal & 1 else value


@dataclass(frozen=True)
class Unrolled:
    """F_k, whose free variables are the observed bits in frame k."""

    formula: Formula
    free: tuple[int, ...]
    """The free variable of each observed bit."""
    drivers: tuple[int, ...]
    """The literal that each equals: `ONE` or `-ONE` if the bit is constant in frame k."""
    latch_clauses: tuple[tuple[int, int], ...]
    """For each bit, the indexes of the clauses that keep it from a wrong 1 and from a wrong 0."""
    unrolling: Unrolling


def unroll(
    circuit: Circuit,
    depth: int,
    *,
    observed: Sequence[int] | None = None,
    start: Sequence[bool | None] | None = None,
    most_variables: float = math.inf,
) -> Unrolled:
    """F_k for k = `depth`, with the constraints in every frame. By default, all latches are observed."""
    unrolling = Unrolling(circuit, start)
    unrolling.most_variables = most_variables
    unrolling.constrain(range(depth + 1))
    literals = circuit.latch_literals if observed is None else observed
    drivers = tuple(unrolling.literal(literal, depth) for literal in literals)
    free = tuple(unrolling.fresh() for _ in drivers)
    clauses = unrolling.clauses
    latch_clauses = tuple(
        (index, index + 1) for index in range(len(clauses), len(clauses) + 2 * len(free), 2)
    )
    for variable, driver in zip(free, drivers, strict=True):
        clauses += (-variable, driver), (variable, -driver)
    formula = Formula(clauses, unrolling.variables, frozenset(free))
    return Unrolled(formula, free, drivers, latch_clauses, unrolling)
