"""The search for a model of F with the same Y as a point, or for the reason that there is none.

A goal is a position in the kernel's list of what a repair must achieve: the value of each free variable,
and then each clause that is not part of a gate.
"""

from __future__ import annotations

from itertools import count

from start_engine.pqe import _kernel
from start_engine.pqe.progress import Progress
from start_engine.pqe.sat import Sat
from start_engine.pqe.shrink import Shrinker

_MISSES_BEFORE_ALL_GOALS = 3
_RELEASES = 8
_ANCHORED_EFFORT = 100_000


class Repairer:
    """Serves every target of one run, since what it learns is about the gates alone."""

    def __init__(self, problem: _kernel.Problem, round_: _kernel.Round, progress: Progress) -> None:
        self._problem = problem
        self._round = round_
        self._sat = Sat(problem, progress)
        self._shrinker = Shrinker(problem, round_, self._sat)
        self._troublesome: list[int] = []

    def begin_target(self) -> None:
        self._shrinker = Shrinker(self._problem, self._round, self._sat)
        self._troublesome = []

    def repair(self) -> list[int] | None:
        """None if the round now holds a repair. Otherwise, free goals that cannot be met together."""
        if self._round.repair_by_flips():
            return None
        # Only goals that have gone wrong are asked for, so the solver sees few cones and gives small cores.
        asked = self._troublesome = _merged(self._round.missed(), self._troublesome)
        released: set[int] = set()
        self._sat.kernel.clear_view()
        for misses in count(1):
            answer = self._attempt_nearby(asked, released)
            if answer is None:
                # The more of Y is given, the less is left to search: a conflict may need no decision at all.
                asked = self._with_all_goals(asked)
                answer = self._sat.solve(self._round.demands(asked))
            if not answer:
                conflict = self._shrinker.shrink(asked, self._troublesome)
                self._troublesome = _merged(self._troublesome, conflict)
                return conflict
            self._round.adopt(self._sat.kernel, asked)
            if not (missed := self._round.missed()):
                break
            asked = self._troublesome = _merged(self._troublesome, missed)
            if misses >= _MISSES_BEFORE_ALL_GOALS:
                asked = self._with_all_goals(asked)
        return None

    def _attempt_nearby(self, asked: list[int], released: set[int]) -> bool | None:
        """Hold the inputs at the point's values, and release those in the way, nearest to the goals first."""
        sat, demands = self._sat, self._round.demands(asked)
        self._round.steer(sat.kernel, asked)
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
        return sat.attempt(demands)

    def _with_all_goals(self, asked: list[int]) -> list[int]:
        return _merged(asked, list(range(self._problem.goals)))


def _merged(first: list[int], second: list[int]) -> list[int]:
    return list(dict.fromkeys(first + second))
