"""The share of latch clauses that can be taken out of F_k, for the four FIFOs of Goldberg's paper.

python -m benchmarks.pqe_fifos [--sample N] [--with-reset]
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import islice

import click

from benchmarks import pqe_problems as problems
from benchmarks.pqe_problems import FIFOS, STRATEGIES, Attempt, share
from benchmarks.timing import print_table
from start_engine.pqe import Strategy


@click.command(help=__doc__)
@click.option("--sample", default=25, show_default=True, help="Random non-trivial targets for each FIFO.")
@click.option("--with-reset", is_flag=True, help="Let the reset be asserted again in any cycle.")
@click.option("--seed", default=0, help="For the choice of targets.")
@click.option("--seconds", default=10.0, show_default=True, help="For each target.")
@click.option("--strategy", "strategies", multiple=True, default=STRATEGIES, type=click.Choice(STRATEGIES))
def main(sample: int, with_reset: bool, seed: int, seconds: float, strategies: tuple[Strategy, ...]) -> None:
    results: dict[Strategy, list[Attempt]] = {strategy: [] for strategy in strategies}

    def rows() -> Iterator[tuple[object, ...]]:
        for words, depth in FIFOS:
            unrolled = problems.paper_formula(problems.fifo_circuit(words, with_reset=with_reset), depth)
            candidates = problems.latch_targets(unrolled)
            random.Random(f"{seed} {words} {depth}").shuffle(candidates)
            targets = list(islice(problems.non_trivial(unrolled.formula, candidates), sample))
            solved = []
            for strategy, attempts in results.items():
                new = [problems.attempt(unrolled.formula, [target], strategy, seconds) for target in targets]
                attempts += new
                solved.append(sum(each.solved for each in new))
            yield words, depth, len(unrolled.formula.clauses), len(targets), *solved
        yield "All", "", "", len(results[strategies[0]]), *map(share, results.values())

    print_table(f"Solved in {seconds:g} s", ["Words", "k", "Clauses", "Targets", *results], rows())


if __name__ == "__main__":
    main()
