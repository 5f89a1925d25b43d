"""How a command that makes a report ends: what it prints last, and its exit code."""

from __future__ import annotations

from pathlib import Path

import click

from sby_start.report import phrases, terminal
from sby_start.report.records import Report
from sby_start.report.review import Gate, failing
from sby_start.report.store import load_sources
from start_engine.errors import ToolError


def conclude(report: Report, folder: Path, gate: Gate) -> None:
    """Print the result. Exit 1 if it fails the gate, and 2 if it is too incomplete to pass."""
    terminal.show(terminal.result_lines(report, folder, load_sources(folder)))
    if failures := failing(report, gate):
        if suspects := [finding for finding in failures if finding.verdict == "suspect"]:
            advice = "mend the design, or accept them with `sby-start waive`"
            terminal.show(
                [f"Failed by --fail-on {gate}: {phrases.count(len(suspects), 'suspect')}; {advice}."]
            )
        raise click.exceptions.Exit(1)
    if report.ended in ("interrupted", "running"):
        raise ToolError("the run was interrupted, so it does not count as a pass")
