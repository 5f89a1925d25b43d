"""The stages of one hunt: search, explain and conclude, with a report after each proof."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Literal

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reference import listed
from sby_start.judging.judge import Judge
from sby_start.kinds.fact import Fact
from sby_start.options import HuntOptions
from sby_start.pipeline.checkpoint import Checkpoint, save_checkpoint, settings_digest
from sby_start.pipeline.clock import Clock, Ending
from sby_start.pipeline.finders import Finders
from sby_start.report.phrases import count
from sby_start.report.records import Finding, Machine, RegisterCoverage, Report, Statistics
from sby_start.report.store import save_report
from start_engine.errors import ToolError
from start_engine.search.exploration import explore
from start_engine.search.reference_generator import ReferenceGenerator
from start_engine.search.schedule import Schedule
from start_engine.search.tasks import together, wait_at_most

_TICK_SECONDS = 0.5
_REPORTING_SHARE = 0.1
_WRITING_SECONDS = 2e-4
"""For each finding and each register in the last report."""
_UNJUDGED = "Time ran out before the last findings had been checked against the covers and the reference."


class Stages:
    def __init__(
        self,
        options: HuntOptions,
        design: DesignModel,
        judge: Judge,
        clock: Clock,
        checkpoint: Checkpoint,
        warnings: Sequence[str],
        on_progress: Callable[[Report], None],
    ) -> None:
        self._options = options
        self._design = design
        self._judge = judge
        self._clock = clock
        self._warnings = warnings
        self._on_progress = on_progress
        self._prover = prover = judge.prover
        hints = design.hints(
            frozenset(word for word in design.reachable(options) if word < len(design.registers))
        )
        self._finders = Finders(design, prover, options)
        self._generators = options.generators if "state" in self._finders.started else ()
        reference = judge.reference.design.system.circuit if judge.reference else None
        self._settings = settings_digest(replace(options, generators=self._generators), hints, reference)
        self._schedule = Schedule(
            prover,
            hints,
            self._generators,
            options.strategy,
            options.depth,
            options.seed,
            checkpoint.bookmark(self._settings),
        )
        self._facts: list[Fact] = []
        self._findings: tuple[Finding, ...] = ()
        self._machines: tuple[Machine, ...] = ()
        self._fingerprint = checkpoint.fingerprint
        self._guesses = checkpoint.guesses
        self._first_proof: float | None = None
        self._settled_seconds: float | None = None
        self._ended_early = False
        self._news, self._unjudged, self._settled = asyncio.Event(), asyncio.Event(), asyncio.Event()
        prover.on_proof = self._news.set
        for cube, origin in checkpoint.proved:
            prover.ledger.record_proof(cube, origin)
        for word, literals, origin in checkpoint.signals:
            if signal := design.system.signal_cube(word, literals):
                prover.ledger.record_proof(signal, origin)

    async def run(self) -> Report:
        """The judge must have a first state."""
        clock, judge = self._clock, self._judge
        self._publish()
        try:
            ended = await clock.stage(self._hunt(), clock.search_end)
            self._publish()
            self._save_checkpoint()
            clock.set_aside(_WRITING_SECONDS * (len(self._findings) + len(self._design.registers)))
            await clock.stage(self._explain(ended), clock.review_end)
        except ToolError as error:
            save_report(self._report("failed", str(error)), self._options.output)
            raise
        for kind in self._finders.started if self._finders.settled and ended != "first" else ():
            judge.note_unused_waivers(kind, self._facts)
        self._machines = judge.machines(self._facts, clock.writing_end)
        self._findings = judge.conclude(self._facts, clock.writing_end)
        if clock.interrupted:
            return self._report("interrupted")
        failure = self._failure(ended)
        return self._report("failed" if failure else ended, failure)

    def _failure(self, ended: Ending) -> str | None:
        """Why this hunt could have missed an unwanted finding that it was asked to look for."""
        if ended == "first":
            return (
                None if self._has_unwanted() else "the finding that stopped it is gone; hunt without --first"
            )
        if set(self._generators) == {"reference"} and not self._judge.reference:
            return "--generators reference has nothing to search with; add --reference, or another generator"
        timed_out = ended == "time-limit" and "state" in self._finders.started
        return (
            self._schedule.gap(timed_out=timed_out)
            or self._finders.gap(self._schedule.settling.passes)
            or self._judge.gap()
        )

    async def _hunt(self) -> None:
        await together(self._search(), self._keep_reporting(), self._keep_judging())

    async def _search(self) -> None:
        for origin in dict.fromkeys(origin for _, origin in self._guesses):
            await self._prover.decide((cube for cube, made in self._guesses if made == origin), origin)
        await together(self._judge.measure_runs(), self._settle_then_go_on(), self._search_the_reference())
        self._regroup()
        await self._judge.beside_reference(self._judge.settle_patiently(self._facts))
        self._clock.stop("exhausted")

    async def _settle_then_go_on(self) -> None:
        await self._schedule.settle(*self._finders.proposers())
        await self._finders.settle()
        self._regroup()
        await self._judge.settle(self._facts)
        self._settled.set()
        if "sweep" in self._generators or not self._generators:
            self._settled_seconds = round(self._clock.elapsed, 3)
        self._ended_early = self._settled_seconds is not None and not self._wants_more()
        if not self._ended_early:
            await self._judge.beside_reference(self._schedule.go_on(self._finders.go_on()))

    def _wants_more(self) -> bool:
        """Whether a fact that ranks low could yet be unwanted, or the user has asked for those too."""
        options = self._options
        hinted = options.reference or options.reachable or self._judge.diagnosis.has_open_covers()
        return bool(not options.end_when_settled or options.resume or hinted)

    async def _search_the_reference(self) -> None:
        if reference := self._judge.reference:
            patience = budgets.REFERENCE_WAITS * self._prover.seconds_left
            await together(explore(reference.prover), wait_at_most(self._settled, patience))
            if "reference" in self._generators:
                await ReferenceGenerator(self._prover, reference.prover, reference.pairing).run()

    async def _explain(self, ended: Ending) -> None:
        judged = ended == "exhausted" or (ended == "first" and self._has_unwanted())
        if not judged:  # The last proofs may have made new facts, or changed the one that stopped the hunt.
            try:
                async with asyncio.timeout((self._clock.review_end - time.monotonic()) / 3):
                    await self._judge.settle(self._facts)
            except TimeoutError:
                self._prover.troubles.warn(_UNJUDGED)
        ranking = self._judge.rank(self._facts)
        wanted_now = [judged.fact for judged in ranking if ended != "first" or judged.verdict == "unwanted"]
        await together(
            self._judge.explain(wanted_now, self._clock.review_end, briefly=self._ended_early),
            self._judge.test_waivers(),
        )
        if ended != "first" and "state" in self._finders.started:
            await self._judge.diagnosis.unexplained_covers()

    async def _keep_reporting(self) -> None:
        """Publish after each proof, but spend only a small share of the time on it."""
        while True:
            await wait_at_most(self._news, _TICK_SECONDS)
            self._news.clear()
            began = time.monotonic()
            self._publish()
            await asyncio.sleep(min((time.monotonic() - began) / _REPORTING_SHARE, 5))

    async def _keep_judging(self) -> None:
        while True:
            await self._unjudged.wait()
            self._unjudged.clear()
            await self._judge.settle(self._facts)
            self._news.set()

    def _regroup(self) -> None:
        facts = self._finders.facts()
        if facts != self._facts:
            self._facts = facts
            self._unjudged.set()

    def _publish(self) -> None:
        self._regroup()
        findings = self._judge.ranking.findings(self._judge.rank(self._facts))
        changed, self._findings = findings != self._findings or not findings, findings
        if self._first_proof is None and any(finding.status == "proved" for finding in findings):
            self._first_proof = round(self._clock.elapsed, 3)
        report = self._report("running")
        if changed:
            self._save_checkpoint()
            save_report(report, self._options.output)
        self._on_progress(report)
        if self._options.first and self._has_unwanted():
            self._clock.stop("first")

    def _has_unwanted(self) -> bool:
        return any(finding.verdict == "unwanted" for finding in self._findings)

    def _save_checkpoint(self) -> None:
        system, place = self._design.system, self._schedule.pqe.bookmark
        states, signals = [], []
        for cube, origin in self._prover.ledger.proved.items():
            if system.is_about_state(cube):
                states.append((cube, origin))
            else:
                signals.append((system.words_of(cube)[0], tuple(map(system.literal, cube)), origin))
        checkpoint = Checkpoint(
            self._fingerprint,
            tuple(states),
            place.rounds_done,
            self._settings,
            place.paying,
            place.undecided,
            tuple(signals),
        )
        save_checkpoint(checkpoint, self._options.output)

    def _left_open(self) -> Iterator[str]:
        ledger = self._prover.ledger
        if not self._settled.is_set():
            yield "the hunt ended before all that could rank high or medium had been tried"
        if undecided := ledger.still_open(list(ledger.open)):
            words = dict.fromkeys(word for cube in undecided for word in self._design.system.words_of(cube))
            names = [
                self._design.words[word].name for word in sorted(words) if word < len(self._design.words)
            ]
            about = f", about {listed(names)}" if names else ""
            yield f"{count(len(undecided), 'candidate')} neither proved nor refuted{about}"
        if self._ended_early and len(self._design.registers) > 1:
            yield "relations between registers, which rank low"

    def _report(self, ended: Ending | Literal["running", "failed"], failure: str | None = None) -> Report:
        design, ledger, pqe = self._design, self._prover.ledger, self._schedule.harvester
        swept = self._schedule.swept
        return Report(
            model=design.summary(self._options.design.reset_cycles),
            findings=self._findings,
            ended=ended,
            registers=tuple(
                RegisterCoverage(
                    r.name,
                    len(r.bits),
                    str(r.source) if r.source else None,
                    i in swept,
                    pqe.targets[i],
                    pqe.solved[i],
                )
                for i, r in enumerate(design.registers)
            ),
            statistics=Statistics(
                seconds=round(self._clock.elapsed, 3),
                state_bits=len(design.system.state),
                gates=len(design.system.circuit.gates),
                targets=pqe.targets.total(),
                solved=pqe.solved.total(),
                proved=len(ledger.proved),
                refuted=ledger.refuted,
                bounded=len(ledger.open),
                first_proof_seconds=self._first_proof,
                given_up=self._prover.troubles.given_up,
                settled_seconds=self._settled_seconds,
            ),
            warnings=(*self._warnings, *self._judge.warnings()),
            failure=failure,
            kinds=self._options.kinds,
            longest_run=self._judge.longest_run,
            machines=self._machines,
            settled=self._settled_seconds is not None,
            left_open=tuple(self._left_open()) if ended != "running" else (),
            ended_early=self._ended_early,
        )
