"""Replaying a saved run's findings against a later fix."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sby_start.findings.losses import Loss
from sby_start.pipeline.checkpoint import load_source
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.launch import open_workers
from sby_start.pipeline.review import Review
from sby_start.pipeline.sources import reference_design, start_reading
from sby_start.pipeline.subject import Subject
from sby_start.report import html, store
from sby_start.report.folder import claim
from sby_start.report.records import Finding, Report
from sby_start.report.review import VERDICTS
from sby_start.waivers import load_waivers
from start_engine.workers.base import run_to_end


def check(folder: Path, reference: Sequence[Path], *, time_limit: float = 60.0) -> Report:
    """Judge the findings in a hunt's folder against the corrected design, and update the folder's report."""
    clock = Clock(time.monotonic(), time_limit)
    saved = store.load_report(folder)
    options = replace(store.load_options(folder), reference=tuple(reference), scheduler=None)
    subject = Subject(load_source(folder), options.init)
    design = reference_design(options.design, options.reference)
    if subject.is_verilog:
        design = replace(design, top=subject.symbols.top)
    corrected = Subject(start_reading(design, 0.9 * time_limit)(), options.init)
    waivers = load_waivers(options.waivers) if options.waivers and options.waivers.exists() else ()
    losses = {finding.id: loss for finding in saved.findings if (loss := _loss(subject, finding))}

    async def run() -> Report:
        with clock.listening(), claim(folder, keep=True):
            async with await open_workers(options) as workers:
                review = Review(options, subject, corrected, workers, clock, waivers)
                for finding in saved.findings:
                    notes = review.listing.notes[losses[finding.id].id if finding.id in losses else ""]
                    notes.covers, notes.guards = finding.covers, finding.guards
                ended = await clock.stage(_judge(review, list(losses.values())), clock.search_end)
                await clock.stage(review.explain(list(losses.values())), clock.review_end)
                judged = review.conclude(list(losses.values())) if review.search.pool.everything else ()
            report = replace(
                saved,
                findings=_updated(saved.findings, judged, losses),
                ended=saved.ended if ended == "exhausted" else ended,
                warnings=tuple(dict.fromkeys((*saved.warnings, *review.warnings()))),
            )
            store.save_report(report, folder)
            html.write_html(report, folder)
            return report

    return run_to_end(run())


async def _judge(review: Review, losses: list[Loss]) -> None:
    await review.begin()
    await review.search.wander()
    await review.beside_reference(review.judge_patiently(losses))


def _loss(subject: Subject, finding: Finding) -> Loss | None:
    cubes = tuple(filter(None, map(subject.cube, finding.cubes)))
    if len(cubes) < len(finding.cubes):
        return None
    return Loss(subject, (cubes,), finding.origin, None if finding.status == "proved" else finding.depth or 0)


def _updated(
    saved: Sequence[Finding], judged: Sequence[Finding], losses: dict[str, Loss]
) -> tuple[Finding, ...]:
    """The saved findings keep their words and their order within a verdict."""
    news = {finding.id: finding for finding in judged}
    findings = []
    for old in saved:
        new = news.pop(losses[old.id].id if old.id in losses else old.id, old)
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
