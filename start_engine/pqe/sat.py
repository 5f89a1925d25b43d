"""The SAT queries of `reuse`, which keep to the time limit and can be interrupted."""

from __future__ import annotations

from collections.abc import Sequence

from start_engine.pqe import _kernel
from start_engine.pqe.progress import Progress

_SLICE = 1_000_000
"""A query runs in slices of so many propagations, between which the clock is read and Ctrl-C is seen."""


class Sat:
    """The kernel's solver for one problem. Every query raises `LimitReached` once the run has to stop."""

    def __init__(self, problem: _kernel.Problem, progress: Progress) -> None:
        self.kernel = _kernel.Sat(problem)
        self._progress = progress

    def attempt(self, functions: Sequence[int], propagations: int = _SLICE) -> bool | None:
        """Whether the functions can all hold, or None if that takes more than the given effort."""
        self._progress.check()
        return self.kernel.solve(functions, propagations)

    def solve(self, functions: Sequence[int] = ()) -> bool:
        while (answer := self.attempt(functions)) is None:
            pass
        return answer

    def core(self) -> set[int]:
        """Functions of the last query that suffice for it to have no model."""
        return set(self.kernel.core())
