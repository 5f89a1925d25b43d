"""The process behind an `[engines] start` line. Only the hook in `sby_start.sby` calls it."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from sby_start.commands.flags import PATH, hunt_flags, hunt_options, is_given
from sby_start.commands.hunt import hunt_aloud
from sby_start.commands.outcome import conclude
from sby_start.commands.review import Review
from sby_start.files import write_atomically
from sby_start.options import HuntOptions
from sby_start.report import comparing, holes, phrases
from sby_start.report.folder import PAGE
from sby_start.report.gates import FEW_CYCLES, Gate, failing, reason_not_to_pass
from sby_start.report.reading import fold
from sby_start.report.records import Comparison, Finding, Report

_SUMMARISED = 5
_SHORTEST_HUNT = 1.0


@click.command("start", add_help_option=False, options_metavar="[the options of `sby-start hunt`]")
@click.argument("folder", type=PATH, metavar="")
@hunt_flags
def engine(folder: Path, fail_on: Gate, **flags: Any) -> None:
    """Hunt in the task that `folder/task.json` describes, and answer in `folder/result.json`."""
    task = json.loads((folder / "task.json").read_text())
    options = _for_task(hunt_options(flags, fail_on), task, folder)
    cycles = min(FEW_CYCLES, task["depth"] or FEW_CYCLES)
    review = Review.of(flags)
    report = hunt_aloud(options)
    failed = bool(failing(report, fail_on)) or review.is_failed_by(report)
    if failed or not (reason_not_to_pass(report, cycles) or review.reason_not_to_pass(report)):
        result = {"failed": failed, **_result(report, fail_on, options.output, workdir=folder.parent)}
        write_atomically(folder / "result.json", json.dumps(result))
    conclude(report, options.output, fail_on, review, cycles)


def _for_task(options: HuntOptions, task: dict[str, Any], folder: Path) -> HuntOptions:
    copies = folder.parent / "src"

    def located(path: Path) -> Path:
        """The copy that the [files] section made, if there is one."""
        return copies / path if (copies / path).exists() else path

    time_limit = options.time_limit
    if task["deadline"] is not None and not is_given("time_limit"):
        # The other engines may be waiting for this one's job slot, so half is left to them.
        time_limit = min(time_limit, max(_SHORTEST_HUNT, (task["deadline"] - time.time()) / 2))
    design = replace(
        options.design,
        script=tuple(task["script"]),
        script_dir=copies,
        source_names=task["names"],
        multiclock=options.design.multiclock or task["multiclock"],
    )
    return replace(
        options,
        design=design,
        reference=tuple(map(located, options.reference)),
        coverage=tuple(map(located, options.coverage)),
        waivers=options.waivers and located(options.waivers),
        time_limit=time_limit,
        output=options.output if is_given("output") else folder,
    )


def _result(report: Report, gate: Gate, output: Path, workdir: Path) -> dict[str, Any]:
    failures = failing(report, gate)
    leading = [group.finding for group in fold(replace(report, findings=tuple(failures)))]
    summary = list(_comparison(report.comparison, output)) if report.comparison else []
    summary.append(f"start: {phrases.headline(report)} See {output / PAGE}")
    for finding in leading[:_SUMMARISED]:
        place = f" at {finding.source[0]}" if finding.source else ""
        summary.append(f"  {finding.verdict}: never {phrases.printable(finding.never, 200)}{place}")
        summary.extend(f"    {label}: {text}" for label, text in phrases.finding_facts(finding))
        if finding.testbench:
            summary.append(f"    testbench: {output / finding.testbench}")
    if len(leading) > _SUMMARISED:
        summary.append(f"  and {phrases.count(len(leading) - _SUMMARISED, 'more finding')}")
    if report.coverage_summary:
        summary.append(f"start: {holes.headline(report)}")
    summary.extend(f"  warning: {warning}" for warning in report.warnings[:_SUMMARISED])
    return {
        "summary": [phrases.printable(line) for line in summary],
        "findings": [_row(finding, Path(os.path.relpath(output, workdir))) for finding in leading],
    }


def _comparison(comparison: Comparison, output: Path) -> Iterator[str]:
    yield f"start: {comparing.sentence(comparison)}"
    yield from (f"  changed: {line}" for line in comparison.source[:_SUMMARISED])
    if comparison.testbench:
        yield f"  testbench: {output / comparison.testbench}"


def _row(finding: Finding, output: Path) -> dict[str, str]:
    waveform = finding.be_test and finding.be_test.waveform
    return {
        "id": finding.id,
        "source": finding.source[0] if finding.source else "",
        "testbench": str(output / finding.testbench) if finding.testbench else "",
        "waveform": str(output / waveform) if waveform else "",
    }
