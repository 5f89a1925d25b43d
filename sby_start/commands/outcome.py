"""How a command that makes a report ends: what it prints last, and its exit code."""

from __future__ import annotations

from pathlib import Path

import click

from sby_start.commands.review import Review
from sby_start.report import phrases, terminal
from sby_start.report.gates import FEW_CYCLES, Gate, failing, reason_not_to_pass
from sby_start.report.records import Report
from sby_start.report.store import load_sources
from start_engine.errors import ToolError


def conclude(report: Report, folder: Path, gate: Gate, review: Review, cycles: int = FEW_CYCLES) -> None:
    """Print the result. Exit 1 if it fails the gate, and 2 if it is too incomplete to pass."""
    if report.ended == "interrupted" and not report.registers:
        raise ToolError("the run was interrupted before it began, so it does not count as a pass")
    terminal.show(terminal.result_lines(report, folder, load_sources(folder)))
    review.publish(report, folder)
    if review.is_failed_by(report):
        terminal.show(["Failed by --require-equivalent: the design differs from the reference."])
        raise click.exceptions.Exit(1)
    if failures := failing(report, gate):
        if suspects := [finding for finding in failures if finding.verdict == "suspect"]:
            advice = "mend the design, or accept them with `sby-start waive`"
            terminal.show(
                [f"Failed by --fail-on {gate}: {phrases.count(len(suspects), 'suspect')}; {advice}."]
            )
        raise click.exceptions.Exit(1)
    if reason := reason_not_to_pass(report, cycles) or review.reason_not_to_pass(report):
        raise ToolError(reason)
