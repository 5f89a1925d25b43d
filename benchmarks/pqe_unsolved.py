"""What stands in the way on each target that `reuse` left unsolved in a log of Experiment 1.

    python -m benchmarks.pqe_unsolved FOLDER LOG

Every solution must exclude each point that `reuse` has excluded. One clause can exclude two points only if
F forbids the values that they share. So points of which no two can go together each need a clause of their
own, in any solution by any solver.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import click
from pysat.solvers import Minisat22

from benchmarks import pqe_problems as problems
from benchmarks.pqe_log import Log
from benchmarks.timing import print_table
from start_engine.circuit.aiger import read_aiger
from start_engine.pqe import Formula, take_out

_PROPAGATIONS_FOR_A_PAIR = 500_000


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("log", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--seconds", default=2.0, show_default=True, help="For each search, and again for its bound.")
def main(folder: Path, log: Path, seconds: float) -> None:
    attempts = Log(log).attempts
    unsolved = [task for task, attempt in attempts.items() if task.solver == "reuse" and not attempt.solved]

    def rows() -> Iterator[tuple[object, ...]]:
        for path in problems.circuit_files(folder):
            if not (targets := [task.target for task in unsolved if task.circuit == path.stem]):
                continue
            circuit = read_aiger(path)
            formula = problems.paper_formula(circuit, problems.paper_depth(circuit) or 2).formula
            for target in targets:
                yield path.stem, target + 1, *_examine(formula, target, seconds)

    heading = ["Circuit", "Target", "Witnesses", "Free clauses", "Any solution has at least"]
    print_table(f"Unsolved targets after {seconds:g} s", heading, rows())


def _examine(formula: Formula, target: int, seconds: float) -> tuple[int, int, int]:
    steps: list[str] = []
    solution = take_out(formula, [target], time_limit=seconds, trace=steps.append, jobs=1)
    witnesses = sum(step.startswith("witness") for step in steps)
    return witnesses, len(solution.clauses), _count_apart(formula, filter(None, solution.points), seconds)


def _count_apart(formula: Formula, points: Iterable[tuple[int, ...]], seconds: float) -> int:
    """The size of a set of these points in which F allows what any two share. It is chosen greedily."""
    apart: list[tuple[int, ...]] = []
    with Minisat22(formula.clauses) as sat:

        def is_allowed(point: tuple[int, ...], other: tuple[int, ...]) -> bool:
            sat.prop_budget(_PROPAGATIONS_FOR_A_PAIR)
            shared = [ours for ours, theirs in zip(point, other, strict=True) if ours == theirs]
            return sat.solve_limited(shared) is True

        deadline = time.process_time() + seconds
        for point in points:
            if time.process_time() > deadline:
                break
            # The latest points are the most alike, so a clash is found soonest among them.
            if all(is_allowed(point, other) for other in reversed(apart)):
                apart.append(point)
    return len(apart)


if __name__ == "__main__":
    main()
