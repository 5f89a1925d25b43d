"""From a query that has no model to a short free clause, and one that excludes many points."""

from __future__ import annotations

from contextlib import suppress

from start_engine.pqe import _kernel
from start_engine.pqe.progress import LimitReached
from start_engine.pqe.sat import Sat

_CLAUSES_BEFORE_RANKING = 8
"""Ranking brings the cones of all of Y into a query. Most targets are out with fewer clauses than this."""
_CLAUSES_BETWEEN_SAMPLES = 4


class Shrinker:
    """Makes the free clauses of one target, with the solver that has refuted their goals."""

    def __init__(self, problem: _kernel.Problem, round_: _kernel.Round, sat: Sat) -> None:
        self._free_goals = problem.free_goals
        self._round = round_
        self._sat = sat
        self._clauses = 0

    def shrink(self, refuted: list[int], familiar: list[int]) -> list[int]:
        """Free goals in conflict, each needed or too hard to decide. The last query was for `refuted`.

        Other things being equal, the `familiar` goals are kept.
        """
        loose = [goal for goal in refuted if goal >= self._free_goals]
        needed: list[int] = []
        untried = self._free_core(refuted)
        # At the time limit, the clause is still worth having as it stands.
        with suppress(LimitReached):
            if self._clauses >= _CLAUSES_BEFORE_RANKING:
                untried = self._commonest_core(loose, untried, familiar)
            while untried:
                smaller = self._refute(loose, needed + untried[:-1])
                last = untried.pop()
                if smaller is None:
                    needed.append(last)
                else:
                    untried = [goal for goal in untried if goal in smaller]
        self._clauses += 1
        return needed + untried

    def _commonest_core(self, loose: list[int], core: list[int], familiar: list[int]) -> list[int]:
        """A core of values that most other points share, with the rarest last, to be dropped first."""
        if self._clauses % _CLAUSES_BETWEEN_SAMPLES == 0:
            self._round.scatter()
        ranked = self._round.rank_goals(core + familiar)
        kept = self._refute(loose, ranked)
        if kept is None:
            kept = set(core)
        return [goal for goal in ranked if goal in kept]

    def _refute(self, loose: list[int], goals: list[int]) -> set[int] | None:
        """Those of the goals that are shown to conflict, if any are."""
        if self._round.is_known_possible(goals):
            return None
        asked = loose + goals
        self._sat.kernel.clear_view()
        answer = self._sat.attempt(self._round.demands(asked))
        if answer:
            self._round.explore(self._sat.kernel, asked)
        return set(self._free_core(asked)) if answer is False else None

    def _free_core(self, asked: list[int]) -> list[int]:
        core = self._sat.core()
        demands = zip(asked, self._round.demands(asked), strict=True)
        return [goal for goal, demand in demands if demand in core and goal < self._free_goals]
