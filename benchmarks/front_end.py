"""Time the front end against Yosys's plain flow from `prep` to AIGER.

    python -m benchmarks.front_end FOLDER [NAME...]

Both are timed from the start of their process, in processor seconds, and the best of several runs is kept.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.front_end_designs import read_designs
from yosys_scripts import Design, Symbols, elaborate

_YOSYS = """import os, sys
from pyosys import libyosys
libyosys.run_pass(sys.argv[1], libyosys.Design())
os._exit(0)
"""
_PREP_TO_AIGER = (
    "prep -flatten -top {top}; memory_map; async2sync; chformal -lower; techmap; dffunmap; formalff -clk2ff; "
    "setundef -undriven -anyseq; aigmap; opt_clean; delete t:$print; write_aiger plain.aig"
)


def plain_flow(symbols: Symbols, folder: Path) -> None:
    files = " ".join(f'"{file}"' for file in symbols.sources)
    script = f"read_verilog -sv -defer {files}; {_PREP_TO_AIGER.format(top=symbols.top)}"
    subprocess.run([sys.executable, "-c", _YOSYS, script], cwd=folder, check=True, capture_output=True)


def seconds(work: Callable[[], object], runs: int) -> float:
    best = float("inf")
    for _ in range(runs):
        before = sum(os.times()[:4])
        work()
        best = min(best, sum(os.times()[:4]) - before)
    return best


def row(design: Design, runs: int) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        symbols = elaborate(design, folder).symbols
        ours = seconds(partial(elaborate, design, folder), runs)
        try:
            plain = seconds(partial(plain_flow, symbols, folder), runs)
        except subprocess.CalledProcessError:
            return f"{ours:.2f} s | fails | "
    return f"{ours:.2f} s | {plain:.2f} s | {ours / plain:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    print("| Design | Front end | Plain `prep` to AIGER | Ratio |\n|---|--:|--:|--:|")
    for name, design in read_designs(arguments.folder, arguments.names).items():
        print(f"| {name} | {row(design, arguments.runs)} |", flush=True)


if __name__ == "__main__":
    main()
