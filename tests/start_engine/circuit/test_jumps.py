"""A hold must end where taking its cycles one by one does."""

import random

import numpy as np
import pytest

from start_engine.circuit.aig import FALSE, TRUE, Builder, Latch
from start_engine.circuit.simulate import Trace, broadcast
from start_engine.reach.explore import Pace, explore
from start_engine.reach.plans import Planner
from start_engine.reach.pool import Pool
from start_engine.reach.samples import members
from start_engine.system import System
from tests.start_engine.circuits import evaluate

INPUTS = 3


class Counters:
    """A circuit of words, least significant bit first."""

    def __init__(self, *widths):
        self.gates = Builder(INPUTS, sum(widths))
        latches = map(self.gates.latch, range(sum(widths)))
        self.words = [[next(latches) for _ in range(width)] for width in widths]

    def constant(self, value, like):
        return [value >> place & 1 for place in range(len(like))]

    def add(self, word, other, carry=FALSE):
        gates, total = self.gates, []
        for a, b in zip(word, other, strict=True):
            total.append(gates.differ(gates.differ(a, b), carry))
            carry = gates.choose(gates.differ(a, b), carry, a)
        return total, carry

    def plus(self, word, value, carry=FALSE):
        return self.add(word, self.constant(value, word), carry)[0]

    def equal(self, word, other):
        return self.gates.all_of(self.gates.differ(a, b) ^ 1 for a, b in zip(word, other, strict=False))

    def holds(self, word, value):
        return self.equal(word, self.constant(value, word))

    def choose(self, select, then, otherwise):
        return [self.gates.choose(select, a, b) for a, b in zip(then, otherwise, strict=True)]

    def system(self, following, constraints=()):
        latches = [Latch(literal, False) for word in following for literal in word]
        circuit = self.gates.finish(latches, constraints=constraints)
        words = tuple(tuple(literal // 2 - INPUTS for literal in word) for word in self.words)
        return System(circuit, circuit.latch_literals, words)


def random_timers(seed):
    """Counters and flags that start, stop, load and clear each other."""
    rng = random.Random(seed)
    made = Counters(*(rng.choice([1, 1, 2, 3, 5, 8, 11]) for _ in range(rng.randint(1, 5))))
    gates = made.gates

    def condition():
        word, other = rng.choice(made.words), rng.choice(made.words)
        value = rng.randrange(1 << len(word))
        return rng.choice(
            [
                made.holds(word, value),
                made.holds(word, value),
                made.holds(word, 0),
                made.add(word, made.constant(value, word))[1],
                made.equal(word, other),
                word[-1],
                gates.both(made.holds(word, value), other[-1]),
                gates.input(rng.randrange(INPUTS)),
            ]
        )

    following = []
    for word in made.words:
        enable = rng.choice([TRUE, TRUE, condition(), condition() ^ 1])
        counted = made.choose(enable, made.plus(word, rng.choice([1, 1, -1, -1, 3, 4])), word)
        loaded = rng.choice(
            [made.constant(rng.getrandbits(11), word), (rng.choice(made.words) * 11)[: len(word)]]
        )
        moved = rng.choice([counted, counted, made.plus(word, 0, enable)])
        following.append(made.choose(rng.choice([FALSE, condition(), condition()]), loaded, moved))
    return made.system(following, [condition() ^ 1] if seed % 4 == 0 else [])


def spelt_out(trace):
    lengths = [trace.holds.get(row, 1) for row in range(len(trace))]
    return Trace(trace.start, trace.inputs.repeat(lengths, axis=0))


@pytest.mark.parametrize("seed", range(150))
def test_jumps_agree_with_plain_simulation(seed):
    system, rng = random_timers(seed), np.random.default_rng(seed)
    circuit, simulator = system.circuit, system.simulator
    holds = {row: int(rng.integers(2, rng.choice([10, 300, 3000]))) for row in range(4)}
    trace = Trace(rng.random(len(circuit.latches)) < 0.3, rng.random((5, INPUTS)) < 0.5, holds)
    plain = spelt_out(trace)
    assert simulator.latches_after(trace).tolist() == simulator.latches_after(plain).tolist()
    if circuit.constraints:
        lawful = simulator.run(broadcast(trace.start), broadcast(trace.inputs), [TRUE], holds, lawful=True)
        assert bool(lawful[-1, 0, 0]) == simulator.replay(plain, circuit.constraints)[:-1].all()


@pytest.mark.parametrize("seed", range(12))
def test_a_state_that_was_found_by_waiting_is_reached_cycle_by_cycle(seed):
    system = random_timers(seed)
    pool, circuit = Pool(system), system.circuit
    planner = Planner(pool, seed)
    for pace in (Pace.WAITING, Pace.WINDING):
        plan, parents = planner.wander(32, pace)
        pool.add(plan, parents, explore(system, plan, pool.coverage, []))
    for sample in members(pool.within(20_000))[::100].tolist():
        plain = spelt_out(pool.trace(sample))
        values = system.simulator.replay(plain, [*system.state, *circuit.constraints])
        assert len(plain) == pool.depth(sample) + 1
        assert values[:, len(system.state) :].all()
        assert values[-1, : len(system.state)].tolist() == pool.latches(np.array([sample]))[:, 0].tolist()


def test_plain_simulation_agrees_with_evaluating_each_gate():
    system = random_timers(3)
    circuit, inputs = system.circuit, np.random.default_rng(0).random((40, INPUTS)) < 0.5
    latches = start = [False] * len(circuit.latches)
    for row in inputs:
        value = evaluate(circuit, latches, row)
        latches = [value(latch.next) for latch in circuit.latches]
    assert system.simulator.latches_after(Trace(np.array(start), inputs)).tolist() == latches


def values_after(system, cycles):
    trace = Trace(np.zeros(len(system.state), dtype=bool), np.zeros((1, INPUTS), dtype=bool), {0: cycles})
    latches = system.simulator.latches_after(trace)
    if latches is None:
        return None
    return [sum(int(latches[bit - 1]) << place for place, bit in enumerate(word)) for word in system.words]


def test_a_clock_of_three_counters_is_jumped_over_for_a_year():
    made, limits = Counters(26, 6, 20), (50_000_000, 60, 1_000_000)
    carry, following = TRUE, []
    for word, limit in zip(made.words, limits, strict=True):
        last = made.holds(word, limit - 1)
        following.append(
            made.choose(carry, made.choose(last, made.constant(0, word), made.plus(word, 1)), word)
        )
        carry = made.gates.both(carry, last)
    cycles = 50_000_000 * 3600 * 24 * 365 + 123_456_789
    expected = [cycles % limits[0], cycles // limits[0] % 60, cycles // limits[0] // 60]
    assert values_after(made.system(following), cycles) == expected


def test_a_hold_with_no_timer_is_given_up_and_never_guessed(monkeypatch):
    monkeypatch.setattr("start_engine.budgets.REPLAY_GATES", 10**5)
    made = Counters(31)
    (word,) = made.words
    shifter = made.system([[made.gates.differ(word[30], word[27]) ^ 1, *word[:-1]]])
    assert values_after(shifter, 5) == [0b11111]
    assert values_after(shifter, 10**9) is None
