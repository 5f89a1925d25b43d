"""What the terminal shows while a hunt runs."""

from __future__ import annotations

import shutil
from pathlib import Path

import click

from sby_start.report import phrases, terminal
from sby_start.report.records import Finding, Report
from sby_start.report.store import load_sources

_BAR_WIDTH = 20
_ERASE_LINE = "\r\x1b[K"


class Progress:
    """Prints the comparison and the model once, then each notable finding as it is proved.

    On a terminal a status line follows them. All but those two goes to standard error, so that
    standard output holds the result alone.
    """

    def __init__(self, time_limit: float, folder: Path) -> None:
        self._folder = folder
        self._time_limit = time_limit
        self._live = terminal.is_terminal(err=True)
        self._model_shown = False
        self._announced: set[str] = set()

    def __enter__(self) -> Progress:
        self._set_status("Reading the design ...")
        return self

    def __exit__(self, *_exception: object) -> None:
        self._set_status("")

    def update(self, report: Report) -> None:
        self._set_status("")
        self.show_model(report)
        for finding in report.findings[: terminal.SHOWN]:
            if self._is_news(finding):
                self._announced.add(finding.id)
                never = phrases.printable(finding.never, 100)
                line = f"{report.statistics.seconds:5.1f} s  proved: never {never}"
                terminal.show([click.style(line, dim=True)], err=True)
        self._set_status(self._status(report))

    def show_model(self, report: Report) -> None:
        if not self._model_shown:
            self._model_shown = True
            sources = load_sources(self._folder) if report.comparison else {}
            terminal.show(terminal.opening_lines(report, self._folder, sources))

    def finish(self, report: Report) -> None:
        """Leave the screen ready for the result."""
        self._set_status("")
        self.show_model(report)
        if self._announced:
            terminal.show([""], err=True)

    def _is_news(self, finding: Finding) -> bool:
        notable = finding.verdict == "unwanted" or (finding.verdict, finding.priority) == ("suspect", "high")
        fresh = finding.id not in self._announced and len(self._announced) < terminal.SHOWN
        return notable and fresh and finding.status == "proved" and not finding.caused_by

    def _status(self, report: Report) -> str:
        done = report.statistics
        filled = round(_BAR_WIDTH * min(1.0, done.seconds / self._time_limit))
        return (
            f"[{'#' * filled:-<{_BAR_WIDTH}}] {done.seconds:.0f}/{self._time_limit:.0f} s"
            f"  {phrases.tally(report.findings) or 'no findings yet'}"
            f"  |  {phrases.count(done.targets, 'target')}, {done.proved:,} proved, {done.refuted:,} refuted"
        )

    def _set_status(self, text: str) -> None:
        if self._live:
            width = shutil.get_terminal_size().columns - 1
            click.echo(_ERASE_LINE + text[:width], err=True, nl=False)
