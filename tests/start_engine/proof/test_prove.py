"""ABC's answers against explicit search, on circuits with all that ABC gets wrong by default."""

from dataclasses import replace

import pytest

from start_engine.circuit.aig import TRUE, Builder, Latch
from start_engine.errors import ToolError
from start_engine.proof import prove as module
from start_engine.proof.prove import Method, prove
from start_engine.system import System
from tests.start_engine.circuits import first_cycle, last_state, random_system, reachable, short_cubes


@pytest.mark.parametrize("seed", range(36))
def test_every_cube_is_decided_rightly(seed, monkeypatch):
    if seed % 4 >= 2:
        monkeypatch.setattr(module, "_LARGE_CONE", 0)
    system = random_system(seed)
    states, cubes = reachable(system), short_cubes(system, 2)
    lost = {index for index, cube in enumerate(cubes) if first_cycle(states, cube) is None}
    lemmas = [cubes[index] for index in sorted(lost)[::5]]
    outcome = prove(system, cubes, lemmas, (Method.QUICK, Method.THOROUGH, Method.TWO_STEP)[seed % 3], 60)
    assert outcome.proved == lost
    assert outcome.traces.keys() == set(range(len(cubes))) - lost
    for index, trace in outcome.traces.items():
        assert last_state(system, trace).issuperset(cubes[index])


@pytest.mark.parametrize("seed", range(6))
def test_bounded_search_finds_the_shortest_traces_and_proves_nothing(seed):
    system = random_system(seed)
    states, cubes = reachable(system), short_cubes(system, 1)
    outcome = prove(system, cubes, (), Method.BOUNDED, 30)
    assert not outcome.proved
    for index, cube in enumerate(cubes):
        if (cycle := first_cycle(states, cube)) is not None:
            assert len(outcome.traces[index]) == cycle + 1
            assert last_state(system, outcome.traces[index]).issuperset(cube)
            assert index not in outcome.depths


@pytest.mark.parametrize("seed", range(24))
def test_ignoring_what_memories_hold_proves_nothing_false(seed):
    system = random_system(seed)
    system = replace(system, storage=frozenset(literal >> 1 for literal in system.state[1:]))
    states = reachable(system)
    lost = [cube for cube in short_cubes(system, 2) if first_cycle(states, cube) is None]
    cubes = [(1,), (-1,), (2,), (-2,), (1, 2), (-1, -2)]
    outcome = prove(system, cubes, lost[::3], Method.QUICK, 60)
    assert outcome.proved | outcome.traces.keys() == set(range(len(cubes)))
    assert [cubes[i] for i in outcome.proved if first_cycle(states, cubes[i]) is not None] == []


def test_an_attempt_on_control_ends_by_itself_where_a_cube_is_only_deep():
    builder, carry, following = Builder(0, 16), TRUE, []
    for bit in map(builder.latch, range(16)):
        following.append(Latch(builder.differ(bit, carry), False))
        carry = builder.both(bit, carry)
    counter = builder.finish(following)
    system = System(counter, counter.latch_literals, tuple((bit,) for bit in range(1, 17)))
    outcome = prove(system, [(16,)], (), Method.CONTROL, 600)
    assert (outcome.fault, outcome.proved, outcome.traces) == (None, set(), {})


def test_a_run_that_proves_the_sentinel_is_not_believed(monkeypatch):
    monkeypatch.setattr(
        module, "run_abc", lambda *_: "Proved output 0 in frame 1\nProved output 1 in frame 1"
    )
    with pytest.raises(ToolError, match="something false"):
        prove(random_system(1), [(1,)], (), Method.QUICK, 1)


def test_a_run_that_says_nothing_proves_nothing(monkeypatch):
    monkeypatch.setattr(module, "run_abc", lambda *_: "")
    outcome = prove(random_system(1), [(1,)], (), Method.QUICK, 1)
    assert (outcome.proved, outcome.traces, outcome.depths[0]) == (set(), {}, 0)
