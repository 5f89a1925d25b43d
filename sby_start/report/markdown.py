"""A report as a short summary in Markdown, for the page of a CI job."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from sby_start.report import comparing, phrases
from sby_start.report.gates import reason_not_to_pass
from sby_start.report.reading import fold
from sby_start.report.records import Comparison, Report

_SHOWN = 10
_SHOWN_LINES = 5
_LONGEST_TEXT = 300


def as_markdown(report: Report, folder: Path) -> str:
    return "\n".join(_lines(report, folder)) + "\n"


def _lines(report: Report, folder: Path) -> Iterator[str]:
    yield from (f"## sby-start: {_code(report.model.top)}", "")
    if report.comparison:
        yield from _comparison(report.comparison, folder)
    if reason := reason_not_to_pass(report):
        yield from (f"**No pass:** {_code(reason)}", "")
    yield from (f"**{phrases.headline(report)}**", "")
    groups = [group for group in fold(report) if group.needs_a_look]
    for finding in (group.finding for group in groups[:_SHOWN]):
        place = f" at {_code(finding.source[0])}" if finding.source else ""
        yield f"- **{phrases.verdict(finding)}**: never {_code(finding.never)}{place}"
        yield from (f"  - {label}: {_code(text)}" for label, text in phrases.finding_facts(finding))
    if len(groups) > _SHOWN:
        yield f"- and {len(groups) - _SHOWN:,} more"
    yield from (f"- warning: {_code(warning)}" for warning in report.warnings[:_SHOWN_LINES])
    yield from ("", "<details><summary>The model</summary>", "")
    yield from (f"- {label}: {_code(text)}" for label, text in phrases.model_facts(report.model))
    yield from ("", "</details>")


def _comparison(comparison: Comparison, folder: Path) -> Iterator[str]:
    yield from (
        f"**{comparison.result}** (against {_code(comparison.reference)}): {_code(comparison.reason)}",
        "",
    )
    facts = [*comparing.facts(comparison), *(("changed", line) for line in comparison.source[:_SHOWN_LINES])]
    if comparison.testbench:
        facts.append(("test", str(folder / comparison.testbench)))
    yield from (f"- {label}: {_code(text)}" for label, text in (*facts, *comparing.turnover(comparison)))
    yield ""


def _code(text: str) -> str:
    """All that comes from the design goes into a code span, where nothing is markup, a link or a mention."""
    text = phrases.printable(text, _LONGEST_TEXT)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " if "`" in text or not text else ""
    return f"{fence}{padding}{text}{padding}{fence}"
