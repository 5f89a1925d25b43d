"""Replaying a saved run's findings against a later fix."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from sby_start.findings.losses import Loss
from sby_start.pipeline.checkpoint import load_source
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.launch import open_workers
from sby_start.pipeline.reference import UNDECIDED, is_about_reference
from sby_start.pipeline.review import Review
from sby_start.pipeline.sources import reference_design, start_reading
from sby_start.pipeline.subject import Subject
from sby_start.report import html, store
from sby_start.report.folder import PAGE, REPORT, claim, make_room
from sby_start.report.records import Finding, Report
from sby_start.report.review import VERDICTS
from sby_start.waivers import load_waivers
from start_engine.errors import InputError, ToolError
from start_engine.search.search import together
from start_engine.workers.base import run_to_end


def check(folder: Path, reference: Sequence[Path], *, time_limit: float = 60.0) -> Report:
    """Judge the findings in a hunt's folder against the corrected design, and update the folder's report.

    A check that is interrupted, or that raises `ToolError` because it has no answer, leaves the folder alone.
    """
    report = replay(folder, reference, time_limit=time_limit)
    return report or replace(store.load_report(folder), ended="interrupted")


def replay(folder: Path, reference: Sequence[Path], *, time_limit: float) -> Report | None:
    """The same, but None if it is interrupted."""
    clock = Clock(time.monotonic(), time_limit)
    saved = store.load_report(folder)
    options = replace(store.load_options(folder), reference=tuple(reference), scheduler=None)
    subject = Subject(load_source(folder), options.init)
    design = reference_design(options.design, options.reference)
    if subject.is_verilog:
        design = replace(design, top=subject.symbols.top)
    corrected = Subject(start_reading(design, 0.9 * time_limit)(), options.init)
    waivers = load_waivers(options.waivers) if options.waivers and options.waivers.exists() else ()

    async def run() -> Report | None:
        with clock.listening(), claim(folder):
            async with await open_workers(options, clock) as workers:
                review = Review(options, subject, corrected, workers, clock, waivers)
                return await _Replay(saved, subject, review, clock).run(folder)

    return run_to_end(run())


class _Replay:
    """One check. Nothing is written until it is known to have an answer."""

    def __init__(self, saved: Report, subject: Subject, review: Review, clock: Clock) -> None:
        assert review.reference
        self._saved = saved
        self._review = review
        self._reference = review.reference
        self._clock = clock
        self._losses = {finding.id: loss for finding in saved.findings if (loss := _loss(subject, finding))}
        self._overflows = {
            finding.id: review.reference.beyond(subject.words_named(finding.cubes[0]))
            for finding in saved.findings
            if finding.id not in self._losses
        }
        """For each register that an earlier reference outgrew, the states in which this one would too."""
        for finding in saved.findings:
            if loss := self._losses.get(finding.id):
                notes = review.listing.notes[loss.id]
                notes.covers, notes.guards = finding.covers, finding.guards

    async def run(self, folder: Path) -> Report | None:
        saved, review, clock, losses = self._saved, self._review, self._clock, list(self._losses.values())
        if not await review.begin():
            return None
        ended = await clock.stage(together(review.measure_runs(), self._judge(losses)), clock.search_end)
        await clock.stage(review.explain(losses), clock.review_end)
        if clock.interrupted:
            return None
        undecided = self._undecided()
        if gap := review.gap() or self._gap(undecided):
            raise ToolError(f"the check has no answer, so {folder} is as it was: {gap}")
        warnings = [
            *(warning for warning in saved.warnings if not is_about_reference(warning)),
            *make_room(folder, keep=True, needed=(REPORT, PAGE)),
            *review.warnings(),
        ]
        if undecided:
            warnings.append(f"{UNDECIDED} {', '.join(finding.id for finding in undecided)}.")
        report = replace(
            saved,
            findings=_updated(saved.findings, review.conclude(losses), self._losses),
            ended="time-limit" if (saved.ended, ended) == ("exhausted", "time-limit") else saved.ended,
            warnings=tuple(dict.fromkeys(warnings)),
            longest_run=review.longest_run,
        )
        store.save_report(report, folder)
        html.write_html(report, folder)
        return report

    async def _judge(self, losses: list[Loss]) -> None:
        await self._review.search.wander()
        await self._reference.search.decide(chain.from_iterable(self._overflows.values()), "reference")
        await self._review.beside_reference(self._review.judge_patiently(losses))

    def _undecided(self) -> list[Finding]:
        """The proved findings whose states the reference was neither seen to reach, nor proved to lose."""
        pool, ledger = self._reference.search.pool, self._reference.search.ledger
        undecided = []
        for finding in self._saved.findings:
            loss = self._losses.get(finding.id)
            cubes = self._reference.cubes(loss) if loss else self._overflows[finding.id]
            settled = any(map(pool.where, cubes)) or all(map(ledger.is_lost, cubes))
            if finding.status == "proved" and not settled:
                undecided.append(finding)
        return undecided

    def _gap(self, undecided: Sequence[Finding]) -> str | None:
        """Running out of time is no reason to clear a finding, and no pass if nothing was asked by then."""
        entries = self._review.entries(list(self._losses.values()))
        judged = {entry.loss for entry in entries if entry.verdict != "suspect"}
        in_doubt = [finding for finding in undecided if self._losses.get(finding.id) not in judged]
        for finding in in_doubt:
            if finding.verdict == "unwanted" or not self._reference.search.answers:
                return f"it is still open whether the reference reaches {finding.never}; allow more time"
        return None


def _loss(subject: Subject, finding: Finding) -> Loss | None:
    """None for a finding that says that a register is narrower than the reference's."""
    cubes = tuple(filter(None, map(subject.cube, finding.cubes)))
    if not cubes or len(cubes) < len(finding.cubes):
        if finding.origin == "reference" and finding.cubes:
            return None
        raise InputError(f"the finding {finding.id} in {REPORT} does not fit the saved model; hunt again")
    return Loss(subject, (cubes,), finding.origin, None if finding.status == "proved" else finding.depth or 0)


def _updated(
    saved: Sequence[Finding], judged: Sequence[Finding], losses: dict[str, Loss]
) -> tuple[Finding, ...]:
    """The saved findings keep their words and their order within a verdict."""
    news = {finding.id: finding for finding in judged}
    findings = []
    for old in saved:
        if old.id not in losses:  # It is about a reference's width, and comes anew if it still holds.
            continue
        new = news.pop(losses[old.id].id, old)
        tested = new if new.be_test else old
        findings.append(
            replace(
                old,
                verdict=new.verdict,
                verdict_reason=new.verdict_reason,
                testbench=tested.testbench,
                be_test=tested.be_test,
            )
        )
    ordered = sorted([*findings, *news.values()], key=lambda finding: VERDICTS.index(finding.verdict))
    return tuple(replace(finding, rank=rank) for rank, finding in enumerate(ordered, 1))
