"""The order in which a hunt works on coverage holes: cheap proofs and simulation, and then patience."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable

from sby_start import budgets
from sby_start.coverage.matching import Matched
from sby_start.coverage.proofs import Proofs
from sby_start.coverage.runs import Runs
from sby_start.coverage.targets import Target
from sby_start.design.model import DesignModel
from start_engine.budgets import FURTHER_EXPLORING
from start_engine.proof.prove import Method
from start_engine.search.laps import explore, simulating, wind
from start_engine.search.prover import Prover
from start_engine.search.tasks import together

_LINES = ("simulation", "sweep", "signals", "certificate", "tests")


class Closure:
    """What it has when it is cancelled is a whole result, with more holes undecided."""

    def __init__(self, design: DesignModel, hunt: Prover, matched: Matched) -> None:
        assert design.symbols.sites is not None
        self.matched = matched
        self._targets = [target for target in matched.targets if target.readings]
        self._holes = [target for target in self._targets if not target.count]
        # With any power-up values, a simulator is told to give each `x` any value too.
        self.zeros = design.symbols.sites.zeros if design.init == "zero" else ()
        self.proofs = Proofs(design, hunt, self._targets, self.zeros)
        self.runs = Runs(design, hunt, self._holes, self.zeros)
        self._hunt = hunt
        self._proved, self._reached = _News(), _News()

    async def search(self) -> None:
        await together(
            self._decide(),
            self._proved.follow(lambda: self.proofs.certify(self._targets, self._hunt.deadline)),
            self._reached.follow(lambda: self.runs.join(self._unproved())),
        )

    async def finish(self, deadline: float) -> None:
        """What the end of the search has cut short."""
        await together(self.runs.join(self._unproved()), self.proofs.certify(self._targets, deadline))

    async def _decide(self) -> None:
        seconds = budgets.COVERAGE_SEARCH * self._hunt.seconds_left
        self.proofs.prover.deadline = self.runs.prover.deadline = time.monotonic() + seconds
        self._take_share(budgets.COVERAGE_SHARES[0])
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                for_holes, for_hits = budgets.COVERAGE_EXPLORING
                await together(explore(self.runs.prover, for_holes), explore(self.proofs.prover, for_hits))
                await together(self._prove(), self._reach())
        self._proved.close()
        self._reached.close()

    def _take_share(self, share: float) -> None:
        for prover in (self.proofs.prover, self.runs.prover):
            prover.workers.shares.update({prover.name + line: share for line in _LINES})

    async def _prove(self) -> None:
        """A point that was hit gets every attempt too, since a proof of it shows that the model is wrong."""
        hit = [target for target in self._targets if target.count]
        while await self.proofs.persist([*hit, *self._unseen()]):
            self._proved.tell()
            if any(map(self.proofs.is_only_echoed, hit)):
                self._count_on_echoes()

    def _count_on_echoes(self) -> None:
        """The simulation has shown that its Verilator counts them, so a test can hit a point that way."""
        for hole in filter(self.proofs.is_only_echoed, self._holes):
            hole.readings = (max(hole.readings, key=len),)
        self._reached.tell()

    async def _reach(self) -> None:
        self._reached.tell()
        await self._look_nearby()
        self._take_share(budgets.COVERAGE_SHARES[1])
        if self.runs.open_cubes(self._unseen()):
            await wind(self.runs.prover)
        await simulating(self.runs.prover, self._ask_for_runs())

    async def _look_nearby(self) -> None:
        """Most holes that simulation misses need only some rare inputs, a few cycles after reset."""
        prover = self.runs.prover
        while cubes := self.runs.open_cubes(self._unseen()):
            await prover.attempt_at_once([(cubes, Method.SHALLOW, budgets.NEARBY_SECONDS)])
            await explore(prover, FURTHER_EXPLORING)
            self._reached.tell()
            if len(prover.ledger.still_open(cubes)) == len(cubes):
                break

    async def _ask_for_runs(self) -> None:
        self._reached.tell()
        while await self.runs.prover.persist(self.runs.open_cubes(self._unseen())):
            self._reached.tell()

    def _unproved(self) -> list[Target]:
        return [hole for hole in self._holes if not self.proofs.rests_on_x(hole)]

    def _unseen(self) -> list[Target]:
        return [hole for hole in self._unproved() if not self.runs.is_seen(hole)]


class _News:
    """Work that follows other work, and is done once more when that is over."""

    def __init__(self) -> None:
        self._event = asyncio.Event()
        self._is_open = True

    def tell(self) -> None:
        self._event.set()

    def close(self) -> None:
        self._is_open = False
        self.tell()

    async def follow(self, work: Callable[[], Awaitable[None]]) -> None:
        while self._is_open or self._event.is_set():
            await self._event.wait()
            self._event.clear()
            await work()
