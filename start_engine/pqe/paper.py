"""The `paper` strategy: START as published. The search is in `kernel/paper`, and this is its SAT solver."""

from __future__ import annotations

from collections.abc import Sequence

from start_engine.pqe import _kernel
from start_engine.pqe.progress import Progress, Trace
from start_engine.pqe.sat import Sat


def run_start(cnf: _kernel.Cnf, targets: Sequence[int], progress: Progress, trace: Trace | None) -> None:
    """Add a solution's clauses to `progress`."""
    sat = Sat("glucose", progress)

    def solve(clauses: list[list[int]], assumptions: list[int]) -> tuple[bool, list[int]]:
        sat.add(clauses)
        return (True, sat.model()) if sat.solve(assumptions) else (False, sorted(sat.core()))

    progress.check()
    _kernel.run_start(cnf, targets, solve, progress.add, progress.check, trace)
