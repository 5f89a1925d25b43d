"""A report as text: the model, the leading findings, and one finding in full."""

from __future__ import annotations

import os
import shlex
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from sby_start.report import comparing, holes, phrases
from sby_start.report.folder import PAGE
from sby_start.report.gates import reason_not_to_pass
from sby_start.report.phrases import printable
from sby_start.report.reading import Group, Sources, excerpt, fold, split_location
from sby_start.report.records import Comparison, Finding, Model, Report

SHOWN = 10
_SHOWN_PLACES = 2
_SHOWN_CHANGED_LINES = 5
_SHOWN_CONSEQUENCES = 2
_SHOWN_WARNINGS = 10
_SHOWN_TESTS = 5
_LONGEST_TEXT = 200
_COLOURS = {"unwanted": "red", "suspect": "yellow", "wanted": "green"}
_ANSWER_COLOURS = {"differs": "red", "undecided": "yellow", "equivalent": "green"}


def show(lines: Iterable[str], *, err: bool = False) -> None:
    """Print the lines, in colour only on a terminal and when NO_COLOR is not set."""
    colour = is_terminal(err=err) and not os.environ.get("NO_COLOR")
    click.echo("\n".join(lines), err=err, color=colour)


def is_terminal(*, err: bool = False) -> bool:
    return (sys.stderr if err else sys.stdout).isatty() and os.environ.get("TERM") != "dumb"


def opening_lines(report: Report, folder: Path, sources: Sources) -> Iterator[str]:
    """The comparison, if there is one, and the model under which it and the findings hold."""
    if report.comparison:
        yield from _comparison(report.comparison, folder, sources)
        yield ""
    yield from model_lines(report.model)


def _comparison(comparison: Comparison, folder: Path, sources: Sources) -> Iterator[str]:
    answer = click.style(
        printable(comparing.title(comparison)), fg=_ANSWER_COLOURS[comparison.result], bold=True
    )
    yield f"{answer}: {printable(comparison.reason)}"
    yield from (_labelled(label, text, indent=2) for label, text in comparing.facts(comparison))
    yield from (
        _cited("changed", line, sources, indent=2) for line in comparison.source[:_SHOWN_CHANGED_LINES]
    )
    if file := comparison.testbench or (comparison.be_test and comparison.be_test.waveform):
        yield _labelled("test", str(folder / file), indent=2)


def model_lines(model: Model) -> Iterator[str]:
    yield click.style(f"Model of {printable(model.top)}", bold=True)
    yield from (_labelled(label, text, indent=2) for label, text in phrases.model_facts(model))
    yield ""


def result_lines(report: Report, folder: Path, sources: Sources) -> Iterator[str]:
    """The leading findings of high and medium priority, a count of the rest, and where to read on."""
    groups = fold(report)
    shown = [group for group in groups if group.needs_a_look][:SHOWN]
    for group in shown:
        yield from _brief(group, folder, sources)
        yield ""
    seen = {finding.id for group in shown for finding in (group.finding, *group.consequences)}
    if shown and (rest := [finding for finding in report.findings if finding.id not in seen]):
        yield f"     ... and {len(rest):,} more: {phrases.tally(rest)}"
        yield ""
    if report.comparison and (changes := comparing.turnover(report.comparison)):
        yield click.style(printable(f"Findings beside {report.comparison.reference}"), bold=True)
        yield from (_labelled(label, printable(text, _LONGEST_TEXT), indent=2) for label, text in changes)
        yield ""
    yield from _coverage(report, folder)
    yield from _warnings(report, folder)
    if report.comparison and report.comparison.result != "equivalent":
        yield click.style(printable(f"Comparison: {comparing.title(report.comparison)}."), bold=True)
    elif not shown and reason_not_to_pass(report) is None and not report.ended_at_comparison:
        yield click.style(phrases.all_clear(report), fg="green", bold=True)
    yield click.style(phrases.headline(report), bold=True)
    yield printable(f"{phrases.coverage(report)} {phrases.ending(report)}")
    yield from (_labelled(label, text, indent=2) for label, text in phrases.settling(report))
    if certified := sum(finding.certified for finding in report.findings):
        command = shlex.join(["sby-start", "verify", str(folder)])
        yield _labelled("certified", f"{phrases.count(certified, 'finding')}: {command}", indent=2)
    yield _labelled("report", str(folder / PAGE), indent=2)
    if shown:
        command = shlex.join(["sby-start", "explain", str(folder), shown[0].finding.id])
        yield _labelled("details", command, indent=2)


def _coverage(report: Report, folder: Path) -> Iterator[str]:
    summary = report.coverage_summary
    if summary is None:
        return
    yield click.style(printable(f"Coverage of {', '.join(summary.scopes)}"), bold=True)
    titles = ("points", "hit", "unreachable", "reachable", "undecided", "before", "after", "with tests")
    for kind, *figures in (("", *titles), *holes.rows(summary)):
        cells = (f"{figure:>{max(len(title), 6)}}" for figure, title in zip(figures, titles, strict=True))
        yield _labelled(str(kind), "  ".join(cells), indent=2)
    for test in summary.tests[:_SHOWN_TESTS]:
        extent = f"{phrases.count(test.holes, 'hole')} in {phrases.count(test.cycles, 'cycle')}"
        yield _labelled("test", f"{folder / test.testbench} ({extent})", indent=2)
    if (hidden := len(summary.tests) - _SHOWN_TESTS) > 0:
        yield _labelled("", f"and {phrases.count(hidden, 'more test')}", indent=2)
    yield _labelled("written", f"{folder / summary.data_file} and {folder / summary.lcov_file}", indent=2)
    yield holes.headline(report)
    if summary.contradictions:
        yield click.style("Nothing is excluded: the model is wrong for this simulation.", fg="red", bold=True)
    yield ""


def explanation_lines(report: Report, finding: Finding, folder: Path, sources: Sources) -> Iterator[str]:
    """All that is known of one finding."""
    yield from model_lines(report.model)
    yield title(finding, limit=None)
    yield from (_labelled(label, text) for label, text in phrases.finding_facts(finding))
    yield _labelled("kind", finding.kind)
    yield _labelled("found by", finding.origin)
    if finding.certified:
        yield _labelled("certified", shlex.join(["sby-start", "verify", str(folder)]))
    for other in report.findings:
        if other.id == finding.caused_by:
            yield _labelled("cause", f"never {other.never}  [{other.id}]")
        elif other.caused_by == finding.id:
            yield _labelled("so also", f"never {other.never}  [{other.id}]")
    if cubes := [finding.after] if finding.after else finding.cubes:
        heading = "States with no way out" if finding.after else "States never entered"
        yield from _section(f"{heading} (most significant bit first; - is either value)")
    for cube in cubes:
        yield printable("  " + ", ".join(f"{register} = {bits}" for register, bits in cube.items()))
    for location in finding.source:
        role = "Kept away by" if location in finding.guards else "See also" if finding.guards else "Source"
        yield from _section(f"{role} {printable(location)}")
        yield from _listing(sources, location, context=3 if location in finding.guards else 1)
    yield from _section("How to see it")
    yield from _test_in_full(finding, folder)


def title(finding: Finding, limit: int | None = _LONGEST_TEXT) -> str:
    return "  ".join(
        [
            f"{finding.rank:>3}. " + click.style(f"never {printable(finding.never, limit)}", bold=True),
            click.style(phrases.verdict(finding), fg=_COLOURS[finding.verdict], bold=True),
            click.style(f"({phrases.proof(finding)})  [{finding.id}]", dim=True),
        ]
    )


def _brief(group: Group, folder: Path, sources: Sources) -> Iterator[str]:
    finding = group.finding
    yield title(finding)
    for label, text in phrases.finding_facts(finding):
        yield _labelled(label, printable(text, _LONGEST_TEXT))
    for location in (finding.guards or finding.source)[:_SHOWN_PLACES]:
        yield _cited("guard" if finding.guards else "source", location, sources)
    for consequence in group.consequences[:_SHOWN_CONSEQUENCES]:
        yield _labelled("so also", f"never {printable(consequence.never, _LONGEST_TEXT)}")
    if (hidden := len(group.consequences) - _SHOWN_CONSEQUENCES) > 0:
        yield _labelled("", f"and {phrases.count(hidden, 'more consequence')}")
    if (test := finding.be_test) and (file := finding.testbench or test.waveform):
        yield _labelled("test", f"{folder / file} ({test.kind.replace('-', ' ')})")
        if test.caveat:
            yield _labelled("", test.caveat)


def _cited(label: str, location: str, sources: Sources, indent: int = 5) -> str:
    code = "".join(printable(line.text, _LONGEST_TEXT) for line in excerpt(sources, location))
    place = _labelled(label, location, indent)
    return f"{place}  {click.style(code, fg='cyan')}" if code else place


def _test_in_full(finding: Finding, folder: Path) -> Iterator[str]:
    test = finding.be_test
    yield f"  This test {phrases.be_test(test)}." if test else "  No test was made for this finding."
    files = {
        "testbench": finding.testbench,
        "waveform": test and test.waveform,
        "stimulus": test and test.stimulus,
    }
    yield from (_labelled(label, str(folder / name), indent=2) for label, name in files.items() if name)


def _listing(sources: Sources, location: str, context: int) -> Iterator[str]:
    _, cited = split_location(location)
    for line in excerpt(sources, location, context):
        text = f"{line.number:>5} | {printable(line.text, _LONGEST_TEXT)}".rstrip()
        yield click.style(f">{text}", fg="cyan") if line.number == cited else f" {text}"


def _warnings(report: Report, folder: Path) -> Iterator[str]:
    for warning in report.warnings[:_SHOWN_WARNINGS]:
        yield click.style("warning: ", fg="yellow") + printable(warning)
    if (hidden := len(report.warnings) - _SHOWN_WARNINGS) > 0:
        yield f"... and {phrases.count(hidden, 'more warning')} in {folder / PAGE}"
    if report.warnings:
        yield ""


def _section(heading: str) -> Iterator[str]:
    yield ""
    yield click.style(heading, bold=True)


def _labelled(label: str, text: str, indent: int = 5) -> str:
    return " " * indent + click.style(f"{label:<10}", dim=True) + printable(text)
