"""A whole search: its lines of work, and when it has nothing left to try."""

from __future__ import annotations

import time
from collections.abc import Awaitable, Collection

from start_engine.candidates.hints import Hints
from start_engine.candidates.take_out import Strategy
from start_engine.search.eliminating import Eliminating
from start_engine.search.ledger import Origin
from start_engine.search.search import Search, together
from start_engine.search.sweeping import Sweeping

_QUIET_RUNS = 2
_WARM_UP_SECONDS = 0.7
_LONGEST_RUN = 4096
_DEEPENING_SHARE = 0.2


class Campaign:
    def __init__(
        self,
        search: Search,
        hints: Hints,
        generators: Collection[Origin],
        strategy: Strategy = "reuse",
        depth: int | None = None,
        seed: int = 0,
    ) -> None:
        self._search = search
        self._generators = generators
        self.sweeping = Sweeping(search, hints)
        self.eliminating = Eliminating(search, hints, strategy, depth, seed)

    async def run(self, *others: Awaitable[object]) -> None:
        """The pool must hold a state already: see `find_a_state`."""
        lines = [self._sweep() if "sweep" in self._generators else self._simulate()]
        if "pqe" in self._generators:
            lines.append(self.eliminating.run())
        await together(*lines, *others)
        await self._finish()

    async def _sweep(self) -> None:
        await explore(self._search, _WARM_UP_SECONDS)
        await together(self.sweeping.run(), self._simulate())

    async def _simulate(self) -> None:
        search = self._search
        await explore(search, search.seconds_left / 10)
        await deepen(search, search.seconds_left / 20)

    async def _finish(self) -> None:
        """What is left is deep or hard. Simulation is the better at deep, so it goes first."""
        search = self._search
        await deepen(search, search.seconds_left * _DEEPENING_SHARE)
        while True:
            if "sweep" in self._generators:
                await self.sweeping.words()
            if not await search.persist(sorted(search.ledger.open, key=len)):
                return


async def find_a_state(search: Search) -> bool | None:
    """Start the pool. False if the constraints provably allow no counted state, and None if undecided."""
    await search.wander(search.planner.cycles // 4)
    if not search.pool.everything:
        await search.wander()
    await search.decide([()], "sweep")
    while await search.persist([()]):
        pass
    return True if search.pool.everything else False if search.ledger.is_lost(()) else None


async def explore(search: Search, seconds: float) -> None:
    """Simulate until nothing new turns up."""
    deadline, quiet = time.monotonic() + seconds, 0
    while quiet < _QUIET_RUNS and time.monotonic() < deadline:
        quiet = 0 if await search.wander() else quiet + 1


async def deepen(search: Search, seconds: float) -> None:
    """Simulate in ever longer runs, while there are cubes to refute and some counter keeps climbing."""
    deadline, planner = time.monotonic() + seconds, search.planner
    cycles, quiet = 4 * planner.cycles, 0
    while quiet < _QUIET_RUNS and search.ledger.still_open(list(search.ledger.open)):
        began, known = time.monotonic(), len(search.pool.frontier)
        await search.wander(min(cycles, planner.most_cycles, _LONGEST_RUN))
        quiet = 0 if len(search.pool.frontier) > known else quiet + 1
        if 3 * time.monotonic() - 2 * began > deadline:  # There is no time for a run twice as long.
            break
        cycles *= 2
