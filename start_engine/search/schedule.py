"""A whole search: its lines of work, and when it has nothing left to try."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Collection, Sequence
from itertools import count

from start_engine import budgets
from start_engine.candidates.hints import Hints
from start_engine.cubes import Cube
from start_engine.errors import ToolError
from start_engine.pqe.solver import Strategy
from start_engine.search.ledger import Origin
from start_engine.search.pqe_generator import Bookmark, PqeGenerator
from start_engine.search.prover import Prover
from start_engine.search.sweep_generator import SweepGenerator
from start_engine.search.tasks import together, wait_at_most

_POLL_SECONDS = 0.05
_BACKGROUND = "background"


class Schedule:
    def __init__(
        self,
        prover: Prover,
        hints: Hints,
        generators: Collection[Origin],
        strategy: Strategy = "reuse",
        depth: int | None = None,
        seed: int = 0,
        start: Bookmark | None = None,
    ) -> None:
        self._prover = prover
        self._generators = generators
        self.sweep = SweepGenerator(prover, hints)
        self.pqe = PqeGenerator(prover, hints, strategy, depth, seed, start or Bookmark())
        self.generated = asyncio.Event()
        """Set once the generators have nothing more to propose."""

    async def run(self, *others: Awaitable[object]) -> None:
        """The pool must hold a state already: see `find_a_state`."""
        lines = [self._sweep()] if "sweep" in self._generators else []
        if "pqe" in self._generators:
            lines.append(self.pqe.run())
        await simulating(self._prover, self._generate_then_finish(self._generate(lines), *others))

    async def head_start(self, seconds: float) -> None:
        """Let the generators work alone for so long, and in any case until ABC has answered them once."""
        await wait_at_most(self.generated, seconds)
        while not self._prover.answers and not self.generated.is_set():
            await wait_at_most(self.generated, _POLL_SECONDS)

    async def _generate(self, lines: Sequence[Awaitable[object]]) -> None:
        await together(*lines)
        self.generated.set()

    def gap(self, *, timed_out: bool) -> str | None:
        """Why finding nothing would mean nothing here: the tools failed, or the search never got going."""
        prover = self._prover
        if gap := prover.gap() or self.pqe.gap():
            return gap
        if not timed_out or not prover.system.words:
            return None
        if outage := prover.workers.outage:
            return outage
        if not prover.answers and not (self.sweep.swept or self.pqe.targets.total()):
            return "the time limit passed before any register was searched; allow more time"
        if not prover.answers and prover.ledger.still_open(list(prover.ledger.open)):
            return "the time limit passed before ABC had tried any candidate; allow more time"
        return None

    async def _sweep(self) -> None:
        await explore(self._prover, budgets.WARM_UP_SECONDS)
        await self.sweep.run()

    async def _generate_then_finish(self, *lines: Awaitable[object]) -> None:
        """What is left open is deep or hard. Each state found for it may give the sweep more to do."""
        prover = self._prover
        await together(*lines)
        while True:
            if "sweep" in self._generators:
                await self.sweep.words()
            leading = sorted(self.sweep.leading_cubes(), key=len)
            if not (await prover.persist(leading) or await prover.persist(list(prover.ledger.open))):
                return


async def find_a_state(prover: Prover) -> bool | None:
    """Start the pool. False if the constraints provably allow no counted state, and None if undecided."""
    await prover.wander(prover.planner.cycles // 4)
    if not prover.pool.everything:
        await prover.wander()
    await prover.insist([()], "sweep")
    if not prover.pool.everything and not prover.ledger.is_lost(()) and (gap := prover.gap()):
        raise ToolError(f"no first state was found, because {gap}")
    return True if prover.pool.everything else False if prover.ledger.is_lost(()) else None


async def explore(prover: Prover, seconds: float) -> None:
    """Simulate until nothing new turns up."""
    deadline, quiet = time.monotonic() + seconds, 0
    while quiet < budgets.QUIET_RUNS and time.monotonic() < deadline:
        quiet = 0 if await prover.wander() else quiet + 1


async def simulating(prover: Prover, work: Awaitable[object]) -> None:
    """Do some work, and meanwhile try the open cubes by simulation, which goes far deeper than ABC."""
    await together(work, _simulate_while_it_pays(prover), until=asyncio.FIRST_COMPLETED)


async def _simulate_while_it_pays(prover: Prover) -> None:
    """Short runs spread wide. Every few, an ever longer one lets slow counters climb."""
    ledger, planner = prover.ledger, prover.planner
    prover.workers.shares[prover.name + _BACKGROUND] = 0.4
    tried: set[Cube] = set()
    cycles, quiet = planner.cycles, 0
    for run in count(1):
        while not (stubborn := {cube for cube, entry in ledger.open.items() if entry.attempts}) or (
            quiet >= budgets.FRUITLESS_RUNS and stubborn <= tried
        ):
            await asyncio.sleep(_POLL_SECONDS)
        tried |= stubborn
        known = len(prover.pool.frontier)
        if run % budgets.LONG_RUN_EVERY == 0:
            cycles = min(2 * cycles, planner.most_cycles, budgets.LONGEST_RUN)
        await prover.wander(cycles if run % budgets.LONG_RUN_EVERY == 0 else None, line=_BACKGROUND)
        ledger.still_open(stubborn)
        quiet = 0 if len(prover.pool.frontier) > known else quiet + 1
