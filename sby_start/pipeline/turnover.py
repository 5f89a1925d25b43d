"""The findings that a change brought in, and those that it removed, by a short hunt in the reference."""

from __future__ import annotations

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from sby_start.design.model import DesignModel
from sby_start.judging.judge import Judge
from sby_start.options import HuntOptions
from sby_start.pipeline.checkpoint import Checkpoint
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.stages import Stages
from sby_start.report.records import Change, Comparison, Report
from sby_start.report.store import save_report
from start_engine.errors import InputError, ToolError

_SHARE = 1 / 10
"""Of the time limit."""
_MOST_SECONDS = 7.5
"""The sweep has found most of what it will by then, and the hunt itself is over."""
_UNFINISHED = "The hunt in the reference was cut short, so more findings may have come or gone."


def seconds_for_turnover(options: HuntOptions) -> float:
    return 0 if options.first else min(_SHARE * options.time_limit, _MOST_SECONDS)


async def with_turnover(
    report: Report, comparison: Comparison | None, design: DesignModel, judge: Judge, options: HuntOptions
) -> Report:
    """A finished hunt's report, with its comparison. Ctrl-C is not listened for once this is over."""
    if comparison is None or comparison.result == "equivalent" or judge.reference is None:
        return replace(report, comparison=comparison)
    began, earlier, their_judge = time.monotonic(), None, judge
    if report.ended in ("exhausted", "time-limit") and seconds_for_turnover(options):
        save_report(replace(report, comparison=comparison), options.output)
        earlier, their_judge = await _hunt_in_reference(design, judge, options)
    is_cut_short = not options.first and (earlier is None or earlier.ended != "exhausted")
    comparison = replace(
        comparison,
        brought_in=_only_in(report, judge, earlier),
        removed=_only_in(earlier, their_judge, report) if earlier else (),
        notes=comparison.notes + (_UNFINISHED,) * is_cut_short,
    )
    seconds = round(report.statistics.seconds + time.monotonic() - began, 3)
    return replace(report, comparison=comparison, statistics=replace(report.statistics, seconds=seconds))


async def _hunt_in_reference(
    design: DesignModel, judge: Judge, options: HuntOptions
) -> tuple[Report | None, Judge]:
    """With the design as its reference, and without PQE, whose findings come and go with the time."""
    assert judge.reference
    clock, reference = Clock(time.monotonic(), seconds_for_turnover(options)), judge.reference.design
    with tempfile.TemporaryDirectory(prefix="sby-start-") as scratch, clock.listening():
        options = replace(options, generators=("sweep",), reachable=(), output=Path(scratch))
        theirs = Judge(options, reference, design, judge.prover.workers, clock.search_end)
        try:
            if await clock.stage(theirs.start_pools(), clock.search_end) != "exhausted":
                return None, theirs
            stages = Stages(
                options, reference, theirs, clock, Checkpoint(""), (), lambda _: None, certifying=False
            )
            return await stages.run(), theirs
        except (InputError, ToolError):
            return None, theirs


def _only_in(report: Report, judge: Judge, other: Report | None) -> tuple[Change, ...]:
    """The proved findings that the other version was seen to refute, or that a whole hunt in it did not make.

    A set of values that has only grown or shrunk has another id, so for one of those it takes a run.
    """
    others = {finding.id for finding in other.findings} if other else set()
    is_complete = other is not None and other.ended == "exhausted"
    changes = []
    for finding in (each for each in report.findings if each.status == "proved"):
        notes = judge.ranking.notes[finding.id]
        is_missing = is_complete and not (finding.cubes or finding.id in others or notes.reference_agrees)
        if notes.reference_differs or is_missing:
            changes.append(Change(finding.id, finding.kind, finding.never))
    return tuple(changes)
