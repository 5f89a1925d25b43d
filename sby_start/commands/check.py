"""`sby-start check`"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from sby_start.commands import flags
from sby_start.commands.deadline import backstop
from sby_start.commands.outcome import conclude
from sby_start.commands.review import Review
from sby_start.report import terminal
from sby_start.report.gates import Gate
from sby_start.report.store import load_sources
from start_engine.errors import ToolError


@click.command(short_help="Replay a hunt's findings against a fix.")
@click.argument("folder", type=flags.PATH, metavar="DIR")
@click.argument("more", nargs=-1, type=flags.PATH, metavar="--reference FILE...")
@flags.reference
@flags.time_limit
@flags.fail_on
@flags.review_flags
def check(folder: Path, more: tuple[Path, ...], time_limit: float, fail_on: Gate, **given: Any) -> None:
    """Replay the findings in DIR against a corrected design, without hunting again.

    A finding whose state the fix reaches becomes unwanted, and gets a testbench that exposes the
    bug. One that holds for the fix too becomes wanted. The report in DIR is updated. The exit code
    is that of `hunt`, so 1 means that the fix reaches a state that the hunted design had lost.

    \b
    Example:
      sby-start check start_out --reference fifo_fixed.v
    """
    reference = given["reference"]
    if not reference:
        raise click.UsageError("name the corrected design with --reference FILE")
    review = Review.of(given)
    from sby_start.pipeline.check import replay

    with backstop(time_limit):
        report = replay(folder, (*reference, *more), time_limit=time_limit)
    if report is None:
        raise ToolError(f"the check was interrupted, so it does not count as a pass; {folder} is as it was")
    terminal.show(terminal.opening_lines(report, folder, load_sources(folder)))
    conclude(report, folder, fail_on, review)
