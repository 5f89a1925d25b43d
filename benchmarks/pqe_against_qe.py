"""PQE against full quantifier elimination, on the four FIFOs of Goldberg's paper.

    python -m benchmarks.pqe_against_qe [--seconds S]

PQE takes out one latch clause. Full QE is run in two ways: by `reuse` with every clause taken out, and by
the `qe2` tactic of Z3, which shares nothing with it.
"""

from __future__ import annotations

import random
import time
from collections.abc import Iterator
from itertools import islice
from statistics import median

import click
import z3  # type: ignore[import-untyped]

from benchmarks import pqe_problems as problems
from benchmarks.pqe_problems import FIFOS, Attempt
from benchmarks.timing import print_table
from start_engine.pqe import Formula

_TARGETS = 5


@click.command(help=__doc__)
@click.option("--seconds", default=10.0, show_default=True, help="For each attempt.")
def main(seconds: float) -> None:
    heading = ["Words", "k", f"PQE, median of {_TARGETS} targets", "QE by reuse", "QE by Z3"]
    print_table("Seconds for PQE and for full QE", heading, _rows(seconds))


def _rows(seconds: float) -> Iterator[tuple[object, ...]]:
    for words, depth in FIFOS:
        unrolled = problems.paper_formula(problems.fifo_circuit(words), depth)
        formula, candidates = unrolled.formula, problems.latch_targets(unrolled)
        random.Random(0).shuffle(candidates)
        targets = islice(problems.non_trivial(formula, candidates), _TARGETS)
        partial = median(problems.attempt(formula, [target], "reuse", seconds).seconds for target in targets)
        # Outputs first, since the gates below them are then blocked.
        everything = range(len(formula.clauses))[::-1]
        attempts = (
            Attempt(partial < seconds, partial),
            problems.attempt(formula, everything, "reuse", seconds),
            _eliminate_with_z3(formula, seconds),
        )
        yield words, depth, *(each.seconds if each.solved else f"over {seconds:g}" for each in attempts)


def _eliminate_with_z3(formula: Formula, seconds: float) -> Attempt:
    def spell(literal: int) -> str:
        return f"v{literal}" if literal > 0 else f"(not v{-literal})"

    free = " ".join(f"(declare-const v{variable} Bool)" for variable in sorted(formula.free))
    bound = " ".join(f"(v{v} Bool)" for v in range(1, formula.variables + 1) if v not in formula.free)
    matrix = " ".join(f"(or {' '.join(map(spell, clause))})" for clause in formula.clauses)
    goal = z3.Goal()
    goal.add(z3.parse_smt2_string(f"{free} (assert (exists ({bound}) (and {matrix})))"))
    began = time.perf_counter()
    try:
        z3.TryFor(z3.Tactic("qe2"), int(1000 * seconds))(goal)
    except z3.Z3Exception:
        return Attempt(False, seconds)
    spent = time.perf_counter() - began
    return Attempt(spent < seconds, spent)


if __name__ == "__main__":
    main()
