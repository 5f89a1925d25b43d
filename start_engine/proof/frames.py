"""SAT questions about a few cycles, which start in any state unless one is given."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from start_engine.circuit.unroll import ONE, Unrolling
from start_engine.cubes import Cube
from start_engine.glucose import Glucose
from start_engine.system import System

_CONFLICTS = 5000


class Frames(Unrolling):
    """An unrolling with a solver that keeps up with it. Every call has a budget, and None means undecided."""

    def __init__(self, system: System, start: Sequence[bool | None] | None = None) -> None:
        super().__init__(system.circuit, [None] * len(system.circuit.latches) if start is None else start)
        self.system = system
        self._solver = Glucose()
        self._loaded = 0

    @classmethod
    def from_power_up(cls, system: System) -> Frames:
        return cls(system, [latch.reset for latch in system.circuit.latches])

    def all_of(self, literals: Iterable[int]) -> int:
        result = ONE
        for literal in literals:
            result = self.both(result, literal)
        return result

    def inside(self, cubes: Iterable[Cube], frame: int) -> int:
        """True if the state in a frame is in one of the cubes."""
        each = (self.all_of(self.literal(self.system.literal(bit), frame) for bit in cube) for cube in cubes)
        return -self.all_of(-literal for literal in each)

    def running(self, frame: int) -> int:
        """True if the frame is counted and no reset is asserted in it."""
        literals = (self.system.counted, *(reset ^ 1 for reset in self.system.resets))
        return self.all_of(self.literal(literal, frame) for literal in literals)

    def selectors(self, literals: Sequence[int]) -> dict[int, int]:
        """A variable that implies each literal, with its place. A core cannot tell equal literals apart."""
        selectors = {self.fresh(): index for index in range(len(literals))}
        self.clauses += [(-selector, literals[index]) for selector, index in selectors.items()]
        return selectors

    def constraint_selectors(self, frames: range) -> dict[int, int]:
        """A selector for each constraint, which makes it hold in all these frames."""
        constraints = self.circuit.constraints
        return self.selectors(
            [self.all_of(self.literal(each, frame) for frame in frames) for each in constraints]
        )

    def solve(self, assumptions: Iterable[int]) -> bool | None:
        assumptions = list(assumptions)
        self._solver.append_formula(self.clauses[self._loaded :])
        self._loaded = len(self.clauses)
        self._solver.conf_budget(_CONFLICTS)
        return self._solver.solve_limited(assumptions)

    def model(self) -> set[int]:
        """The true literals after a satisfiable call. A variable in no clause may be missing."""
        return set(self._solver.get_model())

    def core(self) -> set[int]:
        return set(self._solver.get_core() or ())

    def needed(self, fixed: Sequence[int], optional: Sequence[int]) -> list[int] | None:
        """A minimal part of `optional` that contradicts `fixed`, favouring the first, if there is one."""
        if self.solve([*fixed, *optional]) is not False:
            return None
        core = self.core()
        kept = [literal for literal in optional if literal in core]
        for literal in kept[::-1]:
            rest = [other for other in kept if other != literal]
            if self.solve([*fixed, *rest]) is False:
                kept = rest
        return kept
