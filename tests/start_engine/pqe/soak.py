"""Both strategies against brute force, for as long as wanted: python -m tests.start_engine.pqe.soak COUNT [FIRST]"""

import io
import sys

from start_engine.pqe import take_out, verify
from tests.start_engine.pqe.brute_force import is_solution
from tests.start_engine.pqe.random_problems import random_problem


def check(seed):
    formula, targets = random_problem(seed)
    certificate = io.StringIO()
    by_reuse = take_out(formula, targets, seed=seed, certificate=certificate)
    by_paper = take_out(formula, targets, strategy="paper")
    for name, solution in (("reuse", by_reuse), ("paper", by_paper)):
        assert solution.solved and is_solution(formula, targets, solution.clauses), f"{name}, seed {seed}"
    verified = verify(formula, certificate.getvalue().splitlines(), f"seed {seed}")
    assert (list(verified.targets), verified.clauses) == (targets, by_reuse.clauses), f"seed {seed}"


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    for seed in range(first, first + count):
        check(seed)
    print(f"{count} problems: both strategies agree with brute force, and every certificate is valid")
