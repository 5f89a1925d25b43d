"""What a simulation is to look for. The looking is in the kernel's `novelty.hpp`."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit import _simulation as kernel
from start_engine.circuit.simulate import Bits, Words
from start_engine.cubes import Cube
from start_engine.system import WIDEST_COUNTER, System

NARROW = 12
"""Each value of a word is kept as long as only this many of its low bits vary."""
_RARE = 4
_MOST_STORED = 64
"""Of a large memory, only so many words are looked at, and only while a cube speaks of them."""


class Layout:
    """A system as the kernel sees it. A mark is twice a row of the pool's table, plus one if negated."""

    def __init__(self, system: System) -> None:
        self._marks = [0, *(2 * system.watched[x >> 1] + (x & 1) for x in system.literals)]
        words = [self.marks(word) for word in system.every_word]
        watched = [2 * variable for variable in system.watched]
        self.outlook = kernel.Outlook(watched, system.counted, system.resets, words, len(system.words))
        self.numbers = {
            index: np.array(word[NARROW:], dtype=np.intp) >> 1
            for index, word in enumerate(words)
            if 1 < len(word) <= WIDEST_COUNTER and not system.is_stored(index)
        }
        """The words whose values are followed, each with the rows of its high bits."""
        self.ordinary = np.ones(len(watched) + len(system.words), dtype=bool)
        """The rows that are no part of a large memory."""
        self.ordinary[[row for variable, row in system.watched.items() if variable in system.storage]] = False
        self.ordinary[len(watched) :] = [not system.is_stored(word) for word in range(len(system.words))]
        self.control = np.zeros(len(watched), dtype=bool)
        """The rows of conditions and of narrow words."""
        narrow = (word for index, word in enumerate(system.every_word) if not system.is_data(index))
        self.control[[mark >> 1 for word in narrow for mark in self.marks(word)]] = True
        self.control[[system.watched[literal >> 1] for literal in system.events]] = True

    def marks(self, cube: Cube) -> list[int]:
        return [self._marks[abs(bit)] ^ (bit < 0) for bit in cube]

    def stops(self, marks: Iterable[int], *, counters_too: bool) -> list[int]:
        """Those that a jump is to stop at."""
        watched = (mark for mark in marks if mark >> 1 < len(self.control))
        return [mark for mark in watched if counters_too or self.control[mark >> 1]]


layout_of = lru_cache(maxsize=4)(Layout)


class Search(NamedTuple):
    """The fields of the kernel's `Wishes` that say what is missing so far."""

    unseen: list[int]
    rare: list[int]
    tallied: list[tuple[int, int, int]]
    seen: bytes

    def by_word(self, places: Iterable[int]) -> dict[int, list[int]]:
        """The values at some places of `seen`."""
        offsets, values = [offset for _, _, offset in self.tallied], defaultdict(list)
        for place in places:
            word, _, offset = self.tallied[bisect(offsets, place) - 1]
            values[word].append(place - offset)
        return dict(values)


@dataclass
class Coverage:
    """A summary of the states kept so far, small enough to send to a worker."""

    counts: NDArray[np.int64]
    """For each row of the table, how often it was clear and how often set."""
    values: dict[int, Bits]
    """For some words, the values seen in their low bits."""
    peaks: dict[int, int]
    """The largest value of each wide word that could be a counter."""

    @classmethod
    def empty(cls, system: System) -> Coverage:
        wide = (word for word, high in layout_of(system).numbers.items() if len(high))
        counts = np.zeros((len(system.watched) + len(system.words), 2), dtype=np.int64)
        return cls(counts, {}, {word: 0 for word in wide if word < len(system.words)})

    def add(self, table: Words, valid: Words, values: dict[int, list[int]]) -> int:
        """Take in more states, and return how many row values and word values were new."""
        news = -np.count_nonzero(self.counts)
        ones = np.bitwise_count(table & valid).sum(axis=1, dtype=np.int64)
        self.counts += np.column_stack((int(np.bitwise_count(valid).sum()) - ones, ones))
        news += np.count_nonzero(self.counts)
        for word, found in values.items():
            seen = self.values.setdefault(word, np.zeros(1 << NARROW, dtype=bool))
            news += len(found) - np.count_nonzero(seen[found])
            seen[found] = True
        return int(news)

    def control_values(self, system: System) -> int:
        """How many values the conditions and the bits of narrow words have been seen with."""
        control = layout_of(system).control
        return int(np.count_nonzero(self.counts[: len(control)][control]))

    def search(self, system: System, cubes: Sequence[Cube]) -> Search:
        layout = layout_of(system)
        by_mark = np.where(layout.ordinary[:, None], self.counts[:, ::-1], _RARE).ravel()
        rare = np.flatnonzero((by_mark > 0) & (by_mark < _RARE))
        tallied, tables, offset = [], [], 0
        for word in self._narrow_words(system, cubes):
            bits = min(len(system.every_word[word]), NARROW)
            seen = self.values[word][: 1 << bits] if word in self.values else np.zeros(1 << bits, dtype=bool)
            if not seen.all():
                tallied.append((word, bits, offset))
                tables.append(seen.tobytes())
                offset += len(seen)
        return Search(np.flatnonzero(by_mark == 0).tolist(), rare.tolist(), tallied, b"".join(tables))

    def _narrow_words(self, system: System, cubes: Sequence[Cube]) -> list[int]:
        """A wide word is narrow once its high bits have been seen, and have kept their values."""
        steady = (self.counts > 0).sum(axis=1) == 1
        words = [word for word, high in layout_of(system).numbers.items() if steady[high].all()]
        spoken_of = dict.fromkeys(word for cube in cubes for word in system.words_of(cube[:1]))
        stored = [word for word in spoken_of if system.is_stored(word) and len(system.words[word]) <= NARROW]
        return words + stored[:_MOST_STORED]
