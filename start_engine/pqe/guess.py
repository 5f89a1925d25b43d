"""Short free clauses that are guessed from simulation, and then proved.

Shrinking a core takes a refutation for each literal that goes, and keeps those that the SAT solver happened
to use. A right guess takes one refutation, and its literals are chosen to exclude many points.
"""

from __future__ import annotations

from functools import cached_property

from start_engine.pqe import _kernel
from start_engine.pqe.progress import Progress
from start_engine.pqe.sat import Sat

_FEWEST_GATES = 3_000
"""In a smaller circuit, refutations are too cheap to be worth sparing."""
_WRONG_GUESSES = 12
"""For each target. Where F allows much that random inputs never show, nearly every guess is wrong."""
_EARNED_BY_A_RIGHT_GUESS = 4


class Guesser:
    """Serves every target of one run, and guesses for each as long as that pays."""

    def __init__(self, problem: _kernel.Problem, round_: _kernel.Round, progress: Progress) -> None:
        self._problem = problem
        self._round = round_
        self._progress = progress
        self._guesses_left = 0

    @cached_property
    def _sat(self) -> Sat:
        """Not the repairer's, whose every query would be slowed by the cones of the wrong guesses."""
        return Sat(self._problem, self._progress)

    def begin_target(self) -> None:
        self._guesses_left = _WRONG_GUESSES if self._problem.gates >= _FEWEST_GATES else 0

    def find_conflict(self) -> list[int] | None:
        """Free goals that cannot be met together, if a guess finds some."""
        if not self._guesses_left:
            return None
        self._round.scatter()
        loose = list(range(self._problem.free_goals, self._problem.goals))
        while self._guesses_left:
            self._guesses_left -= 1
            if not (guess := self._round.guess_conflict()):
                break
            asked = loose + guess
            demands = self._round.demands(asked)
            if not self._sat.solve(demands):
                self._guesses_left += 1 + _EARNED_BY_A_RIGHT_GUESS
                core = self._sat.core()
                return [
                    goal for goal, demand in zip(guess, demands[len(loose) :], strict=True) if demand in core
                ]
            self._round.explore(self._sat.kernel, asked)
        self._round.start_over()
        return None
