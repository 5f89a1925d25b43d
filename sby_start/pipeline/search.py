"""The search of one hunt, in order of worth: settle, judge, and only then go on to what ranks low."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reachable import reachable_words
from sby_start.design.reference import listed
from sby_start.judging.judge import Judge
from sby_start.kinds.fact import Fact
from sby_start.options import HuntOptions
from sby_start.pipeline.checkpoint import Checkpoint, settings_digest
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.finders import Finders
from sby_start.report.phrases import count
from start_engine.search.laps import explore
from start_engine.search.reference_generator import ReferenceGenerator
from start_engine.search.schedule import Schedule
from start_engine.search.tasks import together, wait_at_most


class Search:
    def __init__(
        self, options: HuntOptions, design: DesignModel, judge: Judge, clock: Clock, start: Checkpoint
    ) -> None:
        self._options = options
        self._design = design
        self._judge = judge
        self._clock = clock
        self._start = start
        self._prover = prover = judge.prover
        self._hints = hints = design.hints(
            frozenset(w for w in reachable_words(design, options) if w < len(design.registers))
        )
        self.finders = Finders(design, prover, options)
        self._generators = generators = options.generators if "state" in self.finders.started else ()
        reference = judge.reference.design.system.circuit if judge.reference else None
        self._settings = settings_digest(replace(options, generators=generators), hints, reference)
        bookmark = start.bookmark(self._settings)
        self.schedule = Schedule(
            prover, hints, generators, options.strategy, options.depth, options.seed, bookmark
        )
        self._can_settle = "sweep" in generators or not generators  # No other generator settles the states.
        self.settled_seconds: float | None = None
        self.ended_early = False
        self._past_settling, self._reference_explored = asyncio.Event(), asyncio.Event()
        for cube, origin in start.proved:
            prover.ledger.record_proof(cube, origin)
        for word, literals, origin in start.signals:
            if signal := design.system.signal_cube(word, literals):
                prover.ledger.record_proof(signal, origin)

    async def run(self, facts: Callable[[], Sequence[Fact]]) -> None:
        """`facts` gives what is known by now."""
        guesses, judge = self._start.guesses, self._judge
        for origin in dict.fromkeys(origin for _, origin in guesses):
            await self._prover.decide((cube for cube, made in guesses if made == origin), origin)
        await together(judge.measure_runs(), self._settle_then_go_on(facts), self._search_the_reference())
        await judge.beside_reference(judge.settle_patiently(facts()))

    async def _settle_then_go_on(self, facts: Callable[[], Sequence[Fact]]) -> None:
        await self.schedule.settle(*self.finders.proposers())
        await self.finders.settle()
        self._past_settling.set()
        await self._reference_explored.wait()
        await self._judge.settle(facts())
        if self._can_settle:
            self.settled_seconds = round(self._clock.elapsed, 3)
            self.ended_early = not self._wants_more()
        if not self.ended_early:
            await self._judge.beside_reference(self.schedule.go_on(self.finders.go_on()))

    def _wants_more(self) -> bool:
        """Whether a fact that ranks low could yet be unwanted, or the user has asked for those too."""
        options = self._options
        hinted = self._judge.reference or options.reachable or self._judge.diagnosis.has_open_covers()
        return bool(not options.end_when_settled or options.resume or hinted)

    async def _search_the_reference(self) -> None:
        reference = self._judge.reference
        if reference:
            patience = budgets.REFERENCE_WAITS * self._prover.seconds_left
            await together(reference.prover.wander(), wait_at_most(self._past_settling, patience))
            await explore(reference.prover)
        self._reference_explored.set()
        if reference and "reference" in self._generators:
            await ReferenceGenerator(self._prover, reference.prover, reference.pairing, self._hints).run()

    def gap(self, *, timed_out: bool) -> str | None:
        """Why this search could have missed an unwanted finding that it was asked to look for."""
        if set(self._generators) == {"reference"} and not self._judge.reference:
            return "--generators reference has nothing to search with; add --reference, or another generator"
        return (
            self.schedule.gap(timed_out=timed_out and "state" in self.finders.started)
            or self.finders.gap(self.schedule.settling.passes)
            or self._judge.gap()
        )

    def left_open(self) -> Iterator[str]:
        ledger, named = self._prover.ledger, self._design.words
        if self.settled_seconds is None and self._can_settle:
            yield "the hunt ended before all that could rank high or medium had been tried"
        if undecided := ledger.still_open(list(ledger.open)):
            words = {word for cube in undecided for word in self._design.system.words_of(cube)}
            names = [named[word].name for word in sorted(words) if word < len(named)]
            about = f", about {listed(names)}" if names else ""
            yield f"{count(len(undecided), 'candidate')} neither proved nor refuted{about}"
        if self.ended_early and len(self._design.registers) > 1:
            yield "relations between registers, which rank low"

    def checkpoint(self) -> Checkpoint:
        system, place = self._design.system, self.schedule.pqe.bookmark
        states, signals = [], []
        for cube, origin in self._prover.ledger.proved.items():
            if system.is_about_state(cube):
                states.append((cube, origin))
            else:
                signals.append((system.words_of(cube)[0], tuple(map(system.literal, cube)), origin))
        return Checkpoint(
            self._start.fingerprint,
            tuple(states),
            place.rounds_done,
            self._settings,
            place.paying,
            place.undecided,
            tuple(signals),
        )
