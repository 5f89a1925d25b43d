"""How many coverage holes a hunt decides, and whether Verilator agrees.

    python -m benchmarks.coverage FOLDER [--designs NAME...] [--work DIR]

FOLDER has a `designs.tsv`. Each design gets a short random testbench, and a hunt gets its coverage. Then
each test of the hunt's is run: it must hit the points that name it, and no run may hit one that is
unreachable. A much longer random run is held against those too. Coverage is kept in DIR and used again.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.front_end_designs import flags_of, read_designs
from benchmarks.verilator_runs import Key, counts, random_testbench, simulate
from yosys_scripts import Design, elaborate

DESIGNS = ("picorv32", "cc_fifo", "cc_rr_arb_tree", "uart", "i2c_master", "axis_cobs_decode", "cpu_6502")
_SHORT_CYCLES, _LONG_CYCLES = 100, 20_000


class Result(NamedTuple):
    holes: int
    unreachable: int
    certified: int
    reachable: int
    tests: int
    cycles: int
    missed: int
    """Called reachable, and not hit by its test."""
    refuted: int
    """Called unreachable, and hit."""
    seconds: float


def key_of(hole: dict[str, Any]) -> Key:
    file, _, line = hole["source"].rpartition(":")
    return Path(file).name, line, str(hole["column"]), hole["name"], hole["module"], hole["hierarchy"]


def disagreements(
    folder: Path, design: Design, cache: Path, others: list[Path]
) -> tuple[list[Key], list[Key]]:
    """The reachable points that their tests miss, and the unreachable ones that these or `others` hit."""
    holes = json.loads((folder / "report.json").read_text())["coverage"]
    names = dict.fromkeys(hole["testbench"] for hole in holes if hole["testbench"])
    runs = {name: counts(simulate(folder / name, design, cache)) for name in names}
    every_run = [*runs.values(), *map(counts, others)]
    missed = [
        key_of(hole) for hole in holes if hole["testbench"] and not runs[hole["testbench"]].get(key_of(hole))
    ]
    excluded = (key_of(hole) for hole in holes if hole["status"] == "unreachable")
    return missed, [key for key in excluded if any(run[key] for run in every_run)]


def measure(name: str, design: Design, arguments: argparse.Namespace) -> Result:
    design = replace(design, defines=dict.fromkeys(arguments.defines))
    work, cache = arguments.work / name, arguments.work / "cache"
    symbols, runs = elaborate(design, work).symbols, []
    for cycles in (_SHORT_CYCLES, _LONG_CYCLES):
        (work / "random_tb.sv").write_text(random_testbench(symbols, cycles))
        runs.append(simulate(work / "random_tb.sv", design, cache))
    program, folder = [sys.executable, "-m", "sby_start"], work / "out"
    flags = [
        *flags_of(design),
        "--coverage",
        runs[0],
        "-o",
        folder,
        *("-j", arguments.jobs) * bool(arguments.jobs),
    ]
    flags += (f"-D{macro}" for macro in design.defines)
    began = time.monotonic()
    hunt = subprocess.run([*program, "hunt", *map(str, flags)], capture_output=True, text=True, check=False)
    seconds = time.monotonic() - began
    if hunt.returncode > 1:
        raise RuntimeError(hunt.stderr)
    subprocess.run([*program, "verify", str(folder)], capture_output=True, check=True)
    report = json.loads((folder / "report.json").read_text())
    holes, summary = report["coverage"], report["coverage_summary"]
    missed, refuted = disagreements(folder, design, cache, runs)
    wrong = [key_of(hole) for hole in summary["contradictions"]]
    for what, keys in (("missed", missed), ("hit though unreachable", refuted + wrong)):
        for key in keys[:10]:
            print(f"{name}: {what}: {key}", file=sys.stderr)
    statuses = Counter(hole["status"] for hole in holes)
    return Result(
        len(holes),
        statuses["unreachable"],
        sum(hole["certified"] for hole in holes),
        statuses["reachable"],
        len(summary["tests"]),
        sum(test["cycles"] for test in summary["tests"]),
        len(missed),
        len(refuted) + len(wrong),
        round(seconds, 1),
    )


def _row(name: str, result: Result) -> str:
    decided = (result.unreachable + result.reachable) / result.holes if result.holes else 1
    return f"| {name} | {decided:.1%} | {' | '.join(f'{figure:,}' for figure in result)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--designs", nargs="+", default=DESIGNS)
    parser.add_argument("--work", type=Path, default=Path("build/coverage"))
    parser.add_argument("--defines", nargs="+", default=(), help="for Verilator and for the hunt")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    print(f"| design | decided | {' | '.join(Result._fields)} |\n|---{'|--:' * (len(Result._fields) + 1)}|")
    results = []
    for name, design in read_designs(arguments.folder, arguments.designs).items():
        results.append(measure(name, design, arguments))
        print(_row(name, results[-1]), flush=True)
    total = Result._make(round(sum(column)) for column in zip(*results, strict=True))
    print(_row("all", total))
    sys.exit(bool(total.missed or total.refuted))


if __name__ == "__main__":
    main()
