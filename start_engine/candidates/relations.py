"""Guesses that two or three things, each seen on its own, never happen together."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

from start_engine.candidates.hints import Hints
from start_engine.cubes import Cube, cube_of, value_cube
from start_engine.reach.novelty import NARROW
from start_engine.reach.samples import Samples

_FEW_VALUES = 20
_SMALL_FAMILY = 4
_ALL_PAIRS = 400
"""Up to this many words, even those that do not read each other are paired."""
_TRIPLE_ATOMS = 8
_TRIPLE_FAN = 12


class _Atom(NamedTuple):
    cube: Cube
    samples: int


class Relations:
    """Each generator yields the cubes for one group of words at a time, the closest groups first."""

    def __init__(self, pool: Samples, hints: Hints) -> None:
        system = pool.system
        loners = (w for w in range(len(system.words)) if len(hints.family_of.get(w, ())) <= _SMALL_FAMILY)
        self._atoms = {
            word: atoms
            for word in loners
            if word not in hints.incidental and (atoms := _atoms(pool, hints, word))
        }
        self._reads = {word: [w for w in system.reads(word) if w in self._atoms] for word in self._atoms}

    def pairs(self) -> Iterator[list[Cube]]:
        done = set()
        for words in self._word_pairs():
            if (key := frozenset(words)) not in done:
                done.add(key)
                atoms = product(*(self._atoms[word] for word in words))
                yield [cube_of(a.cube + b.cube) for a, b in atoms if not a.samples & b.samples]

    def triples(self) -> Iterator[list[Cube]]:
        """Only flags and small state machines, and only where no two of the three exclude each other."""
        small = {word for word, atoms in self._atoms.items() if len(atoms) <= _TRIPLE_ATOMS}
        around = ([word, *(other for other in self._reads[word] if other in small)] for word in sorted(small))
        groups = [sorted(small)] if len(small) <= 2 * _TRIPLE_FAN else sorted(around, key=len)
        done = set()
        for group in groups:
            for words in combinations(group if len(groups) == 1 else group[:_TRIPLE_FAN], 3):
                if (key := frozenset(words)) not in done:
                    done.add(key)
                    yield [
                        cube_of(a.cube + b.cube + c.cube)
                        for a, b in product(self._atoms[words[0]], self._atoms[words[1]])
                        if (both := a.samples & b.samples)
                        for c in self._atoms[words[2]]
                        if not both & c.samples and a.samples & c.samples and b.samples & c.samples
                    ]

    def _word_pairs(self) -> Iterator[tuple[int, int]]:
        by_fan_in = sorted(self._atoms, key=lambda word: len(self._reads[word]))
        yield from ((word, other) for word in by_fan_in for other in self._reads[word])
        if len(self._atoms) <= _ALL_PAIRS:
            yield from combinations(self._atoms, 2)
        else:
            yield from (
                pair for word in by_fan_in for pair in combinations(self._reads[word][:_TRIPLE_FAN], 2)
            )


def _atoms(pool: Samples, hints: Hints, index: int) -> list[_Atom]:
    """Each value of a word that has few. For the others: zero, the named values, and if narrow, each bit."""
    word = pool.system.words[index]
    varying = pool.varying(word)
    if not varying:
        return []
    if values := pool.values(word if len(word) <= NARROW else varying, _FEW_VALUES):
        return [_Atom(*entry) for entry in values.items()]
    cubes = [value_cube(word, value) for value in hints.named.get(index, ())[:_FEW_VALUES]]
    if len(varying) <= NARROW:
        cubes += [value_cube(word, 0), *((bit,) for bit in varying)]
    return [_Atom(cube, samples) for cube in dict.fromkeys(cubes) if (samples := pool.where(cube))]
