"""Experiment 1 of Goldberg's paper: take one latch clause out of F_k, for each AIGER file in FOLDER.

    python -m benchmarks.pqe_experiment_1 FOLDER [--sample N] [--jobs N] [--log FILE] [--plot FILE]

A circuit has 50 problems, each a non-trivial latch clause. The paper does not say which it took, so they
are drawn at random from all latches.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import geometric_mean

import click

from benchmarks import pqe_problems as problems
from benchmarks.pqe_log import Log, Task
from benchmarks.pqe_problems import STRATEGIES, Attempt, share
from benchmarks.timing import print_table
from start_engine.circuit.aiger import read_aiger
from start_engine.circuit.unroll import Unrolled
from start_engine.pqe import Formula, Strategy

_PROBLEMS_PER_CIRCUIT = 50
_SLOW_SECONDS = 0.5
Results = dict[str, list[Attempt]]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--sample", default=_PROBLEMS_PER_CIRCUIT, help="Run only this many of each circuit's problems."
)
@click.option("--circuits", type=int, help="Run only this many circuits, drawn at random.")
@click.option("--in-order", is_flag=True, help="Take the first 50 in the order of F_k instead.")
@click.option("--seed", default=0, help="For the choice of problems.")
@click.option("--seconds", default=5.0, show_default=True, help="For each problem.")
@click.option("--strategy", "strategies", multiple=True, default=STRATEGIES, type=click.Choice(STRATEGIES))
@click.option("--jobs", default=1, help="If over 1, also race `reuse` on this many cores.")
@click.option(
    "--log", type=click.Path(path_type=Path), help="Keep each attempt here, and repeat none of them."
)
@click.option("--plot", type=click.Path(path_type=Path), help="Where to draw the cactus plot.")
def main(
    folder: Path,
    sample: int,
    circuits: int | None,
    in_order: bool,
    seed: int,
    seconds: float,
    strategies: tuple[Strategy, ...],
    jobs: int,
    log: Path | None,
    plot: Path | None,
) -> None:
    solvers = {str(each): partial(problems.attempt, strategy=each, seconds=seconds) for each in strategies}
    if jobs > 1:
        solvers[f"reuse, {jobs} cores"] = partial(problems.attempt_race, jobs=jobs, seconds=seconds)
    results: Results = {solver: [] for solver in solvers}
    kept = Log(log)
    paths = problems.circuit_files(folder)
    if circuits is not None:
        random.Random(seed).shuffle(paths)

    def rows() -> Iterator[tuple[object, ...]]:
        for name, depth, formula, targets in islice(_problems(paths, seed, sample, in_order), circuits):
            solved = []
            for solver, attempt in solvers.items():
                new = [
                    kept.attempt(Task(name, target, solver, seconds), partial(attempt, formula, [target]))
                    for target in targets
                ]
                results[solver] += new
                solved.append(sum(each.solved for each in new))
            yield name, depth, len(formula.clauses), len(targets), *solved
        yield "All", "", "", len(results[strategies[0]]), *map(share, results.values())

    print_table(f"Solved in {seconds:g} s", ["Circuit", "k", "Clauses", "Problems", *results], rows())
    if set(strategies) == set(STRATEGIES):
        _compare_speed(results)
    if plot:
        _draw_cactus(results, seconds, plot)


def _problems(
    paths: list[Path], seed: int, sample: int, in_order: bool
) -> Iterator[tuple[str, int, Formula, list[int]]]:
    """The name, k, F_k and targets of each circuit that is small enough and has a non-trivial target."""
    for path in paths:
        circuit = read_aiger(path)
        if depth := problems.paper_depth(circuit):
            unrolled = problems.paper_formula(circuit, depth)
            if targets := _choose(unrolled, random.Random(f"{seed} {path.stem}"), sample, in_order):
                yield path.stem, depth, unrolled.formula, targets


def _choose(unrolled: Unrolled, generator: random.Random, sample: int, in_order: bool) -> list[int]:
    candidates = problems.latch_targets(unrolled)
    if not in_order:
        generator.shuffle(candidates)
    targets = list(islice(problems.non_trivial(unrolled.formula, candidates), _PROBLEMS_PER_CIRCUIT))
    return generator.sample(targets, min(sample, len(targets)))


def _compare_speed(results: Results) -> None:
    pairs = [
        (a.seconds, b.seconds)
        for a, b in zip(results["reuse"], results["paper"], strict=True)
        if a.solved and b.solved
    ]
    slow = [pair for pair in pairs if max(pair) > _SLOW_SECONDS]
    rows = (
        (name, len(group), sum(ours), sum(theirs), geometric_mean(theirs) / geometric_mean(ours))
        for name, group in (("All", pairs), (f"Over {_SLOW_SECONDS} s for either", slow))
        if group
        for ours, theirs in [zip(*group, strict=True)]
    )
    heading = [
        "Solved by both",
        "Problems",
        "Seconds of reuse",
        "Seconds of paper",
        "Speed-up, geometric mean",
    ]
    print_table("Speed", heading, rows)
    only_paper = sum(
        b.solved and not a.solved for a, b in zip(results["reuse"], results["paper"], strict=True)
    )
    print(f"\nSolved by paper alone: {only_paper}")


def _draw_cactus(results: Results, seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    total = len(next(iter(results.values())))
    for solver, attempts in results.items():
        times = sorted(each.seconds for each in attempts if each.solved)
        axes.plot(range(1, len(times) + 1), times, marker=".", markersize=4, label=solver)
    axes.set(xlabel=f"Problems solved, of {total}", ylabel="Seconds for each", yscale="log", xlim=(0, total))
    axes.axhline(seconds, color="grey", linewidth=0.8, linestyle="--")
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
