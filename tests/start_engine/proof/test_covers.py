"""Blocked covers and dead ends, against explicit search."""

import random
from dataclasses import replace
from itertools import islice, product, takewhile

import pytest

from start_engine.proof.covers import blockers
from start_engine.proof.dead_end import dead_end
from start_engine.system import System
from tests.start_engine.circuits import (
    evaluate,
    layers,
    random_circuit,
    random_system,
    reachable,
    short_cubes,
)

LONGER_THAN_ANY_PATH = 2**6 + 2
"""The circuits have at most six latches."""


def reset_steps(system):
    return int(system.counted != 1)


def could_be_hit(system, cover):
    """In some counted state, reachable or not, and whatever the constraints say."""
    circuit = system.circuit
    leaves = product((0, 1), repeat=circuit.inputs + len(circuit.latches))
    values = (evaluate(circuit, each[circuit.inputs :], each[: circuit.inputs]) for each in leaves)
    return any(value(cover) and value(system.counted) for value in values)


def test_a_cover_is_blocked_exactly_when_no_run_hits_it():
    blocked_count = only_at_first = 0
    for seed in range(80):
        system = random_system(seed)
        circuit, states = system.circuit, reachable(system)
        whole = [cube for cube in short_cubes(system, len(system.state)) if len(cube) == len(system.state)]
        lost = [[cube] for cube in whole if frozenset(cube) not in states]
        covers = random.Random(seed).sample(range(2, 2 * circuit.variables), 8)
        cycles = list(islice(layers(circuit), LONGER_THAN_ANY_PATH))
        blocked = blockers(system, lost, covers, reset_steps(system), 60)
        for index, cover in enumerate(covers):
            hits = [cycle for cycle, steps in enumerate(cycles) if any(value(cover) for value in steps)]
            only_at_first += hits == [0]
            if hits:
                assert index not in blocked, (seed, cover)
            elif not circuit.constraints and could_be_hit(system, cover):
                assert index in blocked, (seed, cover)
        blocked_count += len(blocked)
    assert blocked_count > 50 and only_at_first > 5


def longest_run(circuit):
    cycles = len(list(takewhile(bool, islice(layers(circuit), LONGER_THAN_ANY_PATH))))
    return cycles if cycles < LONGER_THAN_ANY_PATH else None


@pytest.mark.parametrize("first_seed", [0, 100])
def test_the_longest_run_and_the_constraints_that_end_it(first_seed):
    lengths = set()
    for seed in range(first_seed, first_seed + 100):
        circuit = random_circuit(seed, plain=True)
        constraints = random.Random(seed).sample(range(2 * circuit.first_latch, 2 * circuit.variables), 2)
        system = System.of_latches(replace(circuit, constraints=tuple(constraints)))
        end = dead_end(system, 60)
        assert (end and end.cycles) == longest_run(system.circuit), seed
        if end:
            lengths.add(end.cycles)
            blamed = [constraints[place] for place in end.constraints]
            assert longest_run(replace(circuit, constraints=tuple(blamed))) == end.cycles
            for alone in blamed if len(blamed) > 1 else ():
                assert longest_run(replace(circuit, constraints=(alone,))) != end.cycles
    assert {0, 1, 2} <= lengths
