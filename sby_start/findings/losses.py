"""Merging the ledger's cubes into losses: the sets of states that become findings.

A loss is all that is known of one group of registers, with the states that the source names kept apart from
the rest. The same loss in several words of a memory, or in several instances of a module, is one loss.
"""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from sby_start.findings.values import Values
from sby_start.findings.wording import describe, describe_each
from sby_start.pipeline.subject import Subject, named_values
from sby_start.report.records import Origin, Pattern
from start_engine.cubes import Cube, CubeIndex, covers, simplify, subtract, value_cube
from start_engine.reach.novelty import NARROW
from start_engine.search.ledger import Ledger

_SHORTEST_HOLE = 7
_MOST_UNPROVED = 6
"""More scattered open cubes than this are only data that simulation has not come across."""
Words = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Loss:
    subject: Subject
    copies: tuple[tuple[Cube, ...], ...]
    """The cubes for each memory word or instance that has the loss."""
    origin: Origin
    depth: int | None = None
    """None if it is proved."""
    named: bool = False
    """Whether the source names these states."""
    awaited: tuple[int, ...] = ()
    """The conditions that wait for them."""
    sampled: bool = False
    exclusive: bool = False
    """Whether it says that at most one of three or more flags is set."""

    @cached_property
    def cubes(self) -> tuple[Cube, ...]:
        return tuple(cube for copy in self.copies for cube in copy)

    @cached_property
    def words(self) -> Words:
        """Those of the first copy."""
        return self._words_of(self.copies[0])

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(map(self.subject.pattern, self.cubes))

    @cached_property
    def values(self) -> Values:
        """The lost values, if it is about one register."""
        return Values(next(iter(pattern.values())) for pattern in self.patterns[: len(self.copies[0])])

    @cached_property
    def id(self) -> str:
        return finding_id(self.patterns)

    @cached_property
    def never(self) -> str:
        registers = self.subject.registers
        names = [[registers[word].name for word in self._words_of(copy)] for copy in self.copies]
        if self.exclusive:
            text = f"!$onehot0({{{', '.join(names[0])}}})"
        else:
            by_name = {registers[word].name: registers[word] for word in self.words}
            text = describe(self.patterns[: len(self.copies[0])], by_name)
        return describe_each(text, names) if len(names) > 1 else text

    def _words_of(self, cubes: Iterable[Cube]) -> Words:
        return tuple(sorted({word for cube in cubes for word in self.subject.system.words_of(cube)}))


def finding_id(patterns: Iterable[Pattern]) -> str:
    """Made of names and values only, so that it survives edits elsewhere."""
    text = "\n".join(sorted(repr(sorted(pattern.items())) for pattern in patterns))
    return hashlib.sha256(text.encode()).hexdigest()[:10]


class _Kind(Enum):
    PLAIN = auto()
    HOLE = auto()
    """A few values of a wide register, which only PQE can find."""
    SAMPLED = auto()
    """A relation between bits that the sweep does not look for, so that finding it is luck."""
    BOUNDED = auto()


class _Group(NamedTuple):
    words: Words
    kind: _Kind


class Merger:
    """Remembers its work, since it is asked again after every proof."""

    def __init__(self, subject: Subject, ledger: Ledger) -> None:
        self._subject = subject
        self._ledger = ledger
        self._parts: dict[Hashable, list[Loss]] = {}
        self._covered: set[tuple[Cube, _Group]] = set()
        self._folded: dict[tuple[Loss, ...], Loss] = {}

    def losses(self, enabling: Mapping[int, Sequence[Cube]]) -> list[Loss]:
        """`enabling` holds the states that each unmet condition waits for."""
        awaited: defaultdict[Words, dict[Cube, int]] = defaultdict(dict)
        for condition, cubes in enabling.items():
            for cube in cubes:
                awaited[self._subject.system.words_of(cube)].setdefault(cube, condition)
        parts: dict[Hashable, list[Loss]] = {}
        for group, cubes in self._groups(awaited).items():
            waiting = awaited.get(group.words, {})
            progress = (self._depth(cubes), len(self._ledger.proved)) if group.kind is _Kind.BOUNDED else None
            key = (group, frozenset(cubes), len(waiting), progress)
            parts[key] = self._parts[key] if key in self._parts else self._split(group, cubes, waiting)
        self._parts = parts
        return self._fold_copies(self._fold_exclusions([loss for each in parts.values() for loss in each]))

    def _groups(self, awaited: Mapping[Words, Mapping[Cube, int]]) -> dict[_Group, list[Cube]]:
        """The cubes by the words they speak of, without those that say nothing new."""
        ledger, words_of = self._ledger, self._subject.system.words_of
        lost = {*ledger.proved, *filter(ledger.is_lost, ledger.swept - ledger.proved.keys())} - {()}
        groups: defaultdict[_Group, list[Cube]] = defaultdict(list)
        plain: defaultdict[Words, list[Cube]] = defaultdict(list)
        earlier = CubeIndex()
        listed = sorted((self._kind(cube).value, len(words_of(cube)), len(cube), cube) for cube in lost)
        for kind, *_, cube in listed:
            group = _Group(words_of(cube), _Kind(kind))
            if not earlier.contains(cube) and not self._is_covered(cube, group, plain):
                earlier.add(cube)
                groups[group].append(cube)
                if group.kind is _Kind.PLAIN:
                    plain[group.words].append(cube)
        for cube in ledger.still_open(list(ledger.open)):
            group, entry = _Group(words_of(cube), _Kind.BOUNDED), ledger.open[cube]
            telling = (
                len(group.words) == 1 or cube in awaited.get(group.words, ()) or entry.origin == "reference"
            )
            if telling and entry.depth and not self._is_covered(cube, group, plain):
                groups[group].append(cube)
        return groups

    def _kind(self, cube: Cube) -> _Kind:
        system = self._subject.system
        word, *others = system.words_of(cube)
        if cube in self._ledger.swept or len(cube) == 1 or (not others and len(system.words[word]) <= NARROW):
            return _Kind.PLAIN
        return _Kind.HOLE if not others and len(cube) >= _SHORTEST_HOLE else _Kind.SAMPLED

    def _is_covered(self, cube: Cube, group: _Group, plain: Mapping[Words, list[Cube]]) -> bool:
        """Whether the plain losses of some of the cube's words, between them, say as much."""
        if (cube, group) in self._covered:
            return True
        sizes = range(1, len(group.words) + (group.kind is not _Kind.PLAIN))
        parts = (
            part
            for size in sizes[: 3 if len(group.words) < 8 else 1]
            for part in combinations(group.words, size)
        )
        if covers([known for part in parts for known in plain.get(part, ())], cube):
            self._covered.add((cube, group))
        return (cube, group) in self._covered

    def _depth(self, cubes: list[Cube]) -> int:
        return min(self._ledger.open[cube].depth for cube in cubes)

    def _split(self, group: _Group, cubes: list[Cube], awaited: Mapping[Cube, int]) -> list[Loss]:
        ledger, subject = self._ledger, self._subject
        word = subject.system.words[group.words[0]]
        if group.kind is _Kind.BOUNDED:
            origins, depth = {ledger.open[cube].origin for cube in cubes}, self._depth(cubes)
            if len(group.words) == 1 and len(word) <= NARROW:
                cubes = subtract(
                    cubes, (c for c in ledger.proved if subject.system.words_of(c) == group.words)
                )
        else:
            origins, depth = {ledger.proved.get(cube, "sweep") for cube in cubes}, None
        origin = max(origins, key=("sweep", "reference", "pqe").index)
        whole = Loss(subject, (simplify(cubes),), origin, depth, sampled=group.kind is _Kind.SAMPLED)
        if not whole.cubes or not all(whole.cubes):  # Open cubes can add up to everything.
            return []
        constants = named_values(subject.registers[group.words[0]]) if len(group.words) == 1 else ()
        mentioned = (*(value_cube(word, value) for value in constants), *awaited)
        named = [cube for cube in mentioned if covers(whole.cubes, cube)]
        if depth is not None and len(whole.cubes) > _MOST_UNPROVED and not named:
            whole = replace(whole, copies=(tuple(cube for cube in whole.cubes if len(cube) == 1),))
            return [whole] if whole.cubes else []
        if not named or whole.sampled:
            return [whole]
        conditions = tuple(dict.fromkeys(awaited[cube] for cube in named if cube in awaited))
        named_part = replace(whole, named=True, awaited=conditions)
        is_constant = len(group.words) == 1 and len(whole.values.whole_bits) == len(word)
        if is_constant or all(covers(named, cube) for cube in whole.cubes):
            return [named_part]
        # Cutting single values out of a wide set would leave a great many cubes, so there the parts overlap.
        narrow = len({abs(bit) for cube in named for bit in cube}) <= NARROW
        rest = simplify(subtract(whole.cubes, named)) if narrow else whole.cubes
        return [replace(named_part, copies=(simplify(named),)), replace(whole, copies=(rest,))]

    def _fold_exclusions(self, losses: list[Loss]) -> list[Loss]:
        """Flags that exclude each other in pairs become one loss for each clique, found greedily."""
        words = self._subject.system.words
        pairs = {
            loss.cubes[0]: loss
            for loss in losses
            if len(loss.cubes) == 1 and len(loss.cubes[0]) == len(loss.words) == 2 and min(loss.cubes[0]) > 0
            if loss.depth is None and not loss.named and not loss.sampled
            if all(len(words[word]) == 1 for word in loss.words)
        }
        above: defaultdict[int, set[int]] = defaultdict(set)
        for low, high in pairs:
            above[low].add(high)
        merged: set[Loss] = set()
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
        return [loss for loss in losses if loss not in merged] + cliques

    def _fold_copies(self, losses: list[Loss]) -> list[Loss]:
        alike: defaultdict[Hashable, list[Loss]] = defaultdict(list)
        for loss in losses:
            kinds = tuple(kind_of(self._subject, word) for word in loss.words)
            shape = tuple(tuple(pattern.values()) for pattern in loss.patterns)
            # A relation that spans instances is not a fact about one module, and is left alone.
            owners = {self._subject.registers[word].name.rpartition(".")[0] for word in loss.words}
            alike[
                kinds if len(owners) == 1 else loss.words, shape, loss.depth is None, loss.named, loss.sampled
            ].append(loss)
        return [group[0] if len(group) == 1 else self._joined(group) for group in alike.values()]

    def _joined(self, group: list[Loss]) -> Loss:
        group.sort(key=lambda loss: loss.words)
        joined = replace(
            group[0],
            copies=tuple(loss.cubes for loss in group),
            depth=min((loss.depth for loss in group if loss.depth is not None), default=None),
            awaited=tuple(condition for loss in group for condition in loss.awaited),
        )
        return self._remembered(tuple(group), joined)

    def _remembered(self, parts: tuple[Loss, ...], loss: Loss) -> Loss:
        """The same object for the same parts, so that what it has worked out about itself is kept."""
        return self._folded.setdefault(parts, loss)


def kind_of(subject: Subject, word: int) -> Hashable:
    """Equal for the words of a memory, and for one register in several instances of a module."""
    register = subject.registers[word]
    if register.source is None:
        return register.name
    return register.source, (register.memory or register.name).rpartition(".")[2], len(register.bits)
