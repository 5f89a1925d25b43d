"""python-sat's Glucose, made safe for any list of assumptions."""

from __future__ import annotations

from collections.abc import Iterable

from pysat.solvers import Glucose4


class Glucose(Glucose4):  # type: ignore[misc]
    """Each assumption opens a decision level, and Glucose has room for only one level for each variable.

    Repeated assumptions would make it write past the end of that array.
    """

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        answer: bool | None = super().solve_limited(list(dict.fromkeys(assumptions)), expect_interrupt)
        return answer
