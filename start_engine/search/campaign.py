"""A whole search: its lines of work, and when it has nothing left to try."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Collection
from itertools import count

from start_engine.candidates.hints import Hints
from start_engine.cubes import Cube
from start_engine.errors import ToolError
from start_engine.pqe.solver import Strategy
from start_engine.search.eliminating import Bookmark, Eliminating
from start_engine.search.ledger import Origin
from start_engine.search.search import Search, together
from start_engine.search.sweeping import Sweeping

_QUIET_RUNS = 2
_WARM_UP_SECONDS = 0.7
_LONGEST_RUN = 4096
_SHORT_RUNS = 3
_PATIENCE = 15
_POLL_SECONDS = 0.05
_BACKGROUND = "background"


class Campaign:
    def __init__(
        self,
        search: Search,
        hints: Hints,
        generators: Collection[Origin],
        strategy: Strategy = "reuse",
        depth: int | None = None,
        seed: int = 0,
        start: Bookmark | None = None,
    ) -> None:
        self._search = search
        self._generators = generators
        self.sweeping = Sweeping(search, hints)
        self.eliminating = Eliminating(search, hints, strategy, depth, seed, start or Bookmark())

    async def run(self, *others: Awaitable[object]) -> None:
        """The pool must hold a state already: see `find_a_state`."""
        lines = [self._sweep()] if "sweep" in self._generators else []
        if "pqe" in self._generators:
            lines.append(self.eliminating.run())
        await simulating(self._search, self._generate_then_finish(*lines, *others))

    def gap(self, *, timed_out: bool) -> str | None:
        """Why finding nothing would mean nothing here: the tools failed, or the search never got going."""
        search = self._search
        if gap := search.gap() or self.eliminating.gap():
            return gap
        if not timed_out or not search.system.words:
            return None
        if outage := search.workers.outage:
            return outage
        if not search.answers and not (self.sweeping.swept or self.eliminating.targets.total()):
            return "the time limit passed before any register was searched; allow more time"
        if not search.answers and search.ledger.still_open(list(search.ledger.open)):
            return "the time limit passed before ABC had tried any candidate; allow more time"
        return None

    async def _sweep(self) -> None:
        await explore(self._search, _WARM_UP_SECONDS)
        await self.sweeping.run()

    async def _generate_then_finish(self, *lines: Awaitable[object]) -> None:
        """What is left open is deep or hard. Each state found for it may give the sweep more to do."""
        search = self._search
        await together(*lines)
        while True:
            if "sweep" in self._generators:
                await self.sweeping.words()
            leading = sorted(self.sweeping.leading_cubes(), key=len)
            if not (await search.persist(leading) or await search.persist(list(search.ledger.open))):
                return


async def find_a_state(search: Search) -> bool | None:
    """Start the pool. False if the constraints provably allow no counted state, and None if undecided."""
    await search.wander(search.planner.cycles // 4)
    if not search.pool.everything:
        await search.wander()
    await search.decide([()], "sweep")
    while await search.persist([()]):
        pass
    if not search.pool.everything and not search.ledger.is_lost(()) and (gap := search.gap()):
        raise ToolError(f"no first state was found, because {gap}")
    return True if search.pool.everything else False if search.ledger.is_lost(()) else None


async def explore(search: Search, seconds: float) -> None:
    """Simulate until nothing new turns up."""
    deadline, quiet = time.monotonic() + seconds, 0
    while quiet < _QUIET_RUNS and time.monotonic() < deadline:
        quiet = 0 if await search.wander() else quiet + 1


async def simulating(search: Search, work: Awaitable[object]) -> None:
    """Do some work, and meanwhile try the open cubes by simulation, which goes far deeper than ABC."""
    await together(work, _simulate_while_it_pays(search), until=asyncio.FIRST_COMPLETED)


async def _simulate_while_it_pays(search: Search) -> None:
    """Short runs spread wide. Every few, an ever longer one lets slow counters climb."""
    ledger, planner = search.ledger, search.planner
    search.workers.shares[search.name + _BACKGROUND] = 0.4
    tried: set[Cube] = set()
    cycles, quiet = planner.cycles, 0
    for run in count(1):
        while not (stubborn := {cube for cube, entry in ledger.open.items() if entry.attempts}) or (
            quiet >= _PATIENCE and stubborn <= tried
        ):
            await asyncio.sleep(_POLL_SECONDS)
        tried |= stubborn
        known = len(search.pool.frontier)
        if run % _SHORT_RUNS == 0:
            cycles = min(2 * cycles, planner.most_cycles, _LONGEST_RUN)
        await search.wander(cycles if run % _SHORT_RUNS == 0 else None, _BACKGROUND)
        ledger.still_open(stubborn)
        quiet = 0 if len(search.pool.frontier) > known else quiet + 1
