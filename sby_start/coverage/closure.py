"""The order in which a hunt works on coverage holes: cheap proofs and simulation, and then patience."""

from __future__ import annotations

import asyncio
import contextlib
import time

from sby_start import budgets
from sby_start.coverage.matching import Matched
from sby_start.coverage.proofs import Proofs
from sby_start.coverage.runs import Runs
from sby_start.coverage.targets import Target
from sby_start.design.model import DesignModel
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
        for prover in (self.proofs.prover, self.runs.prover):
            hunt.workers.shares.update({prover.name + line: budgets.COVERAGE_SHARE for line in _LINES})

    async def search(self) -> None:
        seconds = budgets.COVERAGE_SEARCH * self.runs.prover.seconds_left
        for prover in (self.proofs.prover, self.runs.prover):
            prover.deadline = time.monotonic() + seconds
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await together(self.proofs.begin(self._targets), self._simulate())
                await together(self._prove(), self._reach())
        await self.finish()

    async def finish(self) -> None:
        await together(self.runs.join(self._unproved()), self.proofs.certify(self._holes))

    async def _simulate(self) -> None:
        if self._holes:
            await explore(self.runs.prover)

    async def _prove(self) -> None:
        """A point that was hit gets every attempt too, since a proof of it shows that the model is wrong."""
        await self.proofs.certify(self._holes)
        hit = [target for target in self._targets if target.count]
        while await self.proofs.persist([*hit, *self._unseen()]):
            await self.proofs.certify(self._targets)

    async def _reach(self) -> None:
        runs = self.runs
        if runs.open_cubes(self._unseen()):
            await wind(runs.prover)
        await runs.join(self._unproved())
        await simulating(runs.prover, self._ask_for_runs())

    async def _ask_for_runs(self) -> None:
        runs = self.runs
        while await runs.prover.persist(runs.open_cubes(self._unseen())):
            await runs.join(self._unproved())

    def _unproved(self) -> list[Target]:
        return [hole for hole in self._holes if not self.proofs.rests_on_x(hole)]

    def _unseen(self) -> list[Target]:
        return [hole for hole in self._unproved() if not self.runs.is_seen(hole)]
