"""Verilog in, a report out."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from sby_start.coverage.points import read_coverage
from sby_start.design.sources import start_reading
from sby_start.options import HuntOptions
from sby_start.pipeline.baseline import reading_baseline
from sby_start.report.records import Report
from start_engine.errors import ToolError


def hunt(options: HuntOptions, on_progress: Callable[[Report], None] | None = None) -> Report:
    """Find what a design never does, and write the report and its tests to `options.output`.

    `on_progress` is given the report so far, about twice a second. After Ctrl-C or SIGTERM the report holds
    what was proved until then. Bad input raises `DesignError` or `InputError`, and touches no earlier result.
    A hunt that could not search, and has nothing unwanted to show, raises `ToolError`.
    """
    report = read_and_hunt(options, on_progress)
    if report.failure and not any(finding.verdict == "unwanted" for finding in report.findings):
        raise ToolError(report.failure)
    return report


def read_and_hunt(options: HuntOptions, on_progress: Callable[[Report], None] | None) -> Report:
    """The same, but a hunt that has failed returns what it has."""
    began = time.monotonic()
    seconds = 0.9 * options.time_limit
    files = [read_coverage(path) for path in dict.fromkeys(options.coverage)]
    reading = start_reading(replace(options.design, with_sites=True) if files else options.design, seconds)
    with reading_baseline(options, seconds) as baseline_for:
        # This takes as long to import as a small design takes to read, so it waits until Yosys is under way.
        from sby_start.kinds.finder import import_kinds
        from sby_start.pipeline.launch import hunt_in

        import_kinds()
        source = reading()
        tell = on_progress or (lambda _report: None)
        return hunt_in(source, baseline_for(source), files, options, began, tell)
