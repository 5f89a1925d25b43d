"""The `paper` strategy: START as published. The search is in `kernel/paper`, and this is its SAT solver."""

from __future__ import annotations

from collections.abc import Sequence

from start_engine.glucose import Glucose
from start_engine.pqe import _kernel
from start_engine.pqe.progress import Progress, Trace

# A query runs in slices of propagations, between which the clock is read and Ctrl-C is seen.
_SLICE = 2_000_000
_SHORTEST_SLICE = 100_000
_SLOW_PROPAGATIONS_A_SECOND = 500_000
_CLAUSES_BETWEEN_CHECKS = 20_000


def run_start(cnf: _kernel.Cnf, targets: Sequence[int], progress: Progress, trace: Trace | None) -> None:
    """Add a solution's clauses to `progress`."""
    progress.check()
    _kernel.run_start(cnf, targets, _Oracle(progress).solve, progress.add, progress.check, trace)


class _Oracle:
    def __init__(self, progress: Progress) -> None:
        self._solver = Glucose()
        self._progress = progress

    def solve(self, new_clauses: list[list[int]], assumptions: list[int]) -> tuple[bool, list[int]]:
        """True and a model, or False and a core."""
        add_clause = self._solver.add_clause
        for first in range(0, len(new_clauses), _CLAUSES_BETWEEN_CHECKS):
            self._progress.check()
            for clause in new_clauses[first : first + _CLAUSES_BETWEEN_CHECKS]:
                add_clause(clause)
        while (answer := self._attempt(assumptions)) is None:
            pass
        return answer, self._solver.get_model() if answer else sorted(set(self._solver.get_core() or ()))

    def _attempt(self, assumptions: list[int]) -> bool | None:
        self._progress.check()
        affordable = max(_SHORTEST_SLICE, self._progress.seconds_left * _SLOW_PROPAGATIONS_A_SECOND)
        self._solver.prop_budget(int(min(_SLICE, affordable)))
        # With `expect_interrupt`, python-sat releases the GIL and leaves Python's signal handler in place.
        return self._solver.solve_limited(assumptions, expect_interrupt=True)
