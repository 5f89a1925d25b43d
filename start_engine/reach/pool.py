"""The states known to be reachable. They refute most candidates for nothing."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.simulate import ONES, Bits, Trace, Words, pack, unpack
from start_engine.cubes import Cube
from start_engine.reach.explore import Pace, Plan, Run
from start_engine.reach.novelty import Coverage
from start_engine.reach.samples import Samples, as_set, members
from start_engine.system import System

POWER_UP = -1
"""The parent of a lane that does not go on from a sample."""
_LANE_MASKS = [np.uint64(1 << lane) for lane in range(64)]


@dataclass(frozen=True)
class _History:
    """What it takes to retrace the lanes of one run."""

    parents: NDArray[np.intp]
    start: Words
    inputs: Words
    columns: NDArray[np.intp]
    moved: Words
    holds: NDArray[np.int64]

    def trace(self, lane: int, rows: int) -> tuple[Bits, dict[int, int]]:
        """The inputs and the holds of a lane's first rows."""
        moved = _lane(self.moved[:rows], lane)
        own = self.holds[(self.holds[:, 1] == lane) & (self.holds[:, 0] < rows)]
        places = moved.cumsum()[own[:, 0]] - 1
        holds = dict(zip(places.tolist(), own[:, 2].tolist(), strict=True))
        return _lane(self.inputs[:rows], lane)[moved][:, self.columns], holds

    def cycles_before(self, rows: NDArray[np.intp], lanes: NDArray[np.intp]) -> NDArray[np.int64]:
        """How many cycles each of some lanes has taken before a row."""
        if not len(self.holds) and (self.moved == ONES).all():
            return rows.astype(np.int64)
        lengths = unpack(self.moved).astype(np.int64)
        row, lane, cycles = self.holds[self.holds[:, 0] < len(lengths)].T
        lengths[row, lane] = cycles
        taken: NDArray[np.int64] = lengths.cumsum(axis=0)[rows, lanes] - lengths[rows, lanes]
        return taken


class Pool(Samples):
    def __init__(self, system: System) -> None:
        self.coverage = Coverage.empty(system)
        super().__init__(system, np.zeros((len(self.coverage.counts), 0), dtype=np.uint64), 0)
        self.frontier: list[int] = []
        """The samples that showed something new, oldest first."""
        self.remote = 0
        """The samples that took a long wait for nothing but a counter's bits. No run goes on from them."""
        self.has_waited = False
        """Whether any run has jumped over a timer."""
        self.has_timers = False
        """Whether that has led the control to where no plain run had."""
        self._room = self.table
        self._histories: list[_History] = []
        self._places = np.zeros((0, 4), dtype=np.int64)  # each sample's run, row, lane and depth

    @property
    def size(self) -> int:
        return len(self._places)

    def add(self, plan: Plan, parents: NDArray[np.intp], run: Run) -> int:
        """Keep a run whose lanes went on from the samples `parents`. Returns how much was new."""
        self.has_waited |= bool(len(run.holds))
        if not len(run.valid):
            return 0
        history = _History(parents, plan.start, run.inputs, run.columns, run.moved, run.holds)
        rows, lanes = run.places.T * unpack(run.valid)
        inherited = np.append(self._places[:, 3], 0)[parents]
        depths = inherited[lanes] + history.cycles_before(rows, lanes)
        places = np.column_stack((np.full_like(lanes, len(self._histories)), rows, lanes, depths))

        added = as_set(run.valid) << self.size
        self.everything |= added
        if plan.pace is Pace.WINDING:
            self.remote |= added
        else:
            self.frontier += (self.size + column for column in run.frontier)
        self._places = np.concatenate((self._places, places))
        self._histories.append(history)
        self._append(run.table)
        for word, peak in run.peaks:
            self.coverage.peaks[word] = max(peak, self.coverage.peaks[word])
        return self.coverage.add(run.table, run.valid, run.values)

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
        run, row, lane, _ = self._places[sample].tolist()
        history = self._histories[run]
        inputs: Bits = _lane(history.inputs[max(row - earlier, 0)], lane)[history.columns]
        return inputs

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

    def trace(self, sample: int, enough: float = math.inf) -> Trace:
        """The run from power-up. It may start from a later state, if that leaves `enough` rows."""
        last, parts = self.inputs(sample), []
        while sample != POWER_UP and enough >= 0:
            run, row, lane, _ = self._places[sample].tolist()
            history = self._histories[run]
            parts.append(history.trace(lane, row))
            sample, enough = int(history.parents[lane]), enough - len(parts[-1][0])
        holds: dict[int, int] = {}
        begin = 0
        for inputs, own in reversed(parts):
            holds |= {begin + row: cycles for row, cycles in own.items()}
            begin += len(inputs)
        rows = np.concatenate([*(inputs for inputs, _ in reversed(parts)), last[None]])
        return Trace(_lane(history.start, lane), rows, holds)


def _lane(words: Words, lane: int) -> Bits:
    bits: Bits = words[..., lane >> 6] & _LANE_MASKS[lane & 63] != 0
    return bits
