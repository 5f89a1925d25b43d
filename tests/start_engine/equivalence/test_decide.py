"""The comparison of two circuits. `soak.py` runs the first test on far more pairs."""

from dataclasses import replace

from start_engine.circuit.aig import FALSE, TRUE, Builder, Latch
from start_engine.equivalence.decide import Result, decide
from start_engine.equivalence.miter import View
from start_engine.equivalence.pair import Pair, Side, Twins
from start_engine.system import System
from tests.start_engine.equivalence.pairs import checked_result


def test_seeded_pairs_are_judged_as_explicit_search_judges_them():
    assert set(map(checked_result, range(10))) == {Result.EQUAL, Result.DIFFERENT, Result.UNSHOWABLE}


def timer_against_silence(bits):
    """Our output is set when a counter is full, and theirs never is."""
    builder, carry, latches = Builder(1, bits), TRUE, []
    for bit in map(builder.latch, range(bits)):
        latches.append(Latch(builder.differ(bit, carry), False))
        carry = builder.both(bit, carry)
    side = Side(System(builder.finish(latches), (), ()))
    return Pair(side, side, (Twins((carry,), (FALSE,)),), {0: 0}, latches={i: i for i in range(bits)})


def test_a_late_difference_is_found_and_one_out_of_reach_is_no_proof():
    assert decide(timer_against_silence(5), seconds=60).witness.output.cycle == 31
    assert decide(timer_against_silence(40), seconds=0.4).result is Result.OPEN


def test_logic_that_was_left_out_is_no_difference():
    circuit = Builder(1, 0).finish([])
    free, fixed = Side(System(circuit, (), ()), frozenset([0])), Side(System(circuit, (), ()))
    pair = Pair(free, fixed, (Twins((2,), (FALSE,)),), {})
    assert decide(pair, seconds=60).witness.view is View.EXPECTED
    assert decide(replace(pair, ours=replace(free, abstracted=True)), seconds=60).result is Result.UNSHOWABLE
