"""Deciding cubes of one system, by simulation and by ever more patient calls to ABC."""

from __future__ import annotations

import math
import time
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from start_engine import budgets
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.errors import JobLost, ToolError
from start_engine.proof.prove import Method, Outcome, prove
from start_engine.reach.explore import Pace, Plan, explore
from start_engine.reach.plans import MOST_TRACES, Planner
from start_engine.reach.pool import Pool
from start_engine.search.ledger import Ledger, Origin
from start_engine.search.tasks import together
from start_engine.search.troubles import TRIES, Troubles
from start_engine.system import System
from start_engine.workers.base import Workers

Item = TypeVar("Item")

_LADDER = tuple(
    zip(
        (Method.QUICK, Method.BOUNDED, Method.THOROUGH, Method.TWO_STEP), budgets.ATTEMPT_SECONDS, strict=True
    )
)
"""The attempts on a cube, in their order."""
FIRST_ATTEMPTS = 2
"""So many rungs are climbed at once. The rest wait for `persist`."""


class Prover:
    def __init__(
        self, system: System, workers: Workers, deadline: float, seed: int = 0, name: str = ""
    ) -> None:
        self.system = system
        self.workers = workers
        self.deadline = deadline
        """When the caller will stop listening, on the clock of `time.monotonic`."""
        self.pool = Pool(system)
        self.planner = Planner(self.pool, seed)
        self.ledger = Ledger(self.pool)
        self.troubles = Troubles()
        self.answers = 0
        """How many of ABC's attempts on candidates have run their course."""
        self.on_proof: Callable[[], None] = lambda: None
        self.name = name
        self._patience = max(1.0, self.seconds_left / budgets.USUAL_SECONDS)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def beside(self, system: System, name: str) -> Prover:
        """A prover for a variant of the system, with the same workers and the same time."""
        prover = Prover(system, self.workers, self.deadline, name=name)
        prover.troubles = self.troubles
        return prover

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

    async def prove(
        self,
        line: str,
        what: str,
        cubes: Sequence[Cube],
        method: Method,
        seconds: float,
        system: System | None = None,
        *,
        vital: bool = False,
    ) -> Outcome:
        """One attempt by ABC, made again if ABC or its worker dies. Its answers are not recorded.

        The cubes are about this prover's system, unless another is given.
        """
        lemmas = [] if system else list(self.ledger.proved)
        job = partial(prove, system or self.system, cubes, lemmas, method, seconds)
        best = Outcome()
        for tries in range(1, TRIES + 1):
            try:
                outcome = await self.workers.run(self.name + line, seconds, job)
            except JobLost as loss:
                outcome = Outcome(fault=str(loss))
            if outcome.fault is None:
                self.answers += any(cubes)
                return outcome
            self._note_loss(what, outcome.fault, tries, vital)
            if system is None:  # Time may end before the next try.
                for cube in self.ledger.open.keys() & cubes:
                    self.ledger.open[cube].fault = outcome.fault
            best = max(outcome, best, key=lambda each: len(each.proved) + len(each.traces))
        return best

    def _note_loss(self, what: str, why: str, tries: int, vital: bool) -> None:
        if tries < TRIES:
            self.troubles.warn(f"{what} was run again: {why}.")
        else:
            self.troubles.give_up(what, why, vital=vital)

    def gap(self) -> str | None:
        """Why this search may have missed what it would find with working tools, if it may have."""
        waiting = [self.ledger.open[cube] for cube in self.ledger.still_open(list(self.ledger.open))]
        if untried := [entry for entry in waiting if entry.fault and not entry.tried]:
            return (
                f"{len(untried):,} of the {self.name}candidates never had a proof attempt: {untried[0].fault}"
            )
        return next(iter(self.troubles.gaps), None)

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
        return await self._simulate(*self.planner.wander(cycles or self.planner.cycles, pace), line)

    async def follow(self, traces: Sequence[Trace]) -> None:
        """Take the traces' last states into the pool, with whatever lies near them."""
        ordered = sorted(traces, key=len)
        for begin in range(0, len(ordered), MOST_TRACES):
            await self._simulate(*self.planner.follow(ordered[begin : begin + MOST_TRACES]))

    async def _simulate(self, plan: Plan, parents: NDArray[np.intp], line: str = "simulation") -> int:
        wanted = list(self.ledger.open)
        del wanted[
            budgets.WATCHED_CUBES // 2 : -budgets.WATCHED_CUBES // 2
        ]  # The oldest and the newest are watched.
        job = partial(explore, self.system, plan, self.pool.coverage, wanted)
        run = await self.run(line, "A simulation", budgets.SIMULATION_SECONDS, job, vital=True)
        return self.pool.add(plan, parents, run) if run else 0

    async def decide(
        self, cubes: Iterable[Cube], origin: Origin, *, simulate: bool = False, attempts: int = FIRST_ATTEMPTS
    ) -> bool:
        """Make the first attempts on the cubes that are new. Returns whether there were any."""
        new = self.ledger.admit(cubes, origin)
        if new and simulate:
            await self.wander()
        await self.attempt(new, origin, range(attempts))
        return bool(new)

    async def insist(self, cubes: Sequence[Cube], origin: Origin) -> None:
        """Make every attempt on the cubes, until each is proved or reached."""
        await self.decide(cubes, origin)
        while await self.persist(cubes):
            pass

    async def attempt(self, cubes: list[Cube], line: str, rungs: range) -> None:
        for rung in rungs:
            await self._climb(cubes, rung, line)

    async def persist(self, cubes: Iterable[Cube], rungs: int | None = None) -> bool:
        """Make the next attempt on the open cubes that have had the fewest, if there are any."""
        waiting = {cube: self.ledger.open[cube] for cube in self.ledger.still_open(cubes)}
        rung = min((entry.attempts for entry in waiting.values() if not entry.busy), default=len(_LADDER))
        if rung >= (rungs or len(_LADDER)):
            return False
        await self._climb(list(waiting), rung, "persistence")
        return True

    def record_proof(self, cube: Cube, origin: Origin) -> None:
        if self.pool.where(cube):
            raise ToolError("ABC claimed a proof that simulation refutes, so the search was stopped")
        self.ledger.record_proof(cube, origin)
        self.on_proof()

    async def _climb(self, cubes: list[Cube], rung: int, line: str) -> None:
        if _LADDER[rung][0] is Method.BOUNDED:
            await self._scout(cubes, rung, line)
        await self.each(self._batches(cubes, rung), lambda batch: self._attempt(batch, rung, line))

    async def _scout(self, cubes: list[Cube], rung: int, line: str) -> None:
        """A trace for one cube of a register mostly leads simulation to the others, so try one of each."""
        scouts = {self.system.words_of(cube): cube for cube in self.ledger.still_open(cubes)}
        if max(len(scouts), budgets.SCOUTED_FROM) < len(cubes) / 4:
            await self._climb(list(scouts.values()), rung, line)
            await self.wander()

    def _batches(self, cubes: list[Cube], rung: int) -> Iterator[list[Cube]]:
        """The cubes on this rung. They are proved best together, but a batch's cone must stay small."""
        batch: list[Cube] = []
        bits: set[int] = set()
        for cube in self.ledger.still_open(cubes):
            if (entry := self.ledger.open.get(cube)) and entry.attempts == rung and not entry.busy:
                entry.busy = True
                batch.append(cube)
                bits.update(map(abs, cube))
                if len(batch) >= budgets.BATCH_CUBES or len(bits) >= budgets.BATCH_BITS:
                    yield batch
                    batch, bits = [], set()
        if batch:
            yield batch

    async def _attempt(self, batch: list[Cube], rung: int, line: str) -> None:
        entries = {cube: self.ledger.open[cube] for cube in batch if cube in self.ledger.open}
        cubes, (method, seconds) = list(entries), _LADDER[rung]
        seconds = self._budget(seconds, rung, len(cubes))
        if not any(map(self.system.is_about_state, cubes)):
            line = "signals"  # However many ask about those, together they get one share of the time.
        try:
            outcome = await self.prove(line, "A proof", cubes, method, seconds)
            for index, (cube, entry) in enumerate(entries.items()):
                entry.attempts += 1
                entry.tried |= outcome.fault is None and method is not Method.BOUNDED
                entry.depth = 0 if index in outcome.traces else max(entry.depth, outcome.depths.get(index, 0))
                if index in outcome.proved:
                    self.record_proof(cube, entry.origin)
            await self._refute({cubes[index]: trace for index, trace in outcome.traces.items()})
        finally:
            for entry in entries.values():
                entry.busy = False

    async def _refute(self, traces: dict[Cube, Trace]) -> None:
        """The first run leaves lanes spare to vary its traces, and that often settles the other cubes too."""
        lanes = MOST_TRACES // 4
        while unseen := [cube for cube in traces if not self.pool.where(cube)]:
            await self.follow([traces.pop(cube) for cube in unseen[:: math.ceil(len(unseen) / lanes)]])
            lanes = MOST_TRACES

    def _budget(self, seconds: float, rung: int, cubes: int) -> float:
        """A first attempt leaves time for the others. No attempt is so short that ABC cannot start."""
        seconds *= min(1 + len(self.system.circuit.gates) / 20_000 + cubes / 1000, 4)
        if rung < FIRST_ATTEMPTS:
            return max(min(seconds, self.seconds_left / 2), 0.3)
        return max(min(seconds * self._patience, 0.95 * self.seconds_left), 0.3)
