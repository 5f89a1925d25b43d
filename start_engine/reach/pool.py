"""The states known to be reachable. They refute most candidates for nothing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.simulate import Bits, Trace, Words, pack, unpack
from start_engine.cubes import Cube
from start_engine.reach.explore import Run
from start_engine.reach.novelty import Coverage
from start_engine.reach.samples import Samples, as_set, members
from start_engine.system import System

POWER_UP = -1
"""The parent of a lane that does not go on from a sample."""


@dataclass(frozen=True)
class _History:
    """What it takes to retrace the lanes of one run."""

    parents: NDArray[np.intp]
    start: Words
    inputs: Words
    moved: Words


class Pool(Samples):
    def __init__(self, system: System) -> None:
        self.coverage = Coverage.empty(system)
        super().__init__(system, np.zeros((len(self.coverage.counts), 0), dtype=np.uint64), 0)
        self.frontier: list[int] = []
        """The samples that showed something new, oldest first."""
        self._room = self.table
        self._histories: list[_History] = []
        self._places = np.zeros((0, 4), dtype=np.intp)  # each sample's run, cycle, lane and depth

    @property
    def size(self) -> int:
        return len(self._places)

    def add(self, run: Run, parents: NDArray[np.intp], start: Words) -> int:
        """Keep a run whose lanes went on from the samples `parents`. Returns how much was new."""
        if not len(run.places):
            return 0
        valid = pack(np.ones(len(run.places), dtype=bool))
        cycles, lanes = run.places.T
        inherited = np.append(self._places[:, 3], 0)[parents]
        depths = inherited[lanes] + unpack(run.moved).cumsum(axis=0, dtype=np.int32)[cycles, lanes] - 1
        places = np.zeros((64 * len(valid), 4), dtype=np.intp)
        places[: len(depths)] = np.column_stack(
            (np.full_like(lanes, len(self._histories)), cycles, lanes, depths)
        )

        self.frontier += range(self.size, self.size + run.frontier)
        self.everything |= as_set(valid) << self.size
        self._places = np.concatenate((self._places, places))
        self._histories.append(_History(parents, start, run.inputs, run.moved))
        self._append(run.table)
        return self.coverage.add(Samples(self.system, run.table, as_set(valid)), valid)

    def _append(self, table: Words) -> None:
        used, needed = self.table.shape[1], self.table.shape[1] + table.shape[1]
        if needed > self._room.shape[1]:
            self._room = np.pad(self.table, ((0, 0), (0, 2 * needed - used)))
        self._room[:, used:needed] = table
        self.table = self._room[:, :needed]
        self._sets.clear()
        self._by_bit.clear()

    def depth(self, sample: int) -> int:
        """The number of clock ticks on the known way from power-up to a sample."""
        return int(self._places[sample, 3])

    def within(self, depth: int) -> int:
        """The samples that are at most so deep."""
        return self.everything & as_set(pack(self._places[:, 3] <= depth))

    def earliest(self, samples: int) -> int:
        """The member of a set with the shortest trace."""
        listed = members(samples)
        return int(listed[self._places[listed, 3].argmin()])

    def latches(self, samples: NDArray[np.intp]) -> Bits:
        return self.columns(samples)[: len(self.system.circuit.latches)]

    def inputs(self, sample: int, earlier: int = 0) -> Bits:
        """The inputs in the sample's own cycle, or up to so many cycles before it."""
        run, cycle, lane, _ = self._places[sample].tolist()
        return _lane(self._histories[run].inputs[max(cycle - earlier, 0)], lane)

    def ways_to(self, cubes: Iterable[Cube], most: int) -> list[Trace]:
        """Known runs into the cubes: the shortest, then a spread of others."""
        samples = 0
        for cube in cubes:
            samples |= self.where(cube)
        if not samples:
            return []
        listed = sorted(members(samples).tolist(), key=self.depth)
        chosen = listed[: -(-most // 2)] + listed[:: -(-2 * len(listed) // most)]
        return [self.trace(sample) for sample in list(dict.fromkeys(chosen))[:most]]

    def trace(self, sample: int) -> Trace:
        parts = [self.inputs(sample)[None]]
        while True:
            run, cycle, lane, _ = self._places[sample].tolist()
            history = self._histories[run]
            parts.append(_lane(history.inputs[:cycle], lane)[_lane(history.moved[:cycle], lane)])
            sample = int(history.parents[lane])
            if sample == POWER_UP:
                return Trace(_lane(history.start, lane), np.concatenate(parts[::-1]))


def _lane(words: Words, lane: int) -> Bits:
    bits: Bits = words[..., lane >> 6] >> np.uint64(lane & 63) & np.uint64(1) != 0
    return bits
