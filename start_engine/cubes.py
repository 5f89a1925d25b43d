"""Sets of states, written as unions of cubes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

Cube = tuple[int, ...]
"""State bits count from 1: `b` says that bit b is set, and `-b` that it is clear. Literals are sorted by bit.

An invariant, the paper's clause Q, is the negation of a cube.
"""

_Cover = list[frozenset[int]]
_MOST_EFFORT = 10_000
_MOST_PRIMES = 400
_MOST_DEPTH = 100


def cube_of(literals: Iterable[int]) -> Cube:
    return tuple(sorted(set(literals), key=abs))


def value_cube(word: Iterable[int], value: int) -> Cube:
    """The states in which a word, given least significant bit first, has a value."""
    return cube_of(bit if value >> place & 1 else -bit for place, bit in enumerate(word))


def covers(cubes: Iterable[Cube], cube: Cube) -> bool:
    """Whether every state of `cube` is in one of `cubes`. If that is too hard to tell, no."""
    pending = [_restrict(map(frozenset, cubes), frozenset(cube))]
    effort = 0
    while pending and effort < _MOST_EFFORT:
        cover = pending.pop()
        effort += len(cover)
        if all(cover):
            bit = _most_binate(cover)
            if bit is None:
                return False
            pending += (_restrict(cover, frozenset({literal})) for literal in (bit, -bit))
    return not pending


def subtract(cubes: Iterable[Cube], removed: Iterable[Cube]) -> list[Cube]:
    """The states that are in `cubes` and not in `removed`."""
    cover = [frozenset(cube) for cube in cubes]
    for hole in map(frozenset, removed):
        opposite = frozenset(-literal for literal in hole)
        apart = [cube for cube in cover if cube & opposite]
        parts = [cube | {-literal} for cube in cover if not cube & opposite for literal in hole - cube]
        cover = _absorb(apart + parts) if parts else apart
    return [cube_of(cube) for cube in cover]


def simplify(cubes: Iterable[Cube]) -> tuple[Cube, ...]:
    """The same states as few large cubes, which depend on the states alone unless the set is intricate."""
    cover = [frozenset(cube) for cube in cubes]
    try:
        kept = _in_order(_PrimeFinder().primes(cover))
    except _TooHard:
        return tuple(_in_order(_absorb(cover) if len(cover) < _MOST_PRIMES else cover))
    for index in reversed(range(len(kept)) if len(kept) < _MOST_PRIMES // 4 else ()):
        if covers(kept[:index] + kept[index + 1 :], kept[index]):
            del kept[index]
    return tuple(kept)


def _in_order(cover: _Cover) -> list[Cube]:
    return sorted(map(cube_of, cover), key=lambda cube: (len(cube), cube))


class CubeIndex:
    """A growing set of cubes that finds quickly whether one of them contains a given cube."""

    def __init__(self, cubes: Iterable[Cube] = ()) -> None:
        self._trie: dict[int, dict] = {}  # type: ignore[type-arg]
        for cube in cubes:
            self.add(cube)

    def add(self, cube: Cube) -> None:
        node = self._trie
        for literal in (*cube, 0):  # 0 marks the end of a cube
            node = node.setdefault(literal, {})

    def contains(self, cube: Cube) -> bool:
        literals = set(cube)
        pending = [self._trie]
        while pending:
            node = pending.pop()
            if 0 in node:
                return True
            pending += (node[literal] for literal in node.keys() & literals)
        return False


def _restrict(cover: Iterable[frozenset[int]], literals: frozenset[int]) -> _Cover:
    opposite = frozenset(-literal for literal in literals)
    return [cube - literals for cube in cover if opposite.isdisjoint(cube)]


def _most_binate(cover: _Cover) -> int | None:
    """The most used bit among those that occur in both polarities."""
    uses = Counter(literal for cube in cover for literal in cube)
    binate = (bit for bit in uses if bit > 0 and -bit in uses)
    return max(binate, key=lambda bit: uses[bit] + uses[-bit], default=None)


def _absorb(cover: _Cover) -> _Cover:
    kept: _Cover = []
    for cube in sorted(set(cover), key=len):
        if not any(map(cube.issuperset, kept)):
            kept.append(cube)
    return kept


class _TooHard(Exception):
    pass


class _PrimeFinder:
    """Finds all the largest cubes inside a set, within a budget: there can be exponentially many."""

    def __init__(self) -> None:
        self._effort = 0

    def primes(self, cover: _Cover, depth: int = 0) -> _Cover:
        """A prime either fixes the splitting bit, or is where a prime of each half overlaps."""
        self._spend(len(cover), depth)
        bit = _most_binate(cover)
        if bit is None or not all(cover):
            return _absorb(cover)
        high, low = (self.primes(_restrict(cover, frozenset({x})), depth + 1) for x in (bit, -bit))
        self._spend(len(high) * len(low) // 4, depth)
        both = [one | rest for one in high for rest in _restrict(low, one)]
        found = _absorb(both + [cube | {bit} for cube in high] + [cube | {-bit} for cube in low])
        if len(found) > _MOST_PRIMES:
            raise _TooHard
        return found

    def _spend(self, effort: int, depth: int) -> None:
        self._effort += effort
        if self._effort > _MOST_EFFORT or depth > _MOST_DEPTH:
            raise _TooHard
