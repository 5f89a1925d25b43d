"""Both strategies against independent judges, for as long as wanted.

python -m tests.start_engine.pqe.soak COUNT [FIRST_SEED]
"""

import io
import sys
from unittest.mock import patch

from start_engine.pqe import Solver, shrink, take_out, verify
from start_engine.pqe.repair import Repairer
from tests.start_engine.pqe.brute_force import is_solution
from tests.start_engine.pqe.random_problems import random_problem, wide_problem

_WIDE_EVERY = 100


def certified(formula, targets, seed=0):
    """The solution of `reuse`, once the checker has accepted its certificate."""
    certificate = io.StringIO()
    solution = take_out(formula, targets, seed=seed, certificate=certificate)
    verified = verify(formula, certificate.getvalue().splitlines(), f"seed {seed}")
    assert (list(verified.targets), verified.clauses) == (list(targets), solution.clauses), f"seed {seed}"
    return solution


def check(seed):
    formula, targets = random_problem(seed)
    by_reuse, by_paper = certified(formula, targets, seed), take_out(formula, targets, strategy="paper")
    for name, solution in (("reuse", by_reuse), ("paper", by_paper)):
        assert solution.solved and is_solution(formula, targets, solution.clauses), f"{name}, seed {seed}"


def check_other_settings(seed):
    """Forces what small problems never reach: ranked goals, narrow witnesses and queries that run out."""
    search, nearby = Solver._search, Repairer._attempt_nearby
    with (
        patch.object(shrink, "_CLAUSES_BEFORE_RANKING", 0),
        patch.object(Repairer, "_attempt_nearby", (lambda *_: None) if seed % 3 == 0 else nearby),
        patch.object(Solver, "_search", lambda solver, _, *rest: search(solver, 1, *rest)),
    ):
        formula, targets = random_problem(seed)
        assert is_solution(formula, targets, certified(formula, targets, seed).clauses), f"seed {seed}"
        if seed % _WIDE_EVERY == 0:
            certified(*wide_problem(seed), seed)


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    for seed in range(first, first + count):
        check(seed)
        check_other_settings(seed)
        if seed % _WIDE_EVERY == 0:
            certified(*wide_problem(seed), seed)
    print(f"{count:,} problems: both strategies agree with brute force, and every certificate is valid")
