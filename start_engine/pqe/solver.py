"""Taking clauses out of the scope of quantifiers."""

from __future__ import annotations

import time
from collections.abc import Sequence

from pysat.solvers import Glucose4

from start_engine.pqe.formula import Clause, Formula
from start_engine.pqe.solution import Solution


class Solver:
    """Takes any number of target sets out of one formula."""

    def __init__(self, formula: Formula, strategy: str = "reuse", seed: int = 0) -> None:
        self._formula = formula
        self._occurrences: dict[int, list[int]] = {}
        for index, clause in enumerate(formula.clauses):
            for literal in clause:
                self._occurrences.setdefault(literal, []).append(index)

    def take_out(
        self, targets: Sequence[int], *, time_limit: float | None = None, max_clauses: int | None = None
    ) -> Solution:
        """Free clauses that make the targets redundant."""
        deadline = time.monotonic() + (float("inf") if time_limit is None else time_limit)
        found: dict[Clause, Clause] = {}
        gone: set[int] = set()
        try:
            solved = all(self._remove(target, gone, found, deadline, max_clauses) for target in targets)
        except TimeoutError:
            solved = False
        return Solution(tuple(found), solved, tuple(found.values()))

    def _remove(
        self, target: int, gone: set[int], found: dict[Clause, Clause], deadline: float, most: int | None
    ) -> bool:
        clauses, free = self._formula.clauses, sorted(self._formula.free)
        gone.add(target)
        rest = [clause for index, clause in enumerate(clauses) if index not in gone] + list(found)
        rest.append((self._formula.variables + 1,))
        with Glucose4(rest) as finder, Glucose4([*rest, clauses[target]]) as repairer:
            while _solve(finder, [-literal for literal in clauses[target]], deadline):
                model = finder.get_model()
                point = [model[variable - 1] for variable in free]
                repairer.set_phases(model)
                if _solve(repairer, point, deadline):
                    change = set(repairer.get_model()) - set(model)
                    finder.add_clause([-literal for literal in self._guard(change, set(model), gone - {target})])
                    continue
                core = list(repairer.get_core() or ())
                for literal in list(core):
                    smaller = [other for other in core if other != literal]
                    if not _solve(repairer, smaller, deadline):
                        core = smaller
                clause = tuple(sorted((-literal for literal in core), key=abs))
                found[clause] = tuple(point)
                finder.add_clause(clause)
                if most is not None and len(found) >= most:
                    return False
        return True

    def _guard(self, change: set[int], model: set[int], gone: set[int]) -> set[int]:
        guard: set[int] = set()
        for literal in change:
            for index in self._occurrences.get(-literal, ()):
                clause = self._formula.clauses[index]
                if index not in gone and change.isdisjoint(clause) and guard.isdisjoint(clause):
                    guard.update([x for x in clause if x in model and -x not in change][:1])
        return guard


def _solve(solver: Glucose4, assumptions: list[int], deadline: float) -> bool:
    while time.monotonic() < deadline:
        solver.conf_budget(2000)
        if (answer := solver.solve_limited(assumptions)) is not None:
            return bool(answer)
    raise TimeoutError


def take_out(
    formula: Formula,
    targets: Sequence[int],
    *,
    strategy: str = "reuse",
    seed: int = 0,
    time_limit: float | None = None,
    max_clauses: int | None = None,
) -> Solution:
    """Free clauses that make the targets redundant."""
    return Solver(formula, strategy, seed).take_out(targets, time_limit=time_limit, max_clauses=max_clauses)
