"""Where simulation goes next: on from rare states, or along given traces and their near neighbours."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from start_engine import budgets
from start_engine.circuit.simulate import LANES, ONES, Bits, Trace, Words, broadcast, pack
from start_engine.reach.explore import Hold, Pace, Plan, Script
from start_engine.reach.pool import POWER_UP, Pool
from start_engine.reach.samples import member_at
from start_engine.reach.stimulus import wiring_of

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
        self._set = np.array([bool(latch.reset) for latch in circuit.latches], dtype=bool)
        self._unset = np.flatnonzero([latch.reset is None for latch in circuit.latches])
        self.reseed(seed)
        fitting = (
            budgets.RECORDED_WORDS * 64 // (LANES * (len(wiring_of(pool.system, shared=True).driven) + 1))
        )
        self.cycles = min(max(min(budgets.SHORT_RUN_GATES // circuit.variables, fitting), 32), 128)
        """The length of an ordinary run."""
        longest = min(budgets.LONG_RUN_GATES // circuit.variables, fitting, budgets.LONGEST_RUN)
        self.most_cycles = max(longest, self.cycles)
        self.waiting_rows = min(self.most_cycles, budgets.WAITING_ROWS)
        self._telling_inputs: deque[Bits] = deque(maxlen=1000)
        """Inputs from traces that were hard to find, such as a processor's legal instructions."""

    def reseed(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)

    def wander(self, cycles: int, pace: Pace = Pace.PLAIN) -> Planned:
        """Most lanes go on from the newest and the rarest states, and the others from power-up."""
        pool, random, starts = self._pool, self._random, LANES // _TWINS
        start, parents = np.tile(self._power_up(starts), _TWINS), np.full(starts, POWER_UP)
        habit = random.integers(2, size=(starts, self._circuit.inputs), dtype=bool)
        if pool.frontier:
            ages = random.geometric(1 / 16, starts * 3 // 8).clip(max=len(pool.frontier))
            newest = [pool.frontier[-age] for age in ages.tolist()]
            forks = np.concatenate((newest, self.rare_samples(starts * 3 // 8)))
            # Only a few lanes get to wait, so each kind of start is spread over all.
            lanes = random.permutation(starts)[: len(forks)]
            parents[lanes] = forks
            earlier = random.integers(-6, 8, len(forks)).clip(min=0)
            habit[lanes] = list(map(pool.inputs, forks.tolist(), earlier.tolist()))
            forked = np.tile(pack(parents != POWER_UP), _TWINS)
            start = start & ~forked | np.tile(pack(pool.latches(parents.clip(min=0))), _TWINS) & forked
        habit = np.tile(habit, (_TWINS, 1))
        if self._telling_inputs:
            drawn = random.integers(len(self._telling_inputs), size=LANES // 2).tolist()
            habit[LANES // 2 :] = [self._telling_inputs[index] for index in drawn]
        return Plan(start, pack(habit.T), cycles, self._seed(), self._room, pace), np.tile(parents, _TWINS)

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
        opening = Script(pack(script.transpose(1, 2, 0)), pack(scripted), sorted(holds), len(traces))
        return Plan(pack(start), opening, self.cycles // 2, self._seed(), self._room), np.full(
            lanes, POWER_UP
        )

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

    def _power_up(self, lanes: int) -> Words:
        """A latch with no initial value is set in none of the lanes, in some, in most or in all."""
        start = broadcast(self._set).repeat(lanes // 64, axis=1)
        first, second, third = self._random.bit_generator.random_raw((3, len(self._unset), lanes // 64))
        rare, style = first & second & third, self._random.integers(6, size=lanes)
        for index, values in enumerate((rare, first, second, ~rare, ONES)):
            start[self._unset] |= values & pack(style == index)
        return start

    def _seed(self) -> int:
        return int(self._random.integers(1 << 62))

    @property
    def _room(self) -> int:
        return min(_POOL_SAMPLES, _POOL_BITS // max(len(self._pool.table), 1)) - self._pool.size
