"""Whether a hunt found a known bug. A finding shows the bug if the fixed design makes it unwanted."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from sby_start import Finding, HuntOptions, Report, ToolError, check, hunt
from sby_start.report.reading import fold

_LINES_AT_FAULT = {"state": 0, "overflow": 2}


def _whole(report: Report) -> Report:
    if report.ended == "interrupted":
        raise KeyboardInterrupt
    return report


def first_unwanted(options: HuntOptions) -> tuple[Finding | None, float]:
    """The leading unwanted finding of a hunt that stops at the first, and the seconds that it took."""
    report = _whole(hunt(replace(options, first=True)))
    return next(
        (each for each in report.findings if each.verdict == "unwanted"), None
    ), report.statistics.seconds


def judged_findings(options: HuntOptions, fixed: Sequence[Path]) -> tuple[Report, set[str]]:
    """A hunt with no hint, and the ids of its findings that the fix makes unwanted."""
    report = _whole(hunt(options))
    try:
        checked = _whole(check(options.output, fixed, time_limit=options.time_limit)).findings
    except ToolError:
        checked = ()
    return report, {each.id for each in checked if each.verdict == "unwanted"}


def place_of_bug(
    report: Report, unwanted: Collection[str], lines: Collection[str] = ()
) -> tuple[int, Finding] | None:
    """The first entry of the list that shows the bug, with its place. An entry is a cause with what follows.

    A finding other than a lost state also shows the bug if the line that it gives first is among `lines`. An
    overflow may do so by its second too, which declares what is too narrow.
    """
    for place, entry in enumerate(fold(report), 1):
        for finding in (entry.finding, *entry.consequences):
            cited = finding.source[: _LINES_AT_FAULT.get(finding.kind, 1)]
            if finding.id in unwanted or any(line in lines for line in cited):
                return place, entry.finding
    return None


def rank_of_bug(options: HuntOptions, fixed: Sequence[Path]) -> int | None:
    found = place_of_bug(*judged_findings(options, fixed))
    return found[0] if found else None
