"""Compare the versions before and after some real commits, and check each answer with another tool.

    python -m benchmarks.comparisons FOLDER [NAME...]

FOLDER is laid out as for `benchmarks.history`, and its table also has a column `kind`. The later version is
the reference. Icarus, or failing that Verilator, runs each testbench on both versions. Where the two are
proved equivalent, Yosys's own flow is timed on the same files. The seconds are those to the answer.
An include folder for a version may be given as `inc/*` in it.
"""

from __future__ import annotations

import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from benchmarks.history import _design, _sources
from benchmarks.timing import print_table
from sby_start import Design, DesignError, HuntOptions, Report, hunt

_YOSYS_SECONDS = 120
_TOP = "sby_start_testbench"


class _Answered(Exception):
    """Ends a hunt as soon as it has told of its comparison."""

    def __init__(self, report: Report) -> None:
        self.report = report


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1)
@click.option("--time-limit", default=20.0, show_default=True)
def main(folder: Path, names: tuple[str, ...], time_limit: float) -> None:
    with (folder / "history.tsv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if not names or row["name"] in names]
    heading = ("Commit", "Kind", "Answer", "Seconds", "Of those, comparing", "Second tool")
    print_table("Each commit against its parent", heading, _rows(folder.resolve(), rows, time_limit))


def _rows(folder: Path, rows: list[dict[str, str]], time_limit: float) -> Iterator[tuple[object, ...]]:
    for row in rows:
        before, after = (_version(row, folder / row["name"] / side) for side in ("buggy", "fixed"))
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            options = HuntOptions(design=before, reference=after.files, time_limit=time_limit, jobs=1)
            began = time.monotonic()
            try:
                comparison = _first_report(replace(options, output=scratch)).comparison
            except DesignError as error:
                yield row["name"], row["kind"], "refused", "", "", str(error).replace(f"{folder}/", "")
                continue
            seconds, remark = time.monotonic() - began, ""
            assert comparison
            if comparison.testbench:
                remark = _simulated(scratch / comparison.testbench, before, after)
            elif comparison.result == "equivalent":
                remark = _yosys_flow(before, after, scratch)
        yield (
            row["name"],
            row["kind"],
            comparison.result,
            seconds,
            comparison.seconds,
            remark or comparison.reason,
        )


def _version(row: dict[str, str], folder: Path) -> Design:
    return replace(_design(row, _sources(folder)), include_dirs=tuple(sorted(folder.glob("inc/*"))))


def _first_report(options: HuntOptions) -> Report:
    def stop(report: Report) -> None:
        raise _Answered(report)

    try:
        return hunt(options, stop)
    except _Answered as answered:
        return answered.report


def _simulated(testbench: Path, before: Design, after: Design) -> str:
    for name in ("Icarus", "Verilator"):
        if "PASS: " in _printed(name, testbench, after) and "FAIL: " in _printed(name, testbench, before):
            return f"{name} confirms"
    return "no simulator confirms"


def _printed(simulator: str, testbench: Path, design: Design) -> str:
    includes = [f"-I{folder}" for folder in (design.files[0].parent, *design.include_dirs)]
    sources = [*includes, *map(str, (testbench, *design.files))]
    steps = [["iverilog", "-g2012", "-s", _TOP, *sources], ["vvp", "-n", "a.out"]]
    if simulator == "Verilator":
        verilator = str(Path(sys.executable).with_name("verilator-cli"))
        steps = [[verilator, "--binary", "--top", _TOP, *sources], [f"obj_dir/V{_TOP}"]]
    with tempfile.TemporaryDirectory() as folder:
        for command in steps:
            ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if ended.returncode:
                break
    return ended.stdout


def _yosys_flow(before: Design, after: Design, scratch: Path) -> str:
    script = []
    for name, design in (("gold", after), ("gate", before)):
        script += [
            *_yosys_reading(design),
            f"prep -flatten -top {design.top}; memory_map; async2sync; opt -fast",
            f"rename {design.top} {name}; design -stash {name}",
        ]
    script += [f"design -copy-from {name} -as {name} {name}" for name in ("gold", "gate")]
    script += [
        "equiv_make gold gate equiv; hierarchy -top equiv; equiv_simple; equiv_induct; equiv_status -assert"
    ]
    (scratch / "equiv.ys").write_text("\n".join(script))
    command = [sys.executable, "-m", "sby_start.sby.shims", "yosys", "-ql", "equiv.log", "equiv.ys"]
    began = time.monotonic()
    ended = subprocess.run(
        ["timeout", str(_YOSYS_SECONDS), *command], cwd=scratch, capture_output=True, check=False
    )
    outcome = "proves it in" if ended.returncode == 0 else "has no proof after"
    return f"Yosys {outcome} {time.monotonic() - began:.2f} s"


def _yosys_reading(design: Design) -> list[str]:
    files = " ".join(map(str, design.files))
    if any(path.suffix == ".sv" for path in design.files):
        settings = " ".join(f"-G{name}={value}" for name, value in design.parameters.items())
        return [f"read_slang --ignore-assertions --ignore-initial --top {design.top} {settings} {files}"]
    settings = " ".join(f"-chparam {name} {value}" for name, value in design.parameters.items())
    return [
        f"read_verilog -defer {files}",
        f"hierarchy -top {design.top} {settings}; rename -top {design.top}",
    ]


if __name__ == "__main__":
    main()
