"""Whether a hunt found a known bug. A finding shows the bug if the fixed design reaches one of its states."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sby_start import Finding, HuntOptions, Report, check, hunt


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


def findings_of_bug(options: HuntOptions, fixed: Sequence[Path]) -> list[Finding]:
    """Hunt with no hint, and return those of its findings that show the bug, as they were ranked."""
    findings = _whole(hunt(options)).findings
    checked = _whole(check(options.output, fixed, time_limit=options.time_limit))
    unwanted = {each.id for each in checked.findings if each.verdict == "unwanted"}
    return [finding for finding in findings if finding.id in unwanted]


def rank_of_bug(options: HuntOptions, fixed: Sequence[Path]) -> int | None:
    return next((finding.rank for finding in findings_of_bug(options, fixed)), None)
