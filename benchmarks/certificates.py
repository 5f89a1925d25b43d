"""Count what the hunts of `benchmarks.front_end_hunts` certified, and have their certificates checked.

    python -m benchmarks.certificates REPORTS [--certifaiger CHECK]

CHECK is the `check` script of a build of Certifaiger. The added time is that from the end of the search until
the certificate was whole. Tests are made meanwhile, so it is an upper bound.
"""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.timing import print_table
from sby_start import Finding, load_report
from sby_start.checker.certificate import FOLDER

_HEADING = "Design, High and medium certified, Low certified, Added time, verify, Witnesses accepted"


class Share(NamedTuple):
    part: float
    whole: float

    def __str__(self) -> str:
        return f"{self.part:g} of {self.whole:g}"


class Row(NamedTuple):
    leading: Share
    low: Share
    seconds: Share
    verified: Share
    accepted: Share


@click.command(help=__doc__)
@click.argument("reports", type=click.Path(exists=True, path_type=Path))
@click.option("--certifaiger", type=click.Path(exists=True, path_type=Path))
def main(reports: Path, certifaiger: Path | None) -> None:
    folders = sorted(path.parent for path in reports.glob("*/report.json"))
    rows = {folder.name: _measured(folder, certifaiger) for folder in folders}
    rows["all"] = Row(*map(_total, zip(*rows.values(), strict=True)))
    cells = (
        (name, leading, low, f"{seconds.part / seconds.whole:.0%}", *checks)
        for name, (leading, low, seconds, *checks) in rows.items()
    )
    print_table("Proved findings", _HEADING.split(", "), cells)


def _measured(folder: Path, certifaiger: Path | None) -> Row:
    report = load_report(folder)
    proved = [finding for finding in report.findings if finding.status == "proved"]
    added = report.statistics.certifying_seconds
    witnesses = sorted((folder / FOLDER).glob("*witness.ai[gw]")) if certifaiger else []
    return Row(
        leading=_certified([finding for finding in proved if finding.priority != "low"]),
        low=_certified([finding for finding in proved if finding.priority == "low"]),
        seconds=Share(added, report.statistics.seconds - added),
        verified=Share(_passes(sys.executable, "-m", "sby_start", "verify", folder), 1),
        accepted=_total(Share(_passes(certifaiger, _model_of(each), each), 1) for each in witnesses),
    )


def _certified(findings: Sequence[Finding]) -> Share:
    return Share(sum(finding.certified for finding in findings), len(findings))


def _model_of(witness: Path) -> Path:
    return witness.with_name(witness.stem.replace("witness", "model.aig"))


def _passes(*command: object) -> bool:
    return subprocess.run(list(map(str, command)), capture_output=True, check=False).returncode == 0


def _total(shares: Iterable[Share]) -> Share:
    listed = list(shares)
    return Share(sum(share.part for share in listed), sum(share.whole for share in listed))


if __name__ == "__main__":
    main()
