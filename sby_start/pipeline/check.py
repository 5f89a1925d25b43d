"""Replaying a saved run's findings against a later fix."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from sby_start.design.model import DesignModel
from sby_start.design.reference import UNDECIDED, is_about_reference
from sby_start.design.sources import Source, later_reference, reference_design, start_reading, with_texts
from sby_start.judging.judge import Judge
from sby_start.kinds.fact import Fact
from sby_start.kinds.finder import load_finder
from sby_start.options import HuntOptions
from sby_start.pipeline.baseline import Baseline, aligned, name_of_files
from sby_start.pipeline.checkpoint import load_source
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.compare import compare
from sby_start.pipeline.launch import begin, open_workers
from sby_start.report import html, store
from sby_start.report.folder import PAGE, REPORT, claim, make_room
from sby_start.report.records import VERDICTS, Finding, Report
from sby_start.waivers import load_waivers
from start_engine.errors import InputError, ToolError
from start_engine.search.laps import explore
from start_engine.search.tasks import together
from start_engine.workers.base import run_to_end
from yosys_scripts.design import Design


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
    if saved.ended_at_comparison:
        raise InputError(
            f"{folder}: has no findings to check, since its hunt ended on an equivalent reference; "
            "hunt again with this --reference"
        )
    options = replace(store.load_options(folder), reference=tuple(reference), against=None, scheduler=None)
    texts = {name: "\n".join(lines) for name, lines in store.load_sources(folder).items()}
    source = replace(load_source(folder), texts=texts)
    design = DesignModel(source, options.init)

    def read_fix(settings: Design) -> Source:
        fix = reference_design(settings, options.reference)
        if design.is_verilog:
            fix = later_reference(settings, options.reference, design.symbols)
        return with_texts(start_reading(fix, 0.9 * time_limit)(), fix.script_dir)

    fixed = read_fix(options.design)
    baseline = Baseline(name_of_files(options), fixed, aligned(options.design, source, fixed, read_fix))
    corrected = DesignModel(fixed, options.init)
    waivers = load_waivers(options.waivers) if options.waivers and options.waivers.exists() else ()

    async def run() -> Report | None:
        with clock.listening(), claim(folder):
            async with await open_workers(options, clock) as workers:
                judge = Judge(options, design, corrected, workers, clock.search_end, waivers)
                return await _Replay(saved, options, design, judge, clock).run(baseline)

    return run_to_end(run())


class _Replay:
    """One check. Nothing is written until it is known to have an answer."""

    def __init__(
        self, saved: Report, options: HuntOptions, design: DesignModel, judge: Judge, clock: Clock
    ) -> None:
        assert judge.reference
        self._saved = saved
        self._options = options
        self._judge = judge
        self._reference = judge.reference
        self._clock = clock
        self._finders = {
            kind: load_finder(kind, design, judge.prover, options)
            for kind in {each.kind for each in saved.findings}
        }
        self._facts: dict[str, Fact] = {}
        """By the saved finding's id."""
        self._too_wide = {
            finding.id: judge.reference.beyond(design.words_named(finding.cubes[0]))
            for finding in saved.findings
            if _is_about_width(design, finding)
        }
        """For each register that an earlier reference outgrew, the states in which this one would too."""

    async def run(self, baseline: Baseline) -> Report | None:
        saved, judge, clock, folder = self._saved, self._judge, self._clock, self._options.output
        await self._restore([finding for finding in saved.findings if finding.cubes])
        if not await begin(judge, clock):
            return None
        answer = await compare(baseline, self._options, judge, clock)
        ended = await clock.stage(together(judge.measure_runs(), self._settle()), clock.search_end)
        facts = list(self._facts.values())
        await clock.stage(judge.explain(facts, clock.review_end), clock.review_end)
        if clock.interrupted:
            return None
        undecided = self._undecided()
        if gap := judge.gap() or self._gap(undecided):
            raise ToolError(f"the check has no answer, so {folder} is as it was: {gap}")
        warnings = [
            *(warning for warning in saved.warnings if not is_about_reference(warning)),
            *make_room(folder, keep=True, needed=(REPORT, PAGE)),
            *judge.warnings(),
        ]
        if undecided:
            warnings.append(f"{UNDECIDED} {', '.join(finding.id for finding in undecided)}.")
        report = replace(
            saved,
            findings=_updated(
                [each for each in saved.findings if each.id not in self._too_wide],
                judge.conclude(facts, clock.writing_end),
                self._facts,
            ),
            ended="time-limit" if (saved.ended, ended) == ("exhausted", "time-limit") else saved.ended,
            warnings=tuple(dict.fromkeys(warnings)),
            longest_run=judge.longest_run,
            comparison=answer.saved(self._options),
        )
        store.save_report(report, folder)
        html.write_html(report, folder)
        return report

    async def _restore(self, findings: Sequence[Finding]) -> None:
        for finding in findings:
            fact = (
                None if finding.id in self._too_wide else await self._finders[finding.kind].restore(finding)
            )
            if fact:
                self._facts[finding.id] = fact
                notes = self._judge.ranking.notes[fact.id]
                notes.covers, notes.guards = finding.covers, finding.guards

    async def _settle(self) -> None:
        """Lost values come first. The other findings may have to be found again before they can be judged."""
        judge = self._judge
        await together(judge.prover.wander(), explore(self._reference.prover))
        await self._reference.prover.decide(chain.from_iterable(self._too_wide.values()), "reference")
        await judge.settle(list(self._facts.values()))
        await self._restore([finding for finding in self._saved.findings if not finding.cubes])
        await judge.beside_reference(judge.settle_patiently(list(self._facts.values())))

    def _undecided(self) -> list[Finding]:
        """The proved findings that the reference was neither seen to differ on, nor proved to share."""
        return [
            each for each in self._saved.findings if each.status == "proved" and not self._is_settled(each)
        ]

    def _is_settled(self, finding: Finding) -> bool:
        pool, ledger = self._reference.prover.pool, self._reference.prover.ledger
        fact = self._facts.get(finding.id)
        if fact is None and finding.id not in self._too_wide:
            return False
        cubes = fact.counterparts(self._reference) if fact else self._too_wide[finding.id]
        if fact and not fact.patterns and (not fact.cubes or any(map(pool.where, cubes))):
            notes = self._judge.ranking.notes[fact.id]
            return (
                notes.contrasted
                or bool(notes.reference_agrees)
                or any(map(pool.where, () if fact.cubes else cubes))
            )
        return any(map(pool.where, cubes)) or all(map(ledger.is_lost, cubes))

    def _gap(self, undecided: Sequence[Finding]) -> str | None:
        """Running out of time is no reason to clear a finding, and no pass if nothing was asked by then."""
        ranking = self._judge.rank(list(self._facts.values()))
        judged = {each.fact for each in ranking if each.verdict != "suspect"}
        in_doubt = [finding for finding in undecided if self._facts.get(finding.id) not in judged]
        for finding in in_doubt:
            if finding.verdict == "unwanted" or not self._reference.prover.answers:
                return f"it is still open whether the reference reaches {finding.never}; allow more time"
        return None


def _is_about_width(design: DesignModel, finding: Finding) -> bool:
    """Whether a finding says that a register is narrower than a reference's."""
    return (finding.kind, finding.origin) == ("state", "reference") and None in map(
        design.cube, finding.cubes
    )


def _updated(
    saved: Sequence[Finding], judged: Sequence[Finding], facts: dict[str, Fact]
) -> tuple[Finding, ...]:
    """The saved findings keep their words and their order within a verdict. The others are new."""
    news = {finding.id: finding for finding in judged}
    findings = []
    for old in saved:
        new = news.pop(facts[old.id].id, old) if old.id in facts else old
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
