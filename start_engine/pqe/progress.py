"""What a run has found so far, and the limits that end it early."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Sequence

from start_engine.pqe.formula import Clause
from start_engine.pqe.solution import Solution

Trace = Callable[[str], None]


class LimitReached(Exception):
    """The time is up, or the caller has as many clauses as it asked for."""


class Progress:
    """The free clauses of one call of `take_out`."""

    def __init__(self, time_limit: float | None, max_clauses: int | None) -> None:
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self._max_clauses = math.inf if max_clauses is None else max_clauses
        self._points: dict[Clause, tuple[int, ...] | None] = {}

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def check(self) -> None:
        """Raise `LimitReached` if the run has to stop."""
        if self.seconds_left <= 0 or len(self._points) >= self._max_clauses:
            raise LimitReached

    def add(self, literals: Iterable[int], point: Sequence[int] | None = None) -> None:
        if len(self._points) >= self._max_clauses:
            raise LimitReached
        self._points.setdefault(
            tuple(sorted(set(literals), key=abs)), None if point is None else tuple(point)
        )

    def solution(self, *, solved: bool) -> Solution:
        points = self._points.copy()  # A race asks from another thread, while the search goes on.
        return Solution(tuple(points), solved, tuple(points.values()))
