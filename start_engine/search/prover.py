"""Deciding cubes of one system, by ever more patient calls to ABC."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from start_engine import budgets
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.errors import JobLost, ToolError
from start_engine.proof.prove import ABSTRACT, Method, Outcome, prove
from start_engine.reach.plans import MOST_TRACES
from start_engine.search.explorer import Explorer
from start_engine.search.ledger import Origin
from start_engine.search.tasks import in_order
from start_engine.search.troubles import TRIES
from start_engine.system import System
from start_engine.workers.base import Workers

_LADDER = tuple(
    zip(
        (Method.QUICK, Method.BOUNDED, Method.THOROUGH, Method.TWO_STEP), budgets.ATTEMPT_SECONDS, strict=True
    )
)
"""The attempts on a cube, in their order."""
FIRST_ATTEMPTS = 2
"""So many rungs are climbed at once. The rest wait for `persist`."""


class Prover(Explorer):
    def __init__(
        self,
        system: System,
        workers: Workers,
        deadline: float,
        name: str = "",
        limit: float = budgets.USUAL_SECONDS,
    ) -> None:
        super().__init__(system, workers, deadline, name, limit)
        self.answers = 0
        """How many of ABC's attempts on candidates have run their course."""
        self.on_proof: Callable[[], None] = lambda: None
        self.scale = 1 + len(system.circuit.gates) / budgets.LARGE_DESIGN_GATES
        """How much longer than a small design's its jobs may take."""
        self._patience = max(1.0, self.seconds_left / budgets.USUAL_SECONDS)

    def beside(self, system: System, name: str) -> Prover:
        """A prover for a variant of the system, with the same workers and the same time."""
        prover = Prover(system, self.workers, self.deadline, name, self.limit)
        prover.troubles = self.troubles
        return prover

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
        lemmas = [] if system else sorted(self.ledger.proved)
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

    def gap(self) -> str | None:
        """Why this search may have missed what it would find with working tools, if it may have."""
        waiting = [self.ledger.open[cube] for cube in self.ledger.still_open(list(self.ledger.open))]
        if untried := [entry for entry in waiting if entry.fault and not entry.tried]:
            return (
                f"{len(untried):,} of the {self.name}candidates never had a proof attempt: {untried[0].fault}"
            )
        return next(iter(self.troubles.gaps), None)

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

    async def attempt_at_once(
        self, attempts: Iterable[tuple[Sequence[Cube], Method, float]], line: str = "sweep"
    ) -> None:
        """Make some attempts side by side. The pool gets their traces in an order that is always the same."""
        found = await in_order(
            self._ask(batch, method, self._budget(seconds, 0, len(batch)), line, int(method is Method.QUICK))
            for cubes, method, seconds in attempts
            for batch in _in_batches(self.ledger.still_open(cubes))
        )
        await self._refute({cube: trace for traces in found for cube, trace in traces.items()})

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
        """The cubes on this rung. Each is marked as busy when its batch is drawn."""

        def claimed() -> Iterator[Cube]:
            for cube in self.ledger.still_open(cubes):
                if (entry := self.ledger.open.get(cube)) and entry.attempts == rung and not entry.busy:
                    entry.busy = True
                    yield cube

        return _in_batches(claimed())

    async def _attempt(self, batch: list[Cube], rung: int, line: str) -> None:
        entries = [self.ledger.open[cube] for cube in batch if cube in self.ledger.open]
        if not any(map(self.system.is_about_state, batch)):
            line = "signals"  # However many ask about those, together they get one share of the time.
        try:
            method, seconds = _LADDER[rung]
            await self._refute(
                await self._ask(batch, method, self._budget(seconds, rung, len(batch)), line, rung + 1)
            )
        finally:
            for entry in entries:
                entry.busy = False

    async def _ask(
        self, batch: list[Cube], method: Method, seconds: float, line: str, rungs: int
    ) -> dict[Cube, Trace]:
        """Record an attempt's proofs and depths, and return its traces. It ends so many `rungs` up."""
        entries = {cube: self.ledger.open[cube] for cube in batch if cube in self.ledger.open}
        cubes = list(entries)
        outcome = await self.prove(line, "A proof", cubes, method, seconds)
        for index, (cube, entry) in enumerate(entries.items()):
            entry.attempts = max(entry.attempts, rungs)
            entry.tried |= outcome.fault is None and method not in (Method.BOUNDED, Method.SHALLOW)
            if index not in outcome.traces:
                entry.depth = max(entry.depth, outcome.depths.get(index, 0))
            elif method not in ABSTRACT:
                entry.depth = 0
            if index in outcome.proved:
                self.record_proof(cube, entry.origin)
        if method in ABSTRACT:  # Their runs mostly need the datapath to do what it cannot.
            return {}
        return {cubes[index]: outcome.traces[index] for index in sorted(outcome.traces)}

    async def _refute(self, traces: dict[Cube, Trace]) -> None:
        """The first run leaves lanes spare to vary its traces, and that often settles the other cubes too."""
        lanes = MOST_TRACES // 4
        while unseen := [cube for cube in traces if not self.pool.where(cube)]:
            await self.follow([traces.pop(cube) for cube in unseen[:: math.ceil(len(unseen) / lanes)]])
            lanes = MOST_TRACES

    def _budget(self, seconds: float, rung: int, cubes: int) -> float:
        """A first attempt leaves time for the others. No attempt is so short that ABC cannot start."""
        seconds *= min(self.scale + cubes / 1000, 4)
        if rung < FIRST_ATTEMPTS:
            return max(min(seconds, self.seconds_left / 2), 0.3)
        return max(min(seconds * self._patience, 0.95 * self.seconds_left), 0.3)


def _in_batches(cubes: Iterable[Cube]) -> Iterator[list[Cube]]:
    """Cubes are proved best together, but a batch's cone must stay small."""
    batch: list[Cube] = []
    bits: set[int] = set()
    for cube in cubes:
        batch.append(cube)
        bits.update(map(abs, cube))
        if len(batch) >= budgets.BATCH_CUBES or len(bits) >= budgets.BATCH_BITS:
            yield batch
            batch, bits = [], set()
    if batch:
        yield batch
