"""What fails a run, and when finding nothing is no pass."""

from __future__ import annotations

from typing import Literal, get_args

from sby_start.report.records import Finding, Report

Gate = Literal["unwanted", "high", "suspect"]
GATES: tuple[Gate, ...] = get_args(Gate)
FEW_CYCLES = 100
"""Assumptions that end every run sooner are a mistake. Later, they may just keep a counter from wrapping."""


def failing(report: Report, gate: Gate) -> list[Finding]:
    """What fails a run. A bounded or sampled suspect never does: it comes and goes with the seed.

    Suspects of a kind other than `state` count only if `--kinds` names it.
    """

    def fails(finding: Finding) -> bool:
        if finding.verdict != "suspect":
            return finding.verdict == "unwanted"
        counts = (
            finding.kind in (report.kinds or ("state",))
            and finding.status == "proved"
            and not finding.sampled
        )
        return counts and (gate == "suspect" or (gate, finding.priority) == ("high", "high"))

    return list(filter(fails, report.findings))


def reason_not_to_pass(report: Report, cycles: int = FEW_CYCLES) -> str | None:
    """Why it means nothing if no finding fails the gate. The assumptions must allow a run of `cycles`."""
    if report.ended in ("interrupted", "running"):
        return "the run was interrupted, so it does not count as a pass"
    if report.ended == "failed":
        return f"the run does not count as a pass: {report.failure}"
    if report.longest_run is not None and report.longest_run < cycles:
        return (
            f"the run does not count as a pass: no run is longer than {report.longest_run} cycles; "
            "loosen the assumptions that the warning names"
        )
    return None
