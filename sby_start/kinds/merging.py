"""Merging the ledger's cubes into facts.

A fact is all that is known of one group of registers, with the states that the source names kept apart from
the rest. The same fact in several words of a memory, or in several instances of a module, is one fact.
"""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property
from itertools import combinations
from typing import ClassVar, NamedTuple

from sby_start.design.model import DesignModel, named_values
from sby_start.kinds.fact import Words
from sby_start.kinds.finder import BaseFinder
from sby_start.kinds.lost_values import LostValues
from sby_start.report.records import Finding
from start_engine.candidates.sweep import is_a_count
from start_engine.cubes import Cube, CubeIndex, covers, simplify, subtract, value_cube
from start_engine.reach.novelty import NARROW
from start_engine.search.ledger import Ledger

_SHORTEST_HOLE = 7
_MOST_UNPROVED = 6
"""More scattered open cubes than this are only data that simulation has not come across."""


class _Shape(Enum):
    PLAIN = auto()
    HOLE = auto()
    """A few values of a wide register, which only PQE can find."""
    SAMPLED = auto()
    """A relation between bits that the sweep does not look for, so that finding it is luck."""
    BOUNDED = auto()


class _Group(NamedTuple):
    words: Words
    shape: _Shape


class ValueFinder(BaseFinder):
    """Its facts are what the ledger says of some words."""

    kind: ClassVar[type[LostValues]]

    @cached_property
    @abstractmethod
    def words(self) -> Sequence[int]: ...

    def facts(self) -> list[LostValues]:
        return self._merger.facts()

    async def restore(self, finding: Finding) -> LostValues:
        return self.kind.restored(self.design, finding)

    @cached_property
    def _merger(self) -> Merger:
        return Merger(self.design, self.prover.ledger, self.kind, frozenset(self.words))


class Merger:
    """Remembers its work, since it is asked again after every proof."""

    def __init__(
        self, design: DesignModel, ledger: Ledger, kind: type[LostValues], words: Container[int]
    ) -> None:
        """Only the cubes about some `words` are merged."""
        self._words = words
        self._kind = kind
        self._design = design
        self._ledger = ledger
        self._parts: dict[Hashable, list[LostValues]] = {}
        self._covered: set[tuple[Cube, _Group]] = set()
        self._folded: dict[tuple[LostValues, ...], LostValues] = {}

    def facts(self) -> list[LostValues]:
        awaited: defaultdict[Words, dict[Cube, int]] = defaultdict(dict)
        for condition, cubes in self._ledger.enabling.items():
            for cube in cubes:
                awaited[self._design.system.words_of(cube)].setdefault(cube, condition)
        parts: dict[Hashable, list[LostValues]] = {}
        for group, cubes in self._groups(awaited).items():
            waiting = awaited.get(group.words, {})
            progress = (
                (self._depth(cubes), len(self._ledger.proved)) if group.shape is _Shape.BOUNDED else None
            )
            key = (group, frozenset(cubes), len(waiting), progress)
            parts[key] = self._parts[key] if key in self._parts else self._split(group, cubes, waiting)
        self._parts = parts
        return self._fold_copies(self._fold_exclusions([fact for each in parts.values() for fact in each]))

    def _groups(self, awaited: Mapping[Words, Mapping[Cube, int]]) -> dict[_Group, list[Cube]]:
        """The cubes by the words they speak of, without those that say nothing new."""
        ledger, words_of = self._ledger, self._design.system.words_of
        groups: defaultdict[_Group, list[Cube]] = defaultdict(list)
        plain: defaultdict[Words, list[Cube]] = defaultdict(list)
        earlier = CubeIndex()
        for cube in sorted(self._lost_cubes(), key=self._plainest_first):
            group = _Group(words_of(cube), self._shape(cube))
            if earlier.contains(cube) or self._is_covered(cube, group, plain):
                continue
            earlier.add(cube)
            groups[group].append(cube)
            if group.shape is _Shape.PLAIN:
                plain[group.words].append(cube)
        for cube in ledger.still_open(list(filter(self._is_ours, ledger.open))):
            group, candidate = _Group(words_of(cube), _Shape.BOUNDED), ledger.open[cube]
            is_awaited = cube in awaited.get(group.words, ())
            telling = len(group.words) == 1 or is_awaited or candidate.origin == "reference"
            telling &= is_awaited or not is_a_count(ledger.pool, cube)
            if telling and candidate.depth and not self._is_covered(cube, group, plain):
                groups[group].append(cube)
        return groups

    def _lost_cubes(self) -> set[Cube]:
        """Those that are proved, and those of the sweep that lie inside them."""
        ledger = self._ledger
        implied = filter(ledger.is_lost, ledger.swept - ledger.proved.keys())
        return set(filter(self._is_ours, (*ledger.proved, *implied)))

    def _is_ours(self, cube: Cube) -> bool:
        return bool(cube) and self._design.system.words_of(cube[:1])[0] in self._words

    def _plainest_first(self, cube: Cube) -> tuple[int, int, int, Cube]:
        return self._shape(cube).value, len(self._design.system.words_of(cube)), len(cube), cube

    def _shape(self, cube: Cube) -> _Shape:
        system = self._design.system
        word, *others = system.words_of(cube)
        if (
            cube in self._ledger.swept
            or len(cube) == 1
            or (not others and len(system.every_word[word]) <= NARROW)
        ):
            return _Shape.PLAIN
        return _Shape.HOLE if not others and len(cube) >= _SHORTEST_HOLE else _Shape.SAMPLED

    def _is_covered(self, cube: Cube, group: _Group, plain: Mapping[Words, list[Cube]]) -> bool:
        """Whether the plain facts of some of the cube's words, between them, say as much."""
        if (cube, group) in self._covered:
            return True
        most_words = len(group.words) - (group.shape is _Shape.PLAIN)
        known: list[Cube] = []
        for size in range(1, min(most_words, 3 if len(group.words) < 8 else 1) + 1):
            for part in combinations(group.words, size):
                known += plain.get(part, ())
        if covers(known, cube):
            self._covered.add((cube, group))
        return (cube, group) in self._covered

    def _depth(self, cubes: list[Cube]) -> int:
        return min(self._ledger.open[cube].depth for cube in cubes)

    def _split(self, group: _Group, cubes: list[Cube], awaited: Mapping[Cube, int]) -> list[LostValues]:
        ledger, design = self._ledger, self._design
        word = design.system.every_word[group.words[0]]
        if group.shape is _Shape.BOUNDED:
            origins, depth = {ledger.open[cube].origin for cube in cubes}, self._depth(cubes)
            if len(group.words) == 1 and len(word) <= NARROW:
                cubes = subtract(
                    cubes, (c for c in ledger.proved if design.system.words_of(c) == group.words)
                )
        else:
            origins, depth = {ledger.proved.get(cube, "sweep") for cube in cubes}, None
        origin = max(origins, key=("sweep", "reference", "pqe").index)
        whole = self._kind(design, origin, depth, (simplify(cubes),), sampled=group.shape is _Shape.SAMPLED)
        if not whole.cubes or not all(whole.cubes):  # Open cubes can add up to everything.
            return []
        constants = named_values(design.words[group.words[0]]) if len(group.words) == 1 else ()
        if len(group.words) > 1:
            awaited = self._wholly_denied(awaited, whole.cubes)
        mentioned = (*(value_cube(word, value) for value in constants), *awaited)
        named = [cube for cube in mentioned if covers(whole.cubes, cube)]
        if depth is not None and len(whole.cubes) > _MOST_UNPROVED and not named:
            whole = replace(whole, copies=(tuple(cube for cube in whole.cubes if len(cube) == 1),))
            return [whole] if whole.cubes else []
        if not named or whole.sampled:
            return [whole]
        conditions = tuple(dict.fromkeys(awaited[cube] for cube in named if cube in awaited))
        named_part = replace(whole, named=True, awaited=conditions)
        if whole.is_constant or all(covers(named, cube) for cube in whole.cubes):
            return [named_part]
        # Cutting single values out of a wide set would leave a great many cubes, so there the parts overlap.
        narrow = len({abs(bit) for cube in named for bit in cube}) <= NARROW
        rest = simplify(subtract(whole.cubes, named)) if narrow else whole.cubes
        return [replace(named_part, copies=(simplify(named),)), replace(whole, copies=(rest,))]

    def _wholly_denied(self, awaited: Mapping[Cube, int], lost: Sequence[Cube]) -> dict[Cube, int]:
        """A relation that bars just one of several ways to meet a condition is not what that waits for."""
        enabling = self._ledger.enabling
        denied = {each for each in set(awaited.values()) if all(covers(lost, way) for way in enabling[each])}
        return {cube: condition for cube, condition in awaited.items() if condition in denied}

    def _fold_exclusions(self, facts: list[LostValues]) -> list[LostValues]:
        """Flags that exclude each other in pairs become one fact for each clique, found greedily."""
        pairs = {fact.cubes[0]: fact for fact in facts if self._is_exclusion(fact)}
        above: defaultdict[int, set[int]] = defaultdict(set)
        for low, high in pairs:
            above[low].add(high)
        merged: set[LostValues] = set()
        cliques = []
        for low, high in sorted(pairs):
            if pairs[low, high] not in merged:
                flags, options = [low, high], above[low] & above[high]
                while options:
                    flags.append(min(options))
                    options &= above[flags[-1]]
                if len(flags) > 2:
                    members = tuple(pairs[a, b] for i, a in enumerate(flags) for b in flags[i + 1 :])
                    merged.update(members)
                    cubes = tuple(member.cubes[0] for member in members)
                    cliques.append(
                        self._remembered(members, replace(members[0], copies=(cubes,), exclusive=True))
                    )
        return [fact for fact in facts if fact not in merged] + cliques

    def _is_exclusion(self, fact: LostValues) -> bool:
        """Whether it says just that two flags are never both set."""
        if fact.depth is not None or fact.named or fact.sampled or len(fact.cubes) != 1:
            return False
        widths = [len(self._design.system.every_word[word]) for word in fact.words]
        return widths == [1, 1] and min(fact.cubes[0]) > 0

    def _fold_copies(self, facts: list[LostValues]) -> list[LostValues]:
        alike: defaultdict[Hashable, list[LostValues]] = defaultdict(list)
        for fact in facts:
            declared = tuple(map(self._design.declaration, fact.words))
            shape = tuple(tuple(pattern.values()) for pattern in fact.patterns)
            # A relation that spans instances is not a fact about one module, and is left alone.
            owners = {self._design.words[word].name.rpartition(".")[0] for word in fact.words}
            registers = declared if len(owners) == 1 else fact.words
            alike[registers, shape, fact.depth is None, fact.named, fact.sampled].append(fact)
        return [group[0] if len(group) == 1 else self._joined(group) for group in alike.values()]

    def _joined(self, group: list[LostValues]) -> LostValues:
        group.sort(key=lambda fact: fact.words)
        joined = replace(
            group[0],
            copies=tuple(fact.cubes for fact in group),
            depth=min((fact.depth for fact in group if fact.depth is not None), default=None),
            awaited=tuple(condition for fact in group for condition in fact.awaited),
        )
        return self._remembered(tuple(group), joined)

    def _remembered(self, parts: tuple[LostValues, ...], fact: LostValues) -> LostValues:
        """The same object for the same parts, so that what it has worked out about itself is kept."""
        return self._folded.setdefault(parts, fact)
