"""The stages of one hunt: search, explain and conclude, with a report after each proof."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from sby_start.certificate.files import write_certificate
from sby_start.certificate.issuer import Issuer
from sby_start.design.model import DesignModel
from sby_start.judging.judge import Judge
from sby_start.kinds.fact import Fact
from sby_start.options import HuntOptions
from sby_start.pipeline.checkpoint import Checkpoint, save_checkpoint
from sby_start.pipeline.clock import Clock, Ending
from sby_start.pipeline.search import Search
from sby_start.report.records import Finding, Machine, RegisterCoverage, Report, Statistics
from sby_start.report.store import save_report
from start_engine.errors import ToolError
from start_engine.search.tasks import together, wait_at_most

if TYPE_CHECKING:
    from sby_start.pipeline.holes import Holes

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
        certifying: bool = True,
        holes: Holes | None = None,
    ) -> None:
        self._options = options
        self._design = design
        self._judge = judge
        self._clock = clock
        self._warnings = warnings
        self._on_progress = on_progress
        self._prover = prover = judge.prover
        self._search = Search(options, design, judge, clock, checkpoint)
        self._finders = self._search.finders
        self._issuer, self._certifying = Issuer(prover), certifying
        self._holes, self._closure = holes, holes.closure if holes else None
        self._facts: list[Fact] = []
        self._findings: tuple[Finding, ...] = ()
        self._machines: tuple[Machine, ...] = ()
        self._first_proof: float | None = None
        self._news, self._unjudged = asyncio.Event(), asyncio.Event()
        prover.on_proof = self._news.set

    async def run(self) -> Report:
        """The judge must have a first state."""
        clock, judge = self._clock, self._judge
        self._publish()
        try:
            ended = await clock.stage(self._hunt(), clock.search_end)
            self._publish()
            save_checkpoint(self._search.checkpoint(), self._options.output)
            clock.set_aside(_WRITING_SECONDS * (len(self._findings) + len(self._design.registers)))
            await clock.stage(self._explain(ended), clock.review_end)
        except ToolError as error:
            save_report(self._report("failed", str(error)), self._options.output)
            raise
        for kind in self._finders.started if self._finders.settled and ended != "first" else ():
            judge.note_unused_waivers(kind, self._facts)
        self._machines = judge.machines(self._facts, clock.writing_end)
        if self._holes:
            self._warnings = (*self._holes.write(), *self._warnings)
        if self._certifying:
            holes = self._closure.proofs if self._closure else None
            self._warnings = (*self._warnings, *write_certificate(self._issuer, self._options.output, holes))
        self._findings = tuple(
            replace(finding, certified=finding.id in self._issuer.certified)
            for finding in judge.conclude(self._facts, clock.writing_end)
        )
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
        return self._search.gap(timed_out=ended == "time-limit")

    async def _hunt(self) -> None:
        async def search() -> None:
            holes = [self._closure.search()] if self._closure else []
            await together(self._search.run(self._regrouped), *holes)
            self._clock.stop("exhausted")

        await together(search(), self._keep_reporting(), self._keep_judging())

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
        to_certify = ranking if self._certifying else ()
        shown = [judged.fact for judged in to_certify if judged.priority != "low"]
        others = [judged.fact for judged in to_certify if judged.priority == "low"]
        await together(
            self._issuer.certify(shown, others, self._clock.elapsed, self._clock.review_end),
            self._judge.explain(wanted_now, self._clock.review_end, briefly=self._search.ended_early),
            self._judge.test_waivers(),
            *([self._closure.finish(self._clock.review_end)] if self._closure else []),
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

    def _regrouped(self) -> list[Fact]:
        facts = self._finders.facts()
        if facts != self._facts:
            self._facts = facts
            self._unjudged.set()
        return self._facts

    def _publish(self) -> None:
        findings = self._judge.ranking.findings(self._judge.rank(self._regrouped()))
        changed, self._findings = findings != self._findings or not findings, findings
        if self._first_proof is None and any(finding.status == "proved" for finding in findings):
            self._first_proof = round(self._clock.elapsed, 3)
        report = self._report("running")
        if changed:
            save_checkpoint(self._search.checkpoint(), self._options.output)
            save_report(report, self._options.output)
        self._on_progress(report)
        if self._options.first and self._has_unwanted():
            self._clock.stop("first")

    def _has_unwanted(self) -> bool:
        return any(finding.verdict == "unwanted" for finding in self._findings)

    def _report(self, ended: Ending | Literal["running", "failed"], failure: str | None = None) -> Report:
        design, ledger, pqe = self._design, self._prover.ledger, self._search.schedule.harvester
        swept = self._search.schedule.swept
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
                settled_seconds=self._search.settled_seconds,
                certifying_seconds=round(self._issuer.seconds, 3),
            ),
            warnings=(*self._warnings, *self._judge.warnings()),
            failure=failure,
            kinds=self._options.kinds,
            longest_run=self._judge.longest_run,
            machines=self._machines,
            settled=self._search.settled_seconds is not None,
            left_open=tuple(self._search.left_open()) if ended != "running" else (),
            ended_early=self._search.ended_early,
            coverage=self._holes.entries if self._holes else (),
            coverage_summary=self._holes.summary if self._holes else None,
        )
