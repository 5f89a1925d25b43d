"""SAT queries that keep to the time limit and can be interrupted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from pysat.solvers import Minisat22

from start_engine.glucose import Glucose
from start_engine.pqe import _kernel
from start_engine.pqe.progress import Progress

Backend = Literal["minisat", "glucose"]

# A query runs in slices of propagations, between which the clock is read and Ctrl-C is seen.
_SLICE = 2_000_000
_SHORTEST_SLICE = 100_000
_SLOW_PROPAGATIONS_A_SECOND = 500_000
_CLAUSES_BETWEEN_CHECKS = 20_000


class Sat:
    """An incremental solver whose every call raises `LimitReached` once the run has to stop."""

    def __init__(self, backend: Backend, progress: Progress) -> None:
        self._solver = Minisat22() if backend == "minisat" else Glucose()
        self._progress = progress

    def add(self, clauses: Sequence[Sequence[int]]) -> None:
        add_clause = self._solver.add_clause
        for first in range(0, len(clauses), _CLAUSES_BETWEEN_CHECKS):
            self._progress.check()
            for clause in clauses[first : first + _CLAUSES_BETWEEN_CHECKS]:
                add_clause(clause)

    def prefer(self, phases: Sequence[int]) -> None:
        self._solver.set_phases(phases)

    def attempt(self, assumptions: Sequence[int], propagations: int = _SLICE) -> bool | None:
        """Whether there is a model, or None if that takes more than the given effort."""
        self._progress.check()
        affordable = max(_SHORTEST_SLICE, self._progress.seconds_left * _SLOW_PROPAGATIONS_A_SECOND)
        self._solver.prop_budget(int(min(propagations, affordable)))
        # With `expect_interrupt`, python-sat releases the GIL and leaves Python's signal handler in place.
        answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
        return answer

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        while (answer := self.attempt(assumptions)) is None:
            pass
        return answer

    def model(self) -> list[int]:
        model: list[int] = self._solver.get_model()
        return model

    def core(self) -> set[int]:
        """Assumptions that suffice for the last query to have no model."""
        return set(self._solver.get_core() or ())


class GraphSat(Sat):
    """A solver for questions about the kernel's functions, which is given their cones as they come up."""

    def __init__(self, backend: Backend, progress: Progress, problem: _kernel.Problem) -> None:
        super().__init__(backend, progress)
        self.encoder = _kernel.Encoder(problem)

    def catch_up(self) -> None:
        self.add(self.encoder.drain())

    def literals(self, functions: Sequence[int]) -> list[int]:
        literals = self.encoder.encode(functions)
        self.catch_up()
        return literals
