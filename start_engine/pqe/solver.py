"""The entry to both strategies."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Literal, TextIO, get_args

from start_engine.errors import InputError
from start_engine.pqe import _kernel
from start_engine.pqe.formula import MOST_VARIABLES, Formula
from start_engine.pqe.progress import LimitReached, Progress, Trace
from start_engine.pqe.reuse import Reuse
from start_engine.pqe.solution import Solution

Strategy = Literal["reuse", "paper"]


class Solver:
    """Takes any number of target sets out of one formula. The calls share set-up, and nothing else."""

    def __init__(self, formula: Formula, strategy: Strategy = "reuse", seed: int = 0) -> None:
        if strategy not in get_args(Strategy):
            raise InputError(f"there is no strategy {strategy!r}; use one of {', '.join(get_args(Strategy))}")
        self._formula = formula
        self._strategy = strategy
        self._seed = seed
        self._cnf = _load(formula)

    @cached_property
    def _netlist(self) -> _kernel.Netlist:
        return _kernel.Netlist(self._cnf)

    def take_out(
        self,
        targets: Iterable[int],
        *,
        time_limit: float | None = None,
        max_clauses: int | None = None,
        certificate: TextIO | None = None,
        trace: Callable[[str], None] | None = None,
        jobs: int | None = None,
    ) -> Solution:
        """Free clauses H such that ∃X[F] ≡ H ∧ ∃X[F without the targets], which are indexes of clauses.

        After `time_limit` seconds, or with `max_clauses` clauses, the solution so far is given as not solved.
        `certificate` receives a proof for `verify`, and `trace` is called with a line for each step.
        With `jobs`, that many forked processes race with different settings.
        """
        progress = Progress(time_limit, max_clauses)
        indexes = self._checked(targets)
        if certificate is not None and self._strategy != "reuse":
            raise InputError("only the strategy 'reuse' writes certificates; use it, or ask for none")
        if jobs is None:
            return self._search(0, indexes, progress, certificate, trace)
        if jobs < 1:
            raise InputError(f"jobs must be at least 1, not {jobs}")
        if jobs > 1 and self._strategy != "reuse":
            raise InputError("only the strategy 'reuse' has settings to race; use it, or one job")
        from start_engine.pqe.race import race

        searches = [partial(self._search, racer, indexes, progress) for racer in range(jobs)]
        return race(searches, progress, certificate, trace)

    def _search(
        self,
        racer: int,
        targets: list[int],
        progress: Progress,
        certificate: TextIO | None,
        trace: Trace | None,
    ) -> Solution:
        """Racer 0 is the plain search. Each has its own seed, and the odd ones make narrow witnesses."""
        try:
            if self._strategy == "paper":
                # python-sat takes longer to import than most problems take to solve.
                from start_engine.pqe.paper import run_start

                run_start(self._cnf, targets, progress, trace)
            else:
                seed, is_narrow = self._seed + racer, racer % 2 == 1
                reuse = Reuse(
                    self._formula, self._netlist, seed, progress, certificate, trace, is_narrow=is_narrow
                )
                reuse.take_out(targets)
        except LimitReached:
            return progress.solution(solved=False)
        return progress.solution(solved=True)

    def is_trivial(self, targets: Iterable[int]) -> bool:
        """Whether unit propagation and the removal of blocked clauses are enough to take the targets out."""
        return _kernel.is_trivial(self._cnf, self._checked(targets))

    def _checked(self, targets: Iterable[int]) -> list[int]:
        indexes, count = list(dict.fromkeys(targets)), len(self._formula.clauses)
        for index in indexes:
            if not 0 <= index < count:
                raise InputError(
                    f"there is no clause at index {index}; the formula has {count}, counted from 0"
                )
        return indexes


def take_out(
    formula: Formula,
    targets: Iterable[int],
    *,
    strategy: Strategy = "reuse",
    seed: int = 0,
    time_limit: float | None = None,
    max_clauses: int | None = None,
    certificate: TextIO | None = None,
    trace: Callable[[str], None] | None = None,
    jobs: int | None = None,
) -> Solution:
    """`Solver.take_out`, for a formula that is used once."""
    return Solver(formula, strategy, seed).take_out(
        targets,
        time_limit=time_limit,
        max_clauses=max_clauses,
        certificate=certificate,
        trace=trace,
        jobs=jobs,
    )


def _load(formula: Formula) -> _kernel.Cnf:
    if not 0 <= formula.variables <= MOST_VARIABLES:
        raise InputError(f"a formula has 0 to {MOST_VARIABLES:,} variables, not {formula.variables:,}")
    free = sorted(formula.free)
    for variable in free[:1] + free[-1:]:
        if not 1 <= variable <= formula.variables:
            raise InputError(f"{variable} is listed as free, but the variables are 1 to {formula.variables}")
    try:
        return _kernel.Cnf(formula.clauses, formula.variables, free)
    except ValueError as error:
        raise InputError(str(error)) from None
