"""Which of the many states of a simulation are worth keeping."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.simulate import Bits, Words, unpack
from start_engine.cubes import Cube, value_cube
from start_engine.reach.samples import Samples, lowest
from start_engine.system import System

NARROW = 12
"""Each value of a word is kept as long as only this many of its low bits vary."""
_RARE = 4
_WIDEST_COUNTER = 64
_BEYOND_COUNTING = 1 << 24
"""A word that gets this far in simulation was loaded, and did not count its way there."""


@dataclass
class Coverage:
    """A summary of the states kept so far, small enough to send to a worker."""

    counts: NDArray[np.int64]
    """For each row of the table, how often it was clear and how often set."""
    values: dict[int, Bits]
    """For each word that may still be narrow, the values seen in its low bits."""
    peaks: dict[int, int]
    """The largest value of each word that could be a counter."""

    @classmethod
    def empty(cls, system: System) -> Coverage:
        words = {index: word for index, word in enumerate(system.words) if 1 < len(word) <= _WIDEST_COUNTER}
        return cls(
            np.zeros((len(system.watched) + len(system.words), 2), dtype=np.int64),
            {index: np.zeros(1 << min(len(word), NARROW), dtype=bool) for index, word in words.items()},
            {index: -1 for index, word in words.items() if len(word) > NARROW},
        )

    def add(self, samples: Samples, valid: Words) -> int:
        """Take in more states, and return how many row values and word values were new."""
        before = np.count_nonzero(self.counts)
        self.counts += _counts(samples, valid)
        news = np.count_nonzero(self.counts) - before
        for index, values in self._narrow_values(samples):
            seen = self.values[index]
            news -= np.count_nonzero(seen)
            seen[values[unpack(valid)]] = True
            news += np.count_nonzero(seen)
        self.values = {
            i: seen for i, seen in self.values.items() if not seen.all() and self._is_narrow(samples, i)
        }
        words = samples.system.words
        peaks = ((index, max(known, samples.peak(words[index]))) for index, known in self.peaks.items())
        self.peaks = {index: peak for index, peak in peaks if peak < _BEYOND_COUNTING}
        return int(news)

    def select(self, samples: Samples, valid: Words, cubes: Sequence[Cube]) -> tuple[list[int], list[int]]:
        """The samples that show something new, and those at the frontier: the best places to go on from."""
        novel: set[int] = set()
        frontier: set[int] = set()
        counts = _counts(samples, valid)
        for row, value in np.argwhere((self.counts < _RARE) & (counts > 0)).tolist():
            found = samples.row(row, bool(value))
            novel.update((lowest(found), found.bit_length() - 1))
            if not self.counts[row, value]:
                frontier.add(lowest(found))
        places = np.flatnonzero(unpack(valid))
        for index, values in self._narrow_values(samples):
            fresh = places[~self.values[index][values[places]]]
            firsts = fresh[np.unique(values[fresh], return_index=True)[1]].tolist()
            novel.update(firsts)
            frontier.update(firsts[:1], firsts[-1:], sorted(firsts)[-1:])
        for index, known in self.peaks.items():
            word = samples.system.words[index]
            if (peak := samples.peak(word)) > known:
                frontier.add(lowest(samples.where(value_cube(word, peak))))
                # The value just below shows that the word counts, and so that its peak means something.
                if below := samples.where(value_cube(word, peak - 1)):
                    novel.add(lowest(below))
        frontier.update(lowest(found) for cube in cubes if (found := samples.where(cube)))
        return sorted(novel - frontier), sorted(frontier)

    def _is_narrow(self, samples: Samples, index: int) -> bool:
        high = samples.system.words[index][NARROW:]
        return not any(samples.having(bit) and samples.having(-bit) for bit in high)

    def _narrow_values(self, samples: Samples) -> Iterator[tuple[int, NDArray[np.uint16]]]:
        system = samples.system
        for index in self.values:
            if self._is_narrow(samples, index):
                rows = [system.watched[system.literal(bit) >> 1] for bit in system.words[index][:NARROW]]
                shifts = np.arange(len(rows), dtype=np.uint16)[:, None]
                yield index, np.bitwise_or.reduce(unpack(samples.table[rows]) << shifts, axis=0)


def _counts(samples: Samples, valid: Words) -> NDArray[np.int64]:
    ones = np.bitwise_count(samples.table & valid).sum(axis=1, dtype=np.int64)
    return np.column_stack((samples.everything.bit_count() - ones, ones))
