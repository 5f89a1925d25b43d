import io
import multiprocessing
import os
import signal

import pytest

from start_engine.errors import ToolError
from start_engine.pqe import Solution, take_out, verify
from start_engine.pqe.progress import Progress
from start_engine.pqe.race import race
from tests.start_engine.pqe.random_problems import parity, wide_problem


def stuck(*_):
    signal.pause()


def answering(name, *, solved):
    def search(certificate, trace):
        certificate.write(name)
        trace(name)
        return Solution((), solved, ())

    return search


def outcome(*searches):
    certificate, steps = io.StringIO(), []
    solution = race(searches, Progress(None, None), certificate, steps.append)
    assert not multiprocessing.active_children()
    return solution.solved, certificate.getvalue(), steps


def test_a_whole_solution_wins_and_the_others_are_stopped():
    searches = stuck, answering("partial", solved=False), answering("whole", solved=True)
    assert outcome(*searches) == (True, "whole", ["whole"])


def test_with_no_whole_solution_the_first_search_answers():
    assert outcome(answering("a", solved=False), answering("b", solved=False)) == (False, "a", ["a"])


def test_a_search_that_overstays_the_limit_gives_its_clauses_so_far():
    progress = Progress(0, None)
    progress.add([1, -2])
    assert race([stuck], progress, None, None) == Solution(((1, -2),), False, (None,))


def test_an_error_or_a_death_is_reported():
    with pytest.raises(ZeroDivisionError):
        outcome(stuck, lambda *_: 1 / 0)
    with pytest.raises(ToolError, match="has died"):
        outcome(stuck, lambda *_: os._exit(1))


@pytest.mark.parametrize("strategy", ["reuse", "paper"])
def test_a_race_of_one_is_the_plain_search(strategy):
    formula, plain, raced = parity(5), [], []
    targets = [len(formula.clauses) - 1]
    expected = take_out(formula, targets, strategy=strategy, trace=plain.append)
    assert take_out(formula, targets, strategy=strategy, trace=raced.append, jobs=1) == expected
    assert raced == plain


def test_the_winner_has_a_valid_certificate():
    for seed in range(3):
        formula, targets = wide_problem(seed)
        certificate = io.StringIO()
        solution = take_out(formula, targets, certificate=certificate, jobs=2)
        assert verify(formula, certificate.getvalue().splitlines()).clauses == solution.clauses
