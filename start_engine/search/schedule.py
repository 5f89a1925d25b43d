"""A whole search: first what could rank high or medium, and then the lines of work that look for the rest."""

from __future__ import annotations

from collections.abc import Awaitable, Collection
from functools import partial

from start_engine.candidates.hints import Hints
from start_engine.cubes import Cube
from start_engine.pqe.solver import Strategy
from start_engine.search.harvester import Harvester
from start_engine.search.holes import Holes
from start_engine.search.laps import simulating
from start_engine.search.ledger import Origin
from start_engine.search.pqe_generator import Bookmark, PqeGenerator
from start_engine.search.prover import Prover
from start_engine.search.settling import Proposer, Settling
from start_engine.search.sweep_generator import SweepGenerator
from start_engine.search.tasks import together


class Schedule:
    """The pool must hold a state already: see `find_a_state`."""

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
        self._seed = seed
        self.settling = Settling(prover, hints)
        self.sweep = SweepGenerator(prover, hints)
        self.harvester = Harvester(prover, hints, strategy)
        self.pqe = PqeGenerator(prover, hints, self.harvester, depth, seed, start or Bookmark())
        self._holes = Holes(prover, hints, self.harvester, depth)

    async def run(self) -> None:
        await self.settle()
        await self.go_on()

    async def settle(self, *others: Proposer) -> None:
        """PQE on its own has nothing to settle: it goes through its rounds."""
        proposers: list[Proposer] = list(others)
        hasty: list[Cube] = []
        if "sweep" in self._generators:
            proposers.append(self.sweep.propose)
            if "pqe" in self._generators:
                await self._holes.hurry()
                proposers.append(partial(self._holes.propose, range(len(self._prover.system.words))))
            hasty = await self.sweep.stuck_bits()
        if proposers:
            await self.settling.run(proposers, hasty)

    async def go_on(self, *others: Awaitable[object]) -> None:
        """Until nothing is left to try."""
        self._prover.planner.reseed(self._seed)
        lines = [self.sweep.run()] if "sweep" in self._generators else []
        if "pqe" in self._generators:
            lines.append(self.pqe.run())
        await simulating(self._prover, self._generate_then_finish(*lines, *others))

    def gap(self, *, timed_out: bool) -> str | None:
        """Why finding nothing would mean nothing here: the tools failed, or the search never got going."""
        prover = self._prover
        if gap := prover.gap() or self.harvester.gap():
            return gap
        if not timed_out or not prover.system.words:
            return None
        if outage := prover.workers.outage:
            return outage
        if not prover.answers and not (self.swept or self.harvester.targets.total()):
            return "the time limit passed before any register was searched; allow more time"
        if not prover.answers and prover.ledger.still_open(list(prover.ledger.open)):
            return "the time limit passed before ABC had tried any candidate; allow more time"
        return None

    @property
    def swept(self) -> set[int]:
        """The words whose cubes have had a first attempt."""
        return self.sweep.proposed if self.settling.passes else set()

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
