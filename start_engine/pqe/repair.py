"""The search for a model of F with the same Y as a point, or for the reason that there is none.

A goal is a position in the kernel's list of what a repair must achieve: the value of each free variable,
and then each clause that is not part of a gate.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import count

from start_engine.pqe import _kernel
from start_engine.pqe.guess import Guesser
from start_engine.pqe.progress import LimitReached, Progress
from start_engine.pqe.sat import Sat

_MISSES_BEFORE_ALL_GOALS = 3
_RELEASES = 8
_ANCHORED_EFFORT = 100_000


class Repairer:
    """Serves every target of one run, since what it learns is about the gates alone."""

    def __init__(self, problem: _kernel.Problem, round_: _kernel.Round, progress: Progress) -> None:
        self._problem = problem
        self._round = round_
        self._sat = Sat(problem, progress)
        self._guesser = Guesser(problem, round_, progress)
        self._troublesome: list[int] = []

    def begin_target(self) -> None:
        self._guesser.begin_target()
        self._troublesome = []

    def repair(self) -> list[int] | None:
        """None if the round now holds a repair. Otherwise, free goals that cannot be met together."""
        if self._round.repair_by_flips():
            return None
        if (conflict := self._guesser.find_conflict()) is not None:
            return conflict
        # Only goals that have gone wrong are asked for, so the solver sees few cones and gives small cores.
        asked = self._troublesome = _merged(self._round.missed(), self._troublesome)
        released: set[int] = set()
        self._sat.kernel.clear_view()
        for misses in count(1):
            demands = self._round.demands(asked)
            self._round.steer(self._sat.kernel, asked)
            if not self._solve_nearby(demands, released):
                return self._explain(asked, demands)
            self._round.adopt(self._sat.kernel, asked)
            if not (missed := self._round.missed()):
                break
            asked = self._troublesome = _merged(self._troublesome, missed)
            if misses >= _MISSES_BEFORE_ALL_GOALS:
                asked = _merged(asked, list(range(self._problem.goals)))
        return None

    def _solve_nearby(self, demands: list[int], released: set[int]) -> bool:
        """Hold the inputs at the point's values, and release those in the way, nearest to the goals first."""
        sat = self._sat
        anchors = self._round.anchors(sat.kernel)
        for _ in range(_RELEASES):
            anchors = [anchor for anchor in anchors if anchor not in released]
            answer = sat.attempt(demands + anchors, _ANCHORED_EFFORT)
            if answer is None:
                break
            if answer:
                return True
            core = sat.core()
            if not (in_the_way := [anchor for anchor in anchors if anchor in core]):
                return False
            released.update(in_the_way[len(in_the_way) // 2 :])
        return sat.solve(demands)

    def _explain(self, asked: list[int], demands: list[int]) -> list[int]:
        """Shrink the core until every free goal in it is needed, or too hard to decide."""
        loose = [goal for goal in asked if goal >= self._problem.free_goals]
        needed: list[int] = []
        untried = self._free_core(asked, demands)
        # At the time limit, the clause is still worth having as it stands.
        with suppress(LimitReached):
            while untried:
                smaller = self._refute(loose, needed + untried[:-1])
                last = untried.pop()
                if smaller is None:
                    needed.append(last)
                else:
                    untried = [goal for goal in untried if goal in smaller]
        self._troublesome = _merged(self._troublesome, needed)
        return needed + untried

    def _refute(self, loose: list[int], goals: list[int]) -> set[int] | None:
        """Those of the goals that are shown to conflict, if any are."""
        if self._round.is_known_possible(goals):
            return None
        asked = loose + goals
        self._sat.kernel.clear_view()
        demands = self._round.demands(asked)
        answer = self._sat.attempt(demands)
        if answer:
            self._round.explore(self._sat.kernel, asked)
        return set(self._free_core(asked, demands)) if answer is False else None

    def _free_core(self, asked: list[int], demands: list[int]) -> list[int]:
        core, free_goals = self._sat.core(), self._problem.free_goals
        return [
            goal for goal, demand in zip(asked, demands, strict=True) if demand in core and goal < free_goals
        ]


def _merged(first: list[int], second: list[int]) -> list[int]:
    return list(dict.fromkeys(first + second))
