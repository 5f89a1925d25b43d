"""A table of reachable states that can be searched by cube.

A set of samples is a Python integer with a bit for each, so a query costs one AND for each literal.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.simulate import Bits, Words
from start_engine.cubes import Cube, cube_of
from start_engine.system import System, Word


def as_set(words: Words) -> int:
    return int.from_bytes(words.tobytes(), "little")


def members(samples: int) -> NDArray[np.intp]:
    data = np.frombuffer(samples.to_bytes(-(-samples.bit_length() // 8), "little"), dtype=np.uint8)
    return np.flatnonzero(np.unpackbits(data, bitorder="little"))


def member_at(samples: int, share: float) -> int:
    """The member that about this share of a set comes before. It is far quicker than listing them."""
    words = np.frombuffer(samples.to_bytes(-(-samples.bit_length() // 64) * 8, "little"), dtype=np.uint64)
    totals = np.bitwise_count(words).cumsum()
    rank = int(share * totals[-1])
    place = int(totals.searchsorted(rank, "right"))
    word = int(words[place])
    for _ in range(int(totals[place]) - rank - 1):
        word ^= 1 << word.bit_length() - 1
    return 64 * place + word.bit_length() - 1


def lowest(samples: int) -> int:
    return (samples & -samples).bit_length() - 1


class Samples:
    """A row for each watched variable, then one for each word that says whether it is about to change."""

    def __init__(self, system: System, table: Words, everything: int) -> None:
        self.system = system
        self.table = table
        self.everything = everything
        self._sets: dict[int, int] = {}
        self._by_bit: dict[int, int] = {}

    def row(self, index: int, value: bool = True) -> int:
        key = 2 * index + value
        if key not in self._sets:
            ones = as_set(self.table[index])
            self._sets[key] = self.everything & (ones if value else ~ones)
        return self._sets[key]

    def when(self, literal: int) -> int:
        """The samples in which a watched literal of the circuit is true."""
        return self.row(self.system.watched[literal >> 1], not literal & 1)

    def having(self, bit: int) -> int:
        if bit not in self._by_bit:
            self._by_bit[bit] = self.when(self.system.literal(bit))
        return self._by_bit[bit]

    def changing(self, word: int) -> int:
        """The samples after which a word changes, other than by a reset. None are known for a signal."""
        return self.row(len(self.system.watched) + word) if word < len(self.system.words) else 0

    def where(self, cube: Iterable[int]) -> int:
        samples = self.everything
        for bit in cube:
            samples &= self.having(bit)
            if not samples:
                break
        return samples

    def varying(self, word: Word) -> Word:
        """The bits that have been seen both set and clear."""
        return tuple(bit for bit in word if self.having(bit) and self.having(-bit))

    def nearest(self, preferences: Iterable[int], among: int | None = None) -> int:
        """The samples that follow each preferred literal in turn, as far as any does."""
        samples = self.everything if among is None else among
        for bit in preferences:
            samples = samples & self.having(bit) or samples
        return samples

    def peak(self, word: Word) -> int:
        """The largest value that a word has had, or -1."""
        top = self.nearest(reversed(word))
        return sum(1 << place for place, bit in enumerate(word) if top & self.having(bit)) if top else -1

    def values(self, word: Word, most: int, among: int | None = None) -> dict[Cube, int] | None:
        """The samples with each value that a word has had, or None if it has had more than `most`."""
        parts: dict[Cube, int] = {(): self.everything if among is None else among}
        for bit in word:
            split = (
                ((*cube, x), samples & self.having(x)) for cube, samples in parts.items() for x in (-bit, bit)
            )
            parts = {cube: samples for cube, samples in split if samples}
            if len(parts) > most:
                return None
        return parts

    def columns(self, samples: NDArray[np.intp]) -> Bits:
        """The table's rows for the listed samples."""
        masks = np.uint8(1) << (samples & 7).astype(np.uint8)
        values: Bits = self.table.view(np.uint8)[:, samples >> 3] & masks != 0
        return values

    def state(self, sample: int, bits: Iterable[int]) -> Cube:
        """The values that the bits have in one sample."""
        column, system = self.columns(np.array([sample]))[:, 0].tolist(), self.system
        literals = ((bit, system.literal(bit)) for bit in bits)
        return cube_of(bit if column[system.watched[x >> 1]] != x & 1 else -bit for bit, x in literals)

    def exclude(self, cube: Cube, choices: Cube, most: int) -> Cube | None:
        """Add at most `most` of the literals `choices` to a cube, greedily, until no sample is left in it."""
        chosen, left = list(cube), self.where(cube)
        while left:
            best = min(choices, key=lambda bit: (left & self.having(bit)).bit_count(), default=0)
            if not best or len(chosen) == len(cube) + most or left & self.having(best) == left:
                return None
            chosen.append(best)
            left &= self.having(best)
        return cube_of(chosen)

    def widen(self, cube: Cube) -> Cube:
        """Drop the literals of an unseen cube that let no sample in."""
        after = [self.everything]
        for bit in reversed(cube):
            after.append(after[-1] & self.having(bit))
        kept, inside = [], self.everything
        for bit, rest in zip(cube, after[-2::-1], strict=True):
            if inside & rest:
                kept.append(bit)
                inside &= self.having(bit)
        return tuple(kept)
