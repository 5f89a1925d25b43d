"""Memory and time-limit keeping of `sby-start pqe` on formulas of up to 500,000 clauses.

    python -m benchmarks.pqe_limits FILE.aig...

Each F_k is written with no simplification, so it has its full size. The whole process is measured.
"""

from __future__ import annotations

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.pqe_problems import STRATEGIES, paper_depth
from benchmarks.timing import print_table
from start_engine.circuit.aig import Circuit
from start_engine.circuit.aiger import read_aiger


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--targets", default=3, show_default=True, help="Runs for each circuit and strategy.")
@click.option("--seconds", default=5.0, show_default=True, help="The time limit of each run.")
def main(files: tuple[Path, ...], targets: int, seconds: float) -> None:
    heading = ["Circuit", "Clauses", "Strategy", "Runs that hit the limit", "Longest, seconds", "Most MB"]
    rows = (row for file in files for row in _rows(file, targets, seconds))
    print_table(f"{targets} latch targets, each with --time-limit {seconds:g}", heading, rows)


def _rows(file: Path, count: int, seconds: float) -> Iterator[tuple[object, ...]]:
    circuit = read_aiger(file)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "formula.qdimacs"
        clauses = _write_plain_formula(circuit, paper_depth(circuit) or 2, path)
        numbers = random.Random(0).sample(range(clauses - 2 * len(circuit.latches) + 1, clauses + 1), count)
        for strategy in STRATEGIES:
            runs = [
                _measure(path, "--take-out", n, "--strategy", strategy, "--time-limit", seconds)
                for n in numbers
            ]
            partial, times, megabytes = zip(*runs, strict=True)
            yield file.stem, clauses, strategy, sum(partial), max(times), max(megabytes)


def _write_plain_formula(circuit: Circuit, depth: int, path: Path) -> int:
    """Every node has a variable in every frame, and the clauses of Y come last. Gives the clause count."""
    left, right = circuit.operands
    nodes = len(left)

    def at(frame: int, literal: int) -> int:
        return (1 + frame * nodes + (literal >> 1)) * (-1 if literal & 1 else 1)

    def lines() -> Iterator[str]:
        latches = list(zip(circuit.latch_literals, circuit.latches, strict=True))
        yield from (
            f"{at(0, own ^ (not latch.reset))} 0\n" for own, latch in latches if latch.reset is not None
        )
        for frame in range(depth):
            yield f"{at(frame, 1)} 0\n"
            for gate in range(circuit.first_gate, nodes):
                g, a, b = at(frame, 2 * gate), at(frame, left[gate]), at(frame, right[gate])
                yield from (f"{-g} {a} 0\n", f"{-g} {b} 0\n", f"{g} {-a} {-b} 0\n")
            for own, latch in latches:
                state, driver = at(frame + 1, own), at(frame, latch.next)
                yield from (f"{-state} {driver} 0\n", f"{state} {-driver} 0\n")

    clauses = sum(1 for _ in lines())
    with path.open("w") as stream:
        print("p cnf", (depth + 1) * nodes, clauses, file=stream)
        print("e", *range(1, depth * nodes + 1), 0, file=stream)
        stream.writelines(lines())
    return clauses


def _measure(*arguments: object) -> tuple[bool, float, int]:
    """Whether the answer was partial, the seconds, and the peak of resident megabytes."""
    command = [sys.executable, "-m", "sby_start", "pqe", *map(str, arguments)]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        answer = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, command)
    kilobytes = usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1)
    return "c status partial" in answer, time.perf_counter() - began, kilobytes // 1024


if __name__ == "__main__":
    main()
