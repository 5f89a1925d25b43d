import io
import itertools

import pytest
from pysat.solvers import Cadical153

from start_engine.errors import InputError
from start_engine.pqe import Formula, Solver, progress, take_out
from tests.start_engine.pqe.brute_force import projection, table
from tests.start_engine.pqe.random_problems import (
    parity,
    parity_and_its_copy,
    random_problem,
    refusing_register,
    wide_problem,
)
from tests.start_engine.pqe.soak import certified, check, check_other_settings

both_strategies = pytest.mark.parametrize("strategy", ["reuse", "paper"])


def implies(clauses, consequences):
    with Cadical153(clauses) as solver:
        return not any(solver.solve([-literal for literal in clause]) for clause in consequences)


@pytest.mark.parametrize("first", range(0, 1500, 500))
def test_both_strategies_agree_with_brute_force(first):
    for seed in range(first, first + 500):
        check(seed)


def test_the_other_settings_agree_with_brute_force():
    for seed in range(201):
        check_other_settings(seed)


def test_a_ranked_clause_is_made_of_values_that_other_points_share(monkeypatch):
    """The target's bit follows from its copy in one clause, or from the 12 inputs in 2,048."""
    monkeypatch.setattr("start_engine.pqe.shrink._CLAUSES_BEFORE_RANKING", 0)
    formula = parity_and_its_copy(12)
    *_, copy, bit = sorted(formula.free)
    for seed in range(5):
        assert certified(formula, [len(formula.clauses) - 1], seed).clauses == ((-copy, bit),)


def test_free_variables_with_one_function_do_not_overrun_the_sat_solver():
    """This one assumes more literals than there are variables. A corrupted heap aborts the process."""
    check(15498)


def test_a_fact_does_not_hide_an_earlier_assignment_from_resolution():
    check(39380)


def test_wide_circuits_get_valid_certificates_and_the_strategies_agree():
    for seed in range(40):
        formula, targets = wide_problem(seed)
        by_reuse = certified(formula, targets, seed).clauses
        by_paper = take_out(formula, targets, strategy="paper", max_clauses=2, time_limit=0.1)
        rest = [clause for index, clause in enumerate(formula.clauses) if index not in targets]
        assert implies([*rest, *by_reuse], by_paper.clauses)
        assert not by_paper.solved or implies([*rest, *by_paper.clauses], by_reuse)


@both_strategies
def test_taking_out_every_clause_is_quantifier_elimination(strategy):
    for seed in range(100):
        formula, _ = random_problem(seed)
        solution = take_out(formula, range(len(formula.clauses)), strategy=strategy)
        assert table(solution.clauses, formula.variables) == projection(formula.clauses, formula)


@pytest.mark.parametrize("width", [8, 32, 100])
def test_the_hole_in_a_wide_register_is_one_clause(width):
    refused = int("1101" * 25, 2) % 2**width
    formula = refusing_register(width, 4, refused)
    hole = tuple(-y if refused >> at & 1 else y for at, y in enumerate(sorted(formula.free)))
    latch_clauses = range(len(formula.clauses) - 2 * width, len(formula.clauses))
    solution = certified(formula, latch_clauses[:16])
    assert solution.clauses == (hole,)
    assert solution.points == (tuple(-literal for literal in hole),)


def test_each_point_is_excluded_by_its_clause_and_allowed_without_the_target():
    for seed in range(300):
        formula, (target, *_) = random_problem(seed)
        rest = [clause for index, clause in enumerate(formula.clauses) if index != target]
        solution = take_out(formula, [target])
        for clause, point in zip(solution.clauses, solution.points, strict=True):
            if point is not None:
                assert [abs(literal) for literal in point] == sorted(formula.free)
                assert {-literal for literal in clause} <= set(point)
                assert table([*rest, *([literal] for literal in point)], formula.variables)


@both_strategies
def test_calls_on_one_solver_do_not_affect_each_other(strategy):
    formula, _ = random_problem(7)
    solver = Solver(formula, strategy, seed=3)
    for target in range(len(formula.clauses)):
        assert solver.take_out([target]) == take_out(formula, [target], strategy=strategy, seed=3)


@both_strategies
def test_the_clause_limit_gives_a_partial_solution(strategy):
    formula = parity(30)
    solution = take_out(formula, [len(formula.clauses) - 1], strategy=strategy, max_clauses=3)
    assert not solution.solved and len(solution.clauses) == 3
    assert implies(formula.clauses, solution.clauses)


@both_strategies
def test_the_time_limit_gives_a_partial_solution(strategy, monkeypatch):
    class Clock:
        monotonic = itertools.count().__next__

    monkeypatch.setattr(progress, "time", Clock)
    formula = parity(30)
    solution = take_out(formula, [len(formula.clauses) - 1], strategy=strategy, time_limit=2000)
    assert not solution.solved and solution.clauses
    assert implies(formula.clauses, solution.clauses)


@both_strategies
def test_an_interrupt_passes_through_and_leaves_the_solver_usable(strategy):
    def interrupt(line):
        if "participant" in line:
            raise KeyboardInterrupt

    formula = parity(4)
    solver, targets = Solver(formula, strategy), [len(formula.clauses) - 1]
    with pytest.raises(KeyboardInterrupt):
        solver.take_out(targets, trace=interrupt)
    assert len(solver.take_out(targets).clauses) == 8


@both_strategies
def test_a_chain_deeper_than_any_stack(strategy):
    length = 30_000
    chain = [clause for x in range(2, length) for clause in ([-x, x + 1], [x, -x - 1])]
    formula = Formula([[-1, 2], *chain, [-length, -length - 1]], length + 1, frozenset({1, length + 1}))
    assert take_out(formula, [0], strategy=strategy).clauses == ((-1, -length - 1),)


@both_strategies
def test_the_smallest_problems(strategy):
    def solve(clauses, targets):
        solution = take_out(Formula(clauses, 1, frozenset()), targets, strategy=strategy)
        return solution.solved, solution.clauses

    assert solve([], []) == (True, ())
    assert solve([[]], [0]) == (True, ((),))
    assert solve([[1], [-1]], [0, 0]) == (True, ((),))


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        (Formula([[1, 3]], 2, frozenset()), {}, "index 0 holds 3, but the variables are 1 to 2"),
        (Formula([[1], [0]], 2, frozenset()), {}, "index 1 holds 0"),
        (Formula([["1"]], 2, frozenset()), {}, "holds '1'"),
        (Formula([[1]], 2, frozenset({5})), {}, "5 is listed as free"),
        (Formula([[1]], 2**40, frozenset()), {}, "0 to 20,000,000 variables"),
        (Formula([], 2, frozenset()), {}, "no clause at index 0"),
        (Formula([[1]], 1, frozenset()), {"jobs": 0}, "at least 1, not 0"),
        (Formula([[1]], 1, frozenset()), {"strategy": "paper", "jobs": 2}, "settings to race"),
        (Formula([[1]], 1, frozenset()), {"strategy": "magic"}, "use one of reuse, paper"),
        (
            Formula([[1]], 1, frozenset()),
            {"strategy": "paper", "certificate": io.StringIO()},
            "only the strategy",
        ),
    ],
)
def test_bad_arguments_are_named(formula, options, message):
    with pytest.raises(InputError, match=message):
        take_out(formula, [0], **options)
