"""The report as one HTML page."""

from __future__ import annotations

from pathlib import Path

from sby_start.report.records import Report


def write_html(report: Report, folder: Path) -> None:
    """Write `report.html` into the folder."""
