"""The kernel's SAT solver against CaDiCaL. Some queries are long enough to restart and to drop clauses."""

import itertools
import random

import pytest
from pysat.solvers import Cadical153

from start_engine.pqe import Formula, _kernel
from tests.start_engine.pqe.random_problems import multiplier, parity_and_its_copy, tangle


def posed(formula):
    """A solver, and for each free variable a function that it can be asked about."""
    formula = Formula([*formula.clauses, [formula.variables + 1]], formula.variables + 1, formula.free)
    cnf = _kernel.Cnf(formula.clauses, formula.variables, sorted(formula.free))
    problem = _kernel.Problem(_kernel.Netlist(cnf))
    problem.aim(len(formula.clauses) - 1)
    solver, round_ = _kernel.Sat(problem), _kernel.Round(problem, 0)
    round_.place(_kernel.Sat(problem))
    demands = round_.demands(range(problem.free_goals))
    functions = dict(zip(round_.free_values(), demands, strict=True))
    return solver, functions | {-literal: function ^ 1 for literal, function in functions.items()}


def answers_agree(formula, queries):
    solver, functions = posed(formula)
    answers = set()
    with Cadical153(formula.clauses) as judge:
        for query in queries:
            solver.clear_view()
            answer = solver.solve([functions[literal] for literal in query], 10**9)
            assert answer == judge.solve(query)
            if not answer:
                core = set(solver.core())
                assert not judge.solve([literal for literal in query if functions[literal] in core])
            answers.add(answer)
    return answers == {False, True}


@pytest.mark.parametrize("seed", range(20))
def test_answers_and_cores_stay_right_as_the_view_changes(seed):
    generator, formula = random.Random(seed), tangle(seed)
    free = sorted(formula.free)
    chosen = (generator.sample(free, generator.randint(1, 6)) for _ in range(300))
    assert answers_agree(formula, ([each * generator.choice([1, -1]) for each in some] for some in chosen))


def test_products_are_told_from_primes():
    formula = multiplier(12)
    numbers = 8_388_593, 2_999 * 3_001, 9_999_991, 4_091 * 2_053, 10_000_019, 12_582_917
    bits = list(enumerate(sorted(formula.free)))
    assert answers_agree(formula, ([y if number >> at & 1 else -y for at, y in bits] for number in numbers))


def test_a_query_goes_on_where_its_effort_ran_out():
    formula = multiplier(8)
    solver, functions = posed(formula)
    prime = [functions[y if 32_749 >> at & 1 else -y] for at, y in enumerate(sorted(formula.free))]
    answers = (solver.solve(prime, 1_000) for _ in itertools.count())
    assert next(answers) is None
    assert next(answer for answer in answers if answer is not None) is False


def test_a_query_with_no_conflict_is_answered_however_large_its_cone():
    solver, functions = posed(parity_and_its_copy(5_000))
    assert solver.solve([functions[max(functions)]], 10) is True
