"""`sby-start explain`"""

from __future__ import annotations

from pathlib import Path

import click

from sby_start.commands.flags import PATH
from sby_start.report import terminal
from sby_start.report.reading import find
from sby_start.report.store import load_report, load_sources


@click.command(short_help="Show one finding in full.")
@click.argument("folder", type=PATH, metavar="DIR")
@click.argument("key", metavar="ID")
def explain(folder: Path, key: str) -> None:
    """Show what never happens, why that looks wrong, which lines keep it away, and how to see it.

    DIR is the output folder of a hunt. ID is a finding's id, the start of one, or its rank.

    \b
    Example:
      sby-start explain start_out 1
    """
    report = load_report(folder)
    terminal.show(terminal.explanation_lines(report, find(report, key), folder, load_sources(folder)))
