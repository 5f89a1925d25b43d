"""One hunt, from the model to the last report."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Coroutine, Sequence
from typing import Literal

from sby_start.findings.losses import Loss, Merger
from sby_start.options import HuntOptions
from sby_start.pipeline.checkpoint import Checkpoint, save_checkpoint, settings_digest
from sby_start.pipeline.clock import Clock, Ending
from sby_start.pipeline.review import Review
from sby_start.pipeline.subject import Subject
from sby_start.report.records import Finding, RegisterCoverage, Report, Statistics
from sby_start.report.store import save_report
from start_engine.errors import ToolError
from start_engine.search.campaign import Campaign, explore
from start_engine.search.contrasting import Contrasting
from start_engine.search.search import together, wait_at_most

_TICK_SECONDS = 0.5
_REPORTING_SHARE = 0.1
_WRITING_SECONDS = 2e-4
"""For each finding and each register in the last report."""
_UNJUDGED = "Time ran out before the last findings had been checked against the covers and the reference."


class Session:
    def __init__(
        self,
        options: HuntOptions,
        subject: Subject,
        review: Review,
        clock: Clock,
        checkpoint: Checkpoint,
        warnings: Sequence[str],
        on_progress: Callable[[Report], None],
    ) -> None:
        self._options = options
        self._subject = subject
        self._review = review
        self._clock = clock
        self._warnings = warnings
        self._on_progress = on_progress
        self._search = search = review.search
        hints = subject.hints(subject.matching(options.reachable))
        reference = review.reference.subject.system.circuit if review.reference else None
        self._settings = settings_digest(options, hints, reference)
        self._campaign = Campaign(
            search,
            hints,
            options.generators,
            options.strategy,
            options.depth,
            options.seed,
            checkpoint.bookmark(self._settings),
        )
        self._merger = Merger(subject, search.ledger)
        self._losses: list[Loss] = []
        self._findings: tuple[Finding, ...] = ()
        self._fingerprint = checkpoint.fingerprint
        self._first_proof: float | None = None
        self._news, self._unjudged = asyncio.Event(), asyncio.Event()
        search.on_proof = self._news.set
        for cube, origin in checkpoint.proved:
            search.ledger.record_proof(cube, origin)

    async def run(self) -> Report:
        """The review must have begun."""
        clock, review = self._clock, self._review
        self._publish()
        try:
            ended = await clock.stage(self._hunt(), clock.search_end)
            self._publish()
            self._save_checkpoint()
            clock.set_aside(_WRITING_SECONDS * (len(self._findings) + len(self._subject.registers)))
            await clock.stage(self._explain(ended), clock.review_end)
        except ToolError as error:
            save_report(self._report("failed", str(error)), self._options.output)
            raise
        self._findings = review.conclude(self._losses)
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
        if set(self._options.generators) == {"reference"} and not self._review.reference:
            return "--generators reference has nothing to search with; add --reference, or another generator"
        return self._campaign.gap(timed_out=ended == "time-limit") or self._review.gap()

    async def _hunt(self) -> None:
        async def search() -> None:
            await self._campaign.run(self._review.measure_runs(), *self._reference_lines())
            self._regroup()
            await self._review.judge_patiently(self._losses)
            self._clock.stop("exhausted")

        await together(self._review.beside_reference(search()), self._keep_reporting(), self._keep_judging())

    def _reference_lines(self) -> list[Coroutine[None, None, None]]:
        reference = self._review.reference
        if reference is None:
            return []
        lines = [explore(reference.search, reference.search.seconds_left / 10)]
        if "reference" in self._options.generators:
            lines.append(Contrasting(self._search, reference.search, reference.pairing).run())
        return lines

    async def _explain(self, ended: Ending) -> None:
        judged = ended == "exhausted" or (ended == "first" and self._has_unwanted())
        if not judged:  # The last proofs may have made new losses, or changed the one that stopped the hunt.
            try:
                async with asyncio.timeout((self._clock.review_end - time.monotonic()) / 3):
                    await self._review.judge(self._losses)
            except TimeoutError:
                self._search.troubles.warn(_UNJUDGED)
        entries = self._review.entries(self._losses)
        wanted_now = [entry.loss for entry in entries if ended != "first" or entry.verdict == "unwanted"]
        await together(self._review.explain(wanted_now), self._review.test_waivers())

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
            await self._review.judge(self._losses)
            self._news.set()

    def _regroup(self) -> None:
        losses = self._merger.losses(self._campaign.sweeping.enabling)
        if losses != self._losses:
            self._losses = losses
            self._unjudged.set()

    def _publish(self) -> None:
        self._regroup()
        findings = self._review.listing.findings(self._review.entries(self._losses))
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
        proved, place = tuple(self._search.ledger.proved.items()), self._campaign.eliminating.bookmark
        checkpoint = Checkpoint(
            self._fingerprint, proved, place.rounds_done, self._settings, place.paying, place.undecided
        )
        save_checkpoint(checkpoint, self._options.output)

    def _report(self, ended: Ending | Literal["running", "failed"], failure: str | None = None) -> Report:
        subject, ledger, pqe = self._subject, self._search.ledger, self._campaign.eliminating
        swept = self._campaign.sweeping.swept
        return Report(
            model=subject.model(self._options.design.reset_cycles),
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
                for i, r in enumerate(subject.registers)
            ),
            statistics=Statistics(
                seconds=round(self._clock.elapsed, 3),
                state_bits=len(subject.system.state),
                gates=len(subject.system.circuit.gates),
                targets=pqe.targets.total(),
                solved=pqe.solved.total(),
                proved=len(ledger.proved),
                refuted=ledger.refuted,
                bounded=len(ledger.open),
                first_proof_seconds=self._first_proof,
                given_up=self._search.troubles.given_up,
            ),
            warnings=(*self._warnings, *self._review.warnings()),
            failure=failure,
            longest_run=self._review.longest_run,
        )
