"""The four worked examples of Goldberg's paper, with the certificates that its figures show."""

from start_engine.pqe import Formula, Solver, take_out
from tests.start_engine.pqe.brute_force import is_solution
from tests.start_engine.pqe.random_problems import random_problem


def run(clauses, free=(1,)):
    """The solution and trace of taking out the first clause."""
    formula = Formula(clauses, max(abs(literal) for clause in clauses for literal in clause), frozenset(free))
    lines = []
    solution = take_out(formula, [0], strategy="paper", trace=lines.append)
    assert solution.solved and is_solution(formula, [0], solution.clauses)
    return solution.clauses, lines[1:]


def test_a_conflict_gives_a_participant_and_a_blocked_target_a_witness():
    solution, trace = run([[-2, 3], [1, 2], [1, -3]])
    assert solution == ((1,),)
    assert trace == [
        "PrvRed: target C1 = (~x2 | x3)",
        "decision y1=0 at level 1",
        "BCP: (C2: x2=1) (C3: x3=0)",
        "leaf: conflict at level 1, C1 is falsified",
        "initial certificate (~x2 | x3)",
        "participant certificate C4 = (y1) is added to F1",
        "backtrack to level 0 and derive y1=1",
        "leaf: C1 is blocked at x2",
        "initial certificate (~y1 | ~x2)",
        "witness certificate (~x2)",
        "C1 is removed from F1 by the global certificate (~x2)",
    ]


def test_backtracking_goes_to_where_the_conditional_is_unit():
    # The figure shows only the first three clauses. The others keep preprocessing from removing them.
    _, trace = run([[2, 4], [1, 3], [-3, 4], [-1, -2], [-1, -4]])
    assert trace[:7] == [
        "PrvRed: target C1 = (x2 | x4)",
        "decision y1=0 at level 1",
        "BCP: (C2: x3=1) (C3: x4=1)",
        "leaf: C3 implies C1",
        "initial certificate (~x3 | x4)",
        "witness certificate (y1 | x4)",
        "backtrack to level 0 and derive y1=1",
    ]


def test_a_unit_target_is_proved_by_recursion():
    solution, trace = run([[1, 2], [-2, 3], [-1, -3]])
    assert solution == ()
    assert trace == [
        "PrvRed: target C1 = (y1 | x2)",
        "decision y1=0 at level 1",
        "C1 is unit: recursion with x2=1",
        "  PrvRed: target C2 = (~x2 | x3)",
        "  leaf: C2 is blocked at x3",
        "  initial certificate (y1 | x3)",
        "  C2 is temporarily removed by the certificate (y1 | x3)",
        "leaf: C1 is blocked at x2",
        "initial certificate (y1 | x2)",
        "C1 is removed from F1 by the global certificate (y1 | x2)",
    ]


def test_a_conflict_that_rests_on_a_witness_adds_the_special_clause():
    solution, trace = run([[-2, 3], [-1, 2], [-1, -3]])
    assert solution == ((-1,),)
    assert trace == [
        "PrvRed: target C1 = (~x2 | x3)",
        "decision y1=0 at level 1",
        "leaf: C1 is blocked at x2",
        "initial certificate (y1 | ~x2)",
        "backtrack to level 0 and derive y1=1",
        "BCP: (C2: x2=1) (C3: x3=0)",
        "leaf: conflict at level 0, C1 is falsified",
        "initial certificate (~x2 | x3)",
        "special clause C4 = (~y1) is added to F1",
        "witness certificate (~x2)",
        "C1 is removed from F1 by the global certificate (~x2)",
    ]


def test_preprocessing_settles_blocked_and_satisfied_targets():
    blocked = Formula([[1, 2], [-1, -2]], 2, frozenset({1}))
    satisfied = Formula([[1, 2], [3], [-3, 2]], 3, frozenset({1}))
    left_free = Formula([[1, 2], [-2]], 2, frozenset({1}))
    assert all(Solver(formula).is_trivial([0]) for formula in (blocked, satisfied, left_free))
    assert take_out(left_free, [0], strategy="paper").clauses == ((1,),)
    assert not Solver(Formula([[-2, 3], [1, 2], [1, -3]], 3, frozenset({1}))).is_trivial([0])


def test_the_random_problems_reach_the_sat_check_and_the_guard():
    """Otherwise brute force would say nothing about them."""
    lines = []
    for seed in range(1500):
        take_out(*random_problem(seed), strategy="paper", trace=lines.append)
    trace = "\n".join(lines)
    for step in ("trivially redundant", "duplicate clause", "START* settles", "conflict in the recursion"):
        assert step in trace
