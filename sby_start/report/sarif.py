"""A report as SARIF 2.1.0, which code hosts and editors show on the lines of the source."""

from __future__ import annotations

import json
import os
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sby_start.report import comparing, phrases
from sby_start.report.gates import reason_not_to_pass
from sby_start.report.reading import fold, split_location
from sby_start.report.records import Comparison, Finding, Report

Json = dict[str, Any]

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_RULES = {
    "state": "A state that the design never enters",
    "output": "A value that an output never has",
    "branch": "An arm that is never taken",
    "overflow": "A value that the source computes is dropped",
    "trap": "A state with no way out",
    "differs": "The design behaves differently from its reference",
}
_ROOT = "SRCROOT"
_WAIVED = "waived: "
_MOST_RELATED = 10


def as_sarif(report: Report, directory: Path) -> str:
    """`directory` is where the hunt ran. Paths count from the top of its repository, if it is in one."""
    places = _Places(directory)
    results = []
    if report.comparison and report.comparison.result == "differs":
        results.append(_difference(report.comparison, report, places))
    for group in fold(report):
        finding = group.finding
        if finding.verdict != "wanted" or finding.verdict_reason.startswith(_WAIVED):
            results.append(_finding(finding, group.consequences, report, places))
    failure = reason_not_to_pass(report)
    notices = [*report.warnings, *filter(None, [failure])]
    run = {
        "tool": {
            "driver": {
                "name": "sby-start",
                "version": metadata.version("sby-start"),
                "rules": [{"id": name, "shortDescription": {"text": text}} for name, text in _RULES.items()],
            }
        },
        "originalUriBaseIds": {_ROOT: {"uri": places.root.as_uri().removesuffix("/") + "/"}},
        "invocations": [
            {
                "executionSuccessful": failure is None,
                "toolExecutionNotifications": [
                    {"level": "warning", "message": _message([x])} for x in notices
                ],
            }
        ],
        "results": results,
        "properties": {"comparison": report.comparison.result} if report.comparison else {},
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"


class _Places:
    def __init__(self, directory: Path) -> None:
        self._directory = directory = directory.resolve()
        self.root = next(
            (each for each in (directory, *directory.parents) if (each / ".git").exists()), directory
        )

    def of(self, source: tuple[str, ...]) -> Json:
        """A result is shown on its first line, and points to the others."""
        locations = [self._location(each) for each in source[: 1 + _MOST_RELATED]]
        related = [{"id": number, **other} for number, other in enumerate(locations[1:], 1)]
        return {"locations": locations[:1], "relatedLocations": related}

    def _location(self, source: str) -> Json:
        name, line = split_location(source)
        path = (self._directory / name).resolve()
        artifact = {"uri": path.as_uri()}
        if path.is_relative_to(self.root):
            artifact = {"uri": quote(os.fsencode(path.relative_to(self.root))), "uriBaseId": _ROOT}
        return {"physicalLocation": {"artifactLocation": artifact, "region": {"startLine": max(line, 1)}}}


def _difference(comparison: Comparison, report: Report, places: _Places) -> Json:
    assert comparison.output
    lines = [f"This {comparing.sentence(comparison)}"]
    lines += [f"{label}: {text}" for label, text in comparing.facts(comparison)]
    return {
        "ruleId": "differs",
        "level": "warning",
        "message": _message(lines),
        **places.of(comparison.source),
        **_identity(report, "differs", comparison.output.name),
    }


def _finding(finding: Finding, consequences: list[Finding], report: Report, places: _Places) -> Json:
    lines = [f"Never {finding.never} ({phrases.verdict(finding)}; {phrases.proof(finding)})."]
    lines += [f"{label}: {text}" for label, text in phrases.finding_facts(finding)]
    lines += [f"so also: never {other.never}" for other in consequences[:_MOST_RELATED]]
    is_grave = finding.status == "proved" and finding.priority != "low"
    waiver = {
        "kind": "external",
        "status": "accepted",
        "justification": finding.verdict_reason[len(_WAIVED) :],
    }
    return {
        "ruleId": finding.kind,
        "level": "error" if finding.verdict == "unwanted" else "warning" if is_grave else "note",
        "message": _message(lines),
        **places.of(finding.source),
        **_identity(report, finding.kind, finding.id),
        "suppressions": [waiver] if finding.verdict == "wanted" else [],
    }


def _identity(report: Report, rule: str, key: str) -> Json:
    """Made from names and values alone, so it stays when lines move."""
    return {"partialFingerprints": {"sbyStartFinding/v1": f"{report.model.top}/{rule}/{key}"}}


def _message(lines: list[str]) -> Json:
    """In SARIF's plain text, a brace would open a placeholder and `[a](b)` would be a link."""
    text = "\n".join(map(phrases.printable, lines))
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "] (")}
