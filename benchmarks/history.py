"""Hunt with no hint in the version before each of some real fixes, and rank the finding that shows the bug.

    python -m benchmarks.history FOLDER [NAME...]

FOLDER holds `NAME/buggy/*` and `NAME/fixed/*`, and `history.tsv` with the columns `name`, `top`, `parameters`
(`A=1 B=2` or `-`), `reset` (such as `--reset a --reset-n b`) and `sign`. Rows whose `sign` is `-` are
skipped. A finding shows the bug if the fix makes it unwanted, or cites a line that the fix changes.

With `--reference`, the rows whose `loses_state` is `yes` are hunted with the fix as the reference instead.
"""

from __future__ import annotations

import csv
import tempfile
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import click

from benchmarks.judging import first_unwanted, judged_findings, place_of_bug
from sby_start import Design, DesignError, HuntOptions, Reset, ToolError


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1)
@click.option("--time-limit", default=60.0, show_default=True)
@click.option("--jobs", default=2, show_default=True)
@click.option("--reference", is_flag=True)
def main(folder: Path, names: tuple[str, ...], time_limit: float, jobs: int, reference: bool) -> None:
    with (folder / "history.tsv").open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    rows = [row for row in rows if (row["loses_state"] == "yes" if reference else row["sign"] != "-")]
    heading = "Seconds | First unwanted finding" if reference else "Place with no hint | Finding or message"
    print(f"| Fix | {heading} |\n|---|--:|---|")
    for row in (row for row in rows if not names or row["name"] in names):
        buggy, fixed = (_sources(folder / row["name"] / side) for side in ("buggy", "fixed"))
        with tempfile.TemporaryDirectory() as scratch:
            options = HuntOptions(
                design=_design(row, buggy),
                time_limit=time_limit,
                end_when_settled=True,
                jobs=jobs,
                output=Path(scratch),
            )
            figure, words = (_with_reference if reference else _outcome)(options, fixed)
        words = words.replace(str(folder), "").replace("|", "&#124;")
        print(f"| {row['name']} | {figure} | {words} |", flush=True)


def _with_reference(options: HuntOptions, fixed: tuple[Path, ...]) -> tuple[str, str]:
    try:
        finding, seconds = first_unwanted(replace(options, reference=fixed))
    except (DesignError, ToolError) as error:
        return "refused", str(error)
    return f"{seconds:.1f}", f"never {finding.never:.100}" if finding else "none"


def _sources(folder: Path) -> tuple[Path, ...]:
    return tuple(path for path in sorted(folder.iterdir()) if path.suffix in (".v", ".sv"))


def _design(row: dict[str, str], files: tuple[Path, ...]) -> Design:
    words = row["reset"].split()
    resets = tuple(
        Reset(name, flag == "--reset-n") for flag, name in zip(words[::2], words[1::2], strict=False)
    )
    parameters = dict(text.split("=", 1) for text in row["parameters"].split() if text != "-")
    return Design(files, row["top"], parameters, resets=resets or None)


def _outcome(options: HuntOptions, fixed: tuple[Path, ...]) -> tuple[str, str]:
    changed = _changed_lines(options.design.files, fixed)
    try:
        report, unwanted = judged_findings(options, fixed)
    except DesignError as error:
        return "refused", str(error)
    for warning in report.warnings:
        if warning.partition(": ")[0] in changed:
            return "warning", warning
    found = place_of_bug(report, unwanted, changed)
    return (str(found[0]), f"never {found[1].never}: {found[1].reason}") if found else ("not listed", "")


def _changed_lines(buggy: tuple[Path, ...], fixed: tuple[Path, ...]) -> set[str]:
    """As `file:line` of the buggy version."""
    after, changed = {path.name: path for path in fixed}, set()
    for path in (path for path in buggy if path.name in after):
        old, new = [each.read_text(errors="replace").split("\n") for each in (path, after[path.name])]
        for tag, first, last, _, _ in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
            changed |= {f"{path}:{line + 1}" for line in range(first, last) if tag != "equal"}
    return changed


if __name__ == "__main__":
    main()
