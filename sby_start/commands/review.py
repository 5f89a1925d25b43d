"""What a review takes from a run: files for a code host, and a gate on the comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from sby_start.files import write_atomically
from sby_start.report.records import Report
from start_engine.errors import InputError

_OPENING_BYTES = 512
"""Enough to hold the name of the tool that wrote a file."""


@dataclass(frozen=True)
class Review:
    """Each field is the flag of the same name."""

    sarif: Path | None = None
    markdown: Path | None = None
    require_equivalent: bool = False

    @classmethod
    def of(cls, flags: Mapping[str, Any]) -> Review:
        """Refuses now what would fail, or destroy a file, after the hunt."""
        review = cls(flags["sarif"], flags["markdown"], flags["require_equivalent"])
        if review.require_equivalent and not flags["reference"] and flags.get("against") is None:
            raise click.UsageError("--require-equivalent needs a version to compare with; add --against REV")
        if review.sarif and review.sarif == review.markdown:
            raise click.UsageError("--sarif and --markdown name the same file; name two")
        _check_replaceable(review.sarif, "--sarif", b'"name": "sby-start"')
        _check_replaceable(review.markdown, "--markdown", b"## sby-start: ")
        return review

    def publish(self, report: Report, folder: Path) -> None:
        if self.sarif:
            from sby_start.report.sarif import as_sarif
            from sby_start.report.store import load_directory

            write_atomically(self.sarif, as_sarif(report, load_directory(folder)))
        if self.markdown:
            from sby_start.report.markdown import as_markdown

            write_atomically(self.markdown, as_markdown(report, folder))

    def is_failed_by(self, report: Report) -> bool:
        return (
            self.require_equivalent
            and report.comparison is not None
            and report.comparison.result == "differs"
        )

    def reason_not_to_pass(self, report: Report) -> str | None:
        if self.require_equivalent and report.comparison and report.comparison.result == "undecided":
            return f"--require-equivalent is not met: {report.comparison.reason}"
        return None


def _check_replaceable(path: Path | None, flag: str, mark: bytes) -> None:
    if path and path.is_dir():
        raise InputError(f"{flag} {path}: is a folder; name a file")
    if path and path.is_file():
        with path.open("rb") as file:
            opening = file.read(_OPENING_BYTES)
        if opening and mark not in opening:
            raise InputError(
                f"{flag} {path}: would be overwritten, and is not an earlier result; name another"
            )
