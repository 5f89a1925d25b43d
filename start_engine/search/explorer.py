"""One system's pool and ledger, and the jobs that workers do for them."""

from __future__ import annotations

import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from start_engine import budgets
from start_engine.circuit.simulate import Trace
from start_engine.errors import JobLost
from start_engine.reach.explore import Pace, explore
from start_engine.reach.plans import MOST_TRACES, Planned, Planner
from start_engine.reach.pool import Pool
from start_engine.search.ledger import Ledger
from start_engine.search.tasks import in_order, together
from start_engine.search.troubles import TRIES, Troubles
from start_engine.system import System
from start_engine.workers.base import Workers

Item = TypeVar("Item")

SETTLING_SEED = 0
"""Every search starts from this one. The user's takes over once the search has settled."""


class Explorer:
    """It can refute a cube, by simulation. A `Prover` can also prove one."""

    def __init__(self, system: System, workers: Workers, deadline: float, name: str, limit: float) -> None:
        self.system = system
        self.workers = workers
        self.deadline = deadline
        """When the caller will stop listening, on the clock of `time.monotonic`."""
        self.name = name
        self.limit = limit
        """The seconds of the whole hunt. Work is shared out by this, since the clock differs between runs."""
        self.pool = Pool(system)
        self.planner = Planner(self.pool, SETTLING_SEED)
        self.ledger = Ledger(self.pool)
        self.troubles = Troubles()

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    async def run(
        self, line: str, what: str, seconds: float, job: partial[Item], *, vital: bool = False
    ) -> Item | None:
        """Run a job on a worker, again if it is lost. If it is given up, note `what` it was and go on.

        Without a `vital` job, a bug could go unreported.
        """
        for tries in range(1, TRIES + 1):
            try:
                return await self.workers.run(self.name + line, seconds, job)
            except JobLost as loss:
                self._note_loss(what, str(loss), tries, vital)
        return None

    async def each(self, items: Iterable[Item], work: Callable[[Item], Awaitable[object]]) -> None:
        """Keep every worker busy, drawing each item only when it is needed."""
        source = iter(items)

        async def drain() -> None:
            for item in source:
                await work(item)

        await together(*(drain() for _ in range(self.workers.count + 1)))

    async def wander(
        self, cycles: int | None = None, pace: Pace = Pace.PLAIN, line: str = "simulation"
    ) -> int:
        """One batch of random simulation. Returns how much it found that was new."""
        return await self._simulate([self.planner.wander(cycles or self.planner.cycles, pace)], line)

    async def wander_at_once(self, lengths: Iterable[int], pace: Pace = Pace.PLAIN) -> int:
        """Several side by side."""
        return await self._simulate([self.planner.wander(cycles, pace) for cycles in lengths])

    async def follow(self, traces: Sequence[Trace]) -> None:
        """Take the traces' last states into the pool, with whatever lies near them."""
        ordered = sorted(traces, key=len)
        for begin in range(0, len(ordered), MOST_TRACES):
            await self._simulate([self.planner.follow(ordered[begin : begin + MOST_TRACES])])

    async def _simulate(self, planned: Sequence[Planned], line: str = "simulation") -> int:
        wanted, seconds = self.ledger.watched(budgets.WATCHED_CUBES), budgets.SIMULATION_SECONDS
        jobs = (partial(explore, self.system, plan, self.pool.coverage, wanted) for plan, _ in planned)
        runs = await in_order(self.run(line, "A simulation", seconds, job, vital=True) for job in jobs)
        return sum(self.pool.add(*each, run) for each, run in zip(planned, runs, strict=True) if run)

    def _note_loss(self, what: str, why: str, tries: int, vital: bool) -> None:
        if tries < TRIES:
            self.troubles.warn(f"{what} was run again: {why}.")
        else:
            self.troubles.give_up(what, why, vital=vital)
