"""Where simulation goes next: on from rare states, or along given traces and their near neighbours."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from start_engine import budgets
from start_engine.circuit.simulate import LANES, Bits, Trace, pack
from start_engine.reach.explore import Hold, Pace, Plan
from start_engine.reach.pool import POWER_UP, Pool
from start_engine.reach.samples import member_at

MOST_TRACES = LANES // 2
_TWINS = 4
"""So many lanes go on from each state that is drawn, each in its own way."""
_POOL_BITS = 1 << 27
_POOL_SAMPLES = 1 << 16

Planned = tuple[Plan, NDArray[np.intp]]
"""A plan, and the sample that each of its lanes goes on from."""


class Planner:
    def __init__(self, pool: Pool, seed: int) -> None:
        self._pool = pool
        self._circuit = circuit = pool.system.circuit
        self.reseed(seed)
        fitting = budgets.RECORDED_WORDS * 64 // (LANES * (circuit.inputs + 1))
        self.cycles = min(max(min(budgets.SHORT_RUN_GATES // circuit.variables, fitting), 32), 128)
        """The length of an ordinary run."""
        longest = min(budgets.LONG_RUN_GATES // circuit.variables, fitting, budgets.LONGEST_RUN)
        self.most_cycles = max(longest, self.cycles)
        self._telling_inputs: deque[Bits] = deque(maxlen=1000)
        """Inputs from traces that were hard to find, such as a processor's legal instructions."""

    def reseed(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)

    def wander(self, cycles: int, pace: Pace = Pace.PLAIN) -> Planned:
        """Most lanes go on from the newest and the rarest states, and the others from power-up."""
        pool, random, places = self._pool, self._random, LANES // _TWINS
        start, parents = self._power_up(LANES), np.full(LANES, POWER_UP)
        habit = random.random((self._circuit.inputs, LANES), dtype=np.float32) < 0.5
        if pool.frontier:
            ages = random.geometric(1 / 16, places * 3 // 8).clip(max=len(pool.frontier))
            newest = [pool.frontier[-age] for age in ages.tolist()]
            forks = np.concatenate((newest, self.rare_samples(places * 3 // 8)))
            earlier = random.integers(-6, 8, len(forks)).clip(min=0)
            # Only the first lanes may get to wait, so each kind of start is spread over all.
            lanes = random.permutation(places)[: len(forks)] + places * np.arange(_TWINS)[:, None]
            parents[lanes], start[:, lanes] = forks, pool.latches(forks)[:, None]
            habit[:, lanes] = np.array(list(map(pool.inputs, forks, earlier))).T[:, None]
        if self._telling_inputs:
            drawn = random.integers(len(self._telling_inputs), size=LANES // 2).tolist()
            habit[:, ::2] = np.array([self._telling_inputs[index] for index in drawn]).T
        script = np.zeros((0, self._circuit.inputs, LANES), dtype=bool)
        plan = self._plan(start, habit, script, np.zeros((0, LANES), dtype=bool), cycles)
        return replace(plan, pace=pace), parents

    def follow(self, traces: Sequence[Trace]) -> Planned:
        """Each of at most `MOST_TRACES` traces has a lane. Spare lanes repeat one, slightly changed."""
        random, length = self._random, max(map(len, traces))
        lanes = MOST_TRACES if length <= self.cycles else -(-len(traces) // 64) * 64
        start = np.zeros((len(self._circuit.latches), lanes), dtype=bool)
        script = np.zeros((lanes, length, self._circuit.inputs), dtype=bool)
        scripted = np.zeros((length, lanes), dtype=bool)
        holds: list[Hold] = []
        for lane in range(lanes):
            trace = traces[lane % len(traces)]
            start[:, lane], script[lane, -len(trace) :] = trace.start, trace.inputs
            scripted[-len(trace) :, lane] = True
            if lane < len(traces):
                holds += ((length - len(trace) + row, lane, cycles) for row, cycles in trace.holds.items())
        if length <= self.cycles:
            self._telling_inputs += (row for trace in traces for row in trace.inputs[-8:] if row.any())
            spare = script[len(traces) :]
            rates = random.choice([0.0, 0.02, 0.06, 0.15], (len(spare), 1))
            flips = random.random((len(spare), self._circuit.inputs)) < rates
            flips[:, [(reset >> 1) - 1 for reset in self._pool.system.resets]] = False
            spare ^= flips[:, None]
        by_row = script.transpose(1, 2, 0)
        plan = self._plan(start, by_row[-1], by_row, scripted, self.cycles // 2)
        return replace(plan, holds=sorted(holds), traces=len(traces)), np.full(lanes, POWER_UP)

    def rare_samples(self, count: int) -> NDArray[np.intp]:
        """Samples drawn so that a watched value weighs the more, the less often it has been seen."""
        pool = self._pool
        counts = pool.coverage.counts.ravel()
        if not counts.any():  # There is no state yet, or no register to watch.
            return np.zeros(0, dtype=np.intp)
        weights = np.where(counts > 0, 1 / np.maximum(counts, 1), 0)
        rows = self._random.choice(len(counts), count, p=weights / weights.sum())
        near, drawn = pool.everything & ~pool.remote, []
        for row, share in zip(rows.tolist(), self._random.random(count).tolist(), strict=True):
            drawn.append(member_at(pool.row(row >> 1, bool(row & 1)) & near or near, share))
        return np.array(drawn, dtype=np.intp)

    def _power_up(self, lanes: int) -> Bits:
        resets = [latch.reset for latch in self._circuit.latches]
        start = np.repeat(np.array([bool(reset) for reset in resets], dtype=bool)[:, None], lanes, axis=1)
        unset = [index for index, reset in enumerate(resets) if reset is None]
        density = self._random.choice([0.0, 0.1, 0.5, 0.5, 0.9, 1.0], lanes)
        start[unset] = self._random.random((len(unset), lanes), dtype=np.float32) < density
        return start

    def _plan(self, start: Bits, habit: Bits, script: Bits, scripted: Bits, cycles: int) -> Plan:
        room = min(_POOL_SAMPLES, _POOL_BITS // max(len(self._pool.table), 1)) - self._pool.size
        seed = int(self._random.integers(1 << 62))
        return Plan(pack(start), pack(habit), pack(script), pack(scripted), cycles, seed, room)
