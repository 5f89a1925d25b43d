"""The comparison with the reference, which comes before the search and may make it needless."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

from sby_start.comparison.answer import Answer, at_a_glance, in_words
from sby_start.comparison.matching import Matching, Version
from sby_start.design.model import DesignModel
from sby_start.judging.judge import Judge
from sby_start.options import GENERATORS, HuntOptions
from sby_start.pipeline.baseline import Baseline
from sby_start.pipeline.clock import Clock
from sby_start.report.phrases import count
from sby_start.report.records import Comparison
from start_engine.equivalence.decide import Decision, decide
from start_engine.errors import JobLost, ToolError

_SHARE = 0.4
"""Of the time for searching. What is decided is mostly decided at once, and leaves the rest to the hunt."""
_SHARE_WITH_FIRST, _SECONDS_WITH_FIRST = 0.15, 3.0
"""`--first` asks for a finding, and soon."""


async def compare(baseline: Baseline, options: HuntOptions, judge: Judge, clock: Clock) -> Answer:
    """The judge must have a first state, or any two designs would be equivalent."""
    began = time.monotonic()
    if baseline.aligned is None:
        return Answer(Comparison("undecided", "none of the design's files was there yet", baseline.name))
    ours, theirs = (Version(source, DesignModel(source, options.init)) for source in baseline.aligned)
    matching = Matching(ours, theirs)
    plain = at_a_glance(matching)
    answer = Answer(plain) if plain else await _search(matching, options, judge, clock)
    comparison = answer.comparison
    if comparison.result == "equivalent" and ours.symbols.assumptions:
        comparison = await _unless_runs_end(comparison, judge, clock)
    notes, seconds = (*comparison.notes, *theirs.source.notes), round(time.monotonic() - began, 3)
    return Answer(replace(comparison, reference=baseline.name, notes=notes, seconds=seconds), answer.evidence)


def ends_hunt(comparison: Comparison, options: HuntOptions, design: DesignModel) -> bool:
    """A hunt that was asked for anything of its own goes on: the reference may be just as wrong."""
    asked = options.reachable or options.kinds or options.generators != GENERATORS or options.resume
    is_needed = asked or design.symbols.covers or not options.end_when_equivalent
    return comparison.result == "equivalent" and not is_needed


async def _search(matching: Matching, options: HuntOptions, judge: Judge, clock: Clock) -> Answer:
    left = clock.search_end - time.monotonic()
    seconds = min(_SHARE_WITH_FIRST * left, _SECONDS_WITH_FIRST) if options.first else _SHARE * left
    job = partial(decide, matching.pair(), seconds, options.seed)
    decisions: list[Decision] = []

    async def run() -> None:
        decisions.append(await judge.prover.workers.run("comparison", seconds, job))

    try:
        ended = await clock.stage(run(), clock.search_end)
    except (JobLost, ToolError) as error:
        return Answer(Comparison("undecided", f"the comparison failed: {error}"))
    if not decisions:
        return Answer(
            Comparison("undecided", "it was interrupted" if ended == "interrupted" else "time ran out")
        )
    witness = decisions[0].witness
    return Answer(in_words(matching, decisions[0], options), (matching, witness) if witness else None)


async def _unless_runs_end(comparison: Comparison, judge: Judge, clock: Clock) -> Comparison:
    """Assumptions that end every run would make all that comes later equal."""
    if await clock.stage(judge.measure_runs(), clock.search_end) != "exhausted":
        return Comparison("undecided", "the assumptions could not be checked in time")
    if judge.longest_run is None:
        return comparison
    reason = f"the assumptions end every run after {count(judge.longest_run, 'cycle')}; loosen them"
    return Comparison("undecided", reason, depth=judge.longest_run)
