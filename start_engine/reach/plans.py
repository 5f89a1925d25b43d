"""Where simulation goes next: on from rare states, or along given traces and their near neighbours."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.simulate import Bits, Trace, pack
from start_engine.reach.explore import RECORDED_WORDS, Plan
from start_engine.reach.pool import POWER_UP, Pool
from start_engine.reach.samples import members

MOST_LANES = 256
_WORK = 1 << 22
"""The variables times words times cycles of one ordinary run."""
_POOL_BITS = 1 << 27
_POOL_SAMPLES = 1 << 16


class Planner:
    """Each method gives a plan, and the sample that each of its lanes goes on from."""

    def __init__(self, pool: Pool, seed: int) -> None:
        self._pool = pool
        self._circuit = circuit = pool.system.circuit
        self._random = np.random.default_rng(seed)
        self._lanes = MOST_LANES if circuit.variables + 16 * circuit.inputs < 40_000 else 64
        self.cycles = min(max(_WORK * 64 // (self._lanes * circuit.variables), 32), 128)
        """The length of an ordinary run."""
        self.most_cycles = max(RECORDED_WORDS // (len(pool.table) + circuit.inputs + 1), self.cycles)
        self._telling_inputs: deque[Bits] = deque(maxlen=1000)
        """Inputs from traces that were hard to find, such as a processor's legal instructions."""

    def wander(self, cycles: int) -> tuple[Plan, NDArray[np.intp]]:
        """Most lanes go on from the newest and the rarest states, and the others from power-up."""
        pool, random = self._pool, self._random
        lanes = self._lanes if cycles <= self.cycles else 64
        start, parents = self._power_up(lanes), np.full(lanes, POWER_UP)
        habit = random.random((self._circuit.inputs, lanes)) < 0.5
        if pool.frontier:
            ages = random.geometric(1 / 16, lanes * 3 // 8).clip(max=len(pool.frontier))
            forks = np.concatenate((np.array(pool.frontier)[-ages], self.rare_samples(lanes * 3 // 8)))
            parents[: len(forks)], start[:, : len(forks)] = forks, pool.latches(forks)
            earlier = random.integers(-6, 8, len(forks)).clip(min=0)
            habit[:, : len(forks)] = np.array(list(map(pool.inputs, forks, earlier))).T
        if self._telling_inputs:
            for lane in range(0, lanes, 2):
                habit[:, lane] = self._telling_inputs[random.integers(len(self._telling_inputs))]
        script = np.zeros((0, self._circuit.inputs, lanes), dtype=bool)
        return self._plan(start, habit, script, np.zeros((0, lanes), dtype=bool), cycles), parents

    def follow(self, traces: Sequence[Trace]) -> tuple[Plan, NDArray[np.intp]]:
        """Each of at most `MOST_LANES` traces has a lane. Spare lanes repeat one, slightly changed."""
        random, length = self._random, max(map(len, traces))
        lanes = max(self._lanes if length <= self.cycles else 64, -(-len(traces) // 64) * 64)
        start = np.zeros((len(self._circuit.latches), lanes), dtype=bool)
        script = np.zeros((length, self._circuit.inputs, lanes), dtype=bool)
        scripted = np.zeros((length, lanes), dtype=bool)
        for lane in range(lanes):
            trace = traces[lane % len(traces)]
            start[:, lane], script[-len(trace) :, :, lane] = trace.start, trace.inputs
            scripted[-len(trace) :, lane] = True
        if length <= self.cycles:
            self._telling_inputs += (row for trace in traces for row in trace.inputs[-8:] if row.any())
            spare = script[:, :, len(traces) :]
            rates = random.choice([0.0, 0.02, 0.06, 0.15], spare.shape[2])
            flips = random.random(spare.shape[1:]) < rates
            flips[[(reset >> 1) - 1 for reset in self._pool.system.resets]] = False
            spare ^= flips
        return self._plan(start, script[-1], script, scripted, self.cycles // 4), np.full(lanes, POWER_UP)

    def rare_samples(self, count: int) -> NDArray[np.intp]:
        """Samples drawn so that a watched value weighs the more, the less often it has been seen."""
        counts = self._pool.coverage.counts.ravel()
        if not counts.any():  # There is no state yet, or no register to watch.
            return np.zeros(0, dtype=np.intp)
        weights = np.where(counts > 0, 1 / np.maximum(counts, 1), 0)
        drawn, times = np.unique(
            self._random.choice(len(counts), count, p=weights / weights.sum()), return_counts=True
        )
        found = (members(self._pool.row(row >> 1, bool(row & 1))) for row in drawn.tolist())
        return np.concatenate(
            [self._random.choice(samples, n) for samples, n in zip(found, times, strict=True)]
        )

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
        return Plan(pack(start), pack(habit), pack(script), pack(scripted), cycles, max(room // 32, 0), seed)
