import ast
import io
import random
from pathlib import Path

import pytest

from start_engine.pqe import Formula, InvalidCertificate, Verified, checker, read_qdimacs, take_out, verify
from tests.start_engine.pqe.brute_force import is_solution
from tests.start_engine.pqe.random_problems import parity, random_problem

SAMPLES = Path(__file__).parent / "samples"
FORMULA = read_qdimacs(SAMPLES / "example.qdimacs")
SAVED = (SAMPLES / "example.certificate").read_text()
WITNESS = "w -4 1 0 3 T 0"


def certificate_of(formula, targets, **options):
    stream = io.StringIO()
    take_out(formula, targets, certificate=stream, **options)
    return stream.getvalue().splitlines()


def test_the_saved_sample_is_valid_and_is_the_one_in_the_manual():
    assert verify(FORMULA, SAVED.splitlines()) == Verified((0,), ((1,),))
    assert SAVED in (Path(__file__).parents[3] / "docs" / "pqe.md").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("h 1 0\n", "", ":5: clause 1 is not yet redundant"),
        (WITNESS + "\n", "", ":5: clause 1 is not yet redundant"),
        ("h 1 0", "h -1 0", ":3: the formula does not imply the clause"),
        ("h 1 0", "h 1 2 0", ":3: the clause has a variable that is not free"),
        (WITNESS, "w 0 3 F 0", ":5: the witness can falsify clause 1"),
        (WITNESS, "w 0 0", ":5: the witness can falsify clause 1"),
        (WITNESS, "w 0 3 T 1 T 0", ":5: the witness changes the free variable 1"),
        (WITNESS, "w 0 3 T 3 F 0", ":5: the witness sets variable 3 twice"),
        (WITNESS, "w 0 3 T 4 F 0", ":5: 4 is not a variable of the formula"),
        (WITNESS, "w 9 0 3 T 0", ":5: variable 9 is not defined"),
        (WITNESS, "w 0 3 0", ":5: the last variable of the witness has no value"),
        ("d 4 -1", "d 3 -1", ":4: variable 3 is not new"),
        ("d 4 -1", "d 4 -4", ":4: variable 4 is not defined"),
        ("r 1 0\n", "", ":5: the certificate is partial"),
        ("r 1 0", "r 2 0", ":6: the current target is clause 1"),
        ("r 1 0", "r 1 0\nh 0", ":7: every target is already out"),
        ("r 1 0", "r 1", ":6: the line does not end with 0"),
        ("t 1 0", "t 4 0", ":2: no such clause"),
        ("t 1 0", "t 1 1 0", ":2: a target is listed twice"),
        ("certificate 1", "certificate 2", ":1: expected 'p pqe-certificate 1'"),
        (SAVED, "", ":1: the certificate ends before"),
    ],
)
def test_a_wrong_certificate_is_rejected_at_its_line(old, new, message):
    assert old in SAVED
    with pytest.raises(InvalidCertificate, match=message):
        verify(FORMULA, SAVED.replace(old, new).splitlines())


def test_a_witness_with_too_wide_a_guard_is_rejected():
    with pytest.raises(InvalidCertificate, match="can falsify clause 3"):
        verify(FORMULA, ["p pqe-certificate 1", "t 1 0", "w 0 3 T 0", "r 1 0"])


def test_a_guard_is_no_premise_for_a_free_clause():
    lines = ["p pqe-certificate 1", "t 1 0", "w 1 0 3 T 0", "h -1 0", "r 1 0"]
    with pytest.raises(InvalidCertificate, match="does not imply"):
        verify(FORMULA, lines)


def test_a_certificate_does_not_fit_another_formula():
    with pytest.raises(InvalidCertificate):
        verify(Formula([*FORMULA.clauses, [-1, -3]], 3, FORMULA.free), SAVED.splitlines())


def test_a_run_that_stops_early_leaves_a_partial_certificate():
    formula = parity(10)
    with pytest.raises(InvalidCertificate, match="partial"):
        verify(formula, certificate_of(formula, [len(formula.clauses) - 1], max_clauses=2))


def test_whatever_survives_tampering_is_a_true_solution():
    rejected = 0
    for seed in range(1200):
        generator, (formula, targets) = random.Random(seed), random_problem(seed)
        rows = [line.split() for line in certificate_of(formula, targets[:2])]
        row = generator.choice(rows[1:])
        at = generator.randrange(len(row))
        row[at : at + 1] = generator.choice(
            [[], ["T"], ["F"], [f"-{row[at]}"], [str(generator.randint(1, 13))]]
        )
        if generator.random() < 0.3:
            row.clear()
        try:
            verified = verify(formula, map(" ".join, rows))
        except InvalidCertificate:
            rejected += 1
        else:
            assert is_solution(formula, verified.targets, verified.clauses), seed
    assert rejected > 600


def test_the_checker_imports_nothing_of_the_solver():
    tree = ast.parse(Path(checker.__file__).read_text())
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {name for name in modules if name.startswith("start_engine")} == {"start_engine.pqe.formula"}
