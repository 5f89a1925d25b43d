"""Hunt in public designs with a known bug, with and without their fix as the reference.

    python -m benchmarks.real_bugs FOLDER [NAME...]

FOLDER holds `NAME/buggy/*` and `NAME/fixed/*`, and `bugs.tsv` with the columns `name`, `top`, `parameters`
(`A=1 B=2` or `-`) and `reset` (`--reset rst` or `--reset-n rst_n`). Needs Icarus Verilog.
"""

from __future__ import annotations

import csv
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from benchmarks.judging import first_unwanted, rank_of_bug
from sby_start.options import HuntOptions
from yosys_scripts import Design, Reset


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1)
@click.option("--time-limit", default=60.0, show_default=True)
@click.option("--hint/--no-hint", default=None, help="Run only with, or only without, the reference.")
def main(folder: Path, names: tuple[str, ...], time_limit: float, hint: bool | None) -> None:
    with (folder / "bugs.tsv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if not names or row["name"] in names]
    print(
        "| Bug | With the fix: first unwanted finding | Seconds | Testbench exposes it | Rank with no hint |"
    )
    print("|---|---|---|---|---|")
    for row in rows:
        buggy, fixed = (tuple(sorted((folder / row["name"] / side).iterdir())) for side in ("buggy", "fixed"))
        with tempfile.TemporaryDirectory() as scratch:
            options = HuntOptions(
                design=_design(row, buggy), time_limit=time_limit, output=Path(scratch, "out")
            )
            guided = _with_reference(replace(options, reference=fixed)) if hint is not False else ["", "", ""]
            blind = (rank_of_bug(options, fixed) or "not listed") if hint is not True else ""
        print(f"| {row['name']} | {' | '.join(guided)} | {blind} |", flush=True)


def _design(row: dict[str, str], files: tuple[Path, ...]) -> Design:
    flag, reset = row["reset"].split()
    parameters = dict(text.split("=", 1) for text in row["parameters"].split() if text != "-")
    return Design(files, row["top"], parameters, resets=(Reset(reset, active_low=flag == "--reset-n"),))


def _with_reference(options: HuntOptions) -> list[str]:
    finding, seconds = first_unwanted(options)
    if finding is None or finding.testbench is None:
        return ["none", f"{seconds:.1f}", ""]
    testbench = options.output / finding.testbench
    exposes = _passes(testbench, options.reference) and not _passes(testbench, options.design.files)
    return [f"`{finding.never}`".replace("|", "\\|"), f"{seconds:.1f}", "yes" if exposes else "no"]


def _passes(testbench: Path, files: Sequence[Path]) -> bool:
    program = testbench.with_suffix(".vvp")
    subprocess.run(["iverilog", "-g2012", "-o", program, testbench, *files], check=True, capture_output=True)
    return subprocess.run(["vvp", "-n", program], capture_output=True, check=False).returncode == 0


if __name__ == "__main__":
    main()
