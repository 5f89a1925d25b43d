"""A report as a reader meets it: consequences folded under their causes, and source lines looked up."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sby_start.report.records import VERDICTS, Finding, Report
from start_engine.errors import InputError

Sources = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Group:
    """A finding, with those that follow from it."""

    finding: Finding
    consequences: list[Finding]

    @property
    def needs_a_look(self) -> bool:
        members = (self.finding, *self.consequences)
        return any(each.verdict != "wanted" and each.priority != "low" for each in members)


@dataclass(frozen=True)
class SourceLine:
    number: int
    text: str


def fold(report: Report) -> list[Group]:
    """The findings in rank order. One that is graver than its cause leads a group of its own."""
    by_id = {finding.id: finding for finding in report.findings}
    roots = {finding.id: _root(finding, by_id) for finding in report.findings}
    groups = {each.id: Group(each, []) for each in report.findings if roots[each.id] is each}
    for finding in report.findings:
        if finding.id not in groups:
            groups[roots[finding.id].id].consequences.append(finding)
    return list(groups.values())


def _root(finding: Finding, by_id: Mapping[str, Finding]) -> Finding:
    chain = [finding]
    while (cause := by_id.get(chain[-1].caused_by or "")) and not _is_graver(chain[-1], cause):
        if cause in chain:  # Findings that follow from each other go under the best ranked of them.
            return min(chain[chain.index(cause) :], key=lambda each: each.rank)
        chain.append(cause)
    return chain[-1]


def _is_graver(finding: Finding, other: Finding) -> bool:
    return VERDICTS.index(finding.verdict) < VERDICTS.index(other.verdict)


def find(report: Report, key: str) -> Finding:
    """The finding with this id, this rank, or an id that starts this way."""
    key = key.lower()
    matches = (
        [finding for finding in report.findings if finding.id == key]
        or [finding for finding in report.findings if str(finding.rank) == key]
        or [finding for finding in report.findings if len(key) >= 4 and finding.id.startswith(key)]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(f"{key} starts several ids ({_ids(matches)}); give more of it")
    if not report.findings:
        raise InputError(f"there is no finding {key}: this report has none at all")
    raise InputError(f"there is no finding {key}; give a rank, or an id such as {_ids(report.findings)}")


def _ids(findings: Sequence[Finding]) -> str:
    return ", ".join(finding.id for finding in findings[:5])


def split_location(location: str) -> tuple[str, int]:
    """The file and line of `file:line`. The line is 0 if there is none."""
    file, _, line = location.rpartition(":")
    return (file, int(line)) if file and line.isdecimal() else (location, 0)


def excerpt(sources: Sources, location: str, context: int = 0) -> list[SourceLine]:
    """The cited line amid `context` lines either side, less their common indent. Empty if not kept."""
    file, cited = split_location(location)
    lines = sources.get(file, ())
    if not 1 <= cited <= len(lines):
        return []
    numbers = range(max(1, cited - context), min(len(lines), cited + context) + 1)
    texts = [lines[number - 1].expandtabs(4).rstrip() for number in numbers]
    indent = min((len(text) - len(text.lstrip()) for text in texts if text), default=0)
    return [SourceLine(number, text[indent:]) for number, text in zip(numbers, texts, strict=True)]
