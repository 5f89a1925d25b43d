"""Values that some words never have together."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.design.values import Values
from sby_start.design.wording import describe, describe_each
from sby_start.kinds.fact import Fact, Notes, Words, finding_id
from sby_start.kinds.finder import depth_of
from sby_start.report.folder import REPORT
from sby_start.report.records import Finding, Pattern
from start_engine.cubes import Cube
from start_engine.errors import InputError

DEEP, MAY_BE_DEEP = 0.15, "it may only be deep"
"""The share of its points that a fact keeps while it is not proved, and why."""


@dataclass(frozen=True, eq=False)
class LostValues(Fact):
    copies: tuple[tuple[Cube, ...], ...]
    """The cubes for each memory word or instance that has lost them."""
    named: bool = False
    """Whether the source names these states."""
    awaited: tuple[int, ...] = ()
    """The conditions that wait for them."""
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
        return tuple(map(self.design.pattern, self.cubes))

    @cached_property
    def values(self) -> Values:
        """The lost values, if it is about one register."""
        return Values(next(iter(pattern.values())) for pattern in self.patterns[: len(self.copies[0])])

    @cached_property
    def id(self) -> str:
        return finding_id(self.patterns)

    @cached_property
    def never(self) -> str:
        registers = self.design.words
        names = [[registers[word].name for word in self._words_of(copy)] for copy in self.copies]
        if self.exclusive:
            text = f"!$onehot0({{{', '.join(names[0])}}})"
        else:
            by_name = {registers[word].name: registers[word] for word in self.words}
            text = describe(self.patterns[: len(self.copies[0])], by_name)
        return describe_each(text, names) if len(names) > 1 else text

    @property
    def is_constant(self) -> bool:
        """Whether it leaves one word a single value."""
        return len(self.words) == 1 and len(self.values.whole_bits) == self.values.width

    @property
    def leaves_one_hot(self) -> bool:
        return self.values.width > 2 and self.values.leaves_one_hot

    @classmethod
    def restored(cls, design: DesignModel, finding: Finding) -> Self:
        cubes = tuple(filter(None, (design.cube(pattern, cls.kind) for pattern in finding.cubes)))
        if not cubes or len(cubes) < len(finding.cubes):
            raise InputError(f"the finding {finding.id} in {REPORT} does not fit the saved model; hunt again")
        return cls(design, finding.origin, depth_of(finding), (cubes,))

    def counterparts(self, reference: Reference) -> list[Cube]:
        return reference.translated(self.cubes)

    def compare(self, reference: Reference, notes: Notes) -> None:
        theirs = self.counterparts(reference)
        if state := reference.reached(theirs):
            notes.reference_differs = f"the reference reaches {state}"
        elif all(map(reference.has_words_of, self.cubes)) and all(
            map(reference.prover.ledger.is_lost, theirs)
        ):
            notes.reference_agrees = "it is proved of the reference too"

    def _words_of(self, cubes: Iterable[Cube]) -> Words:
        return tuple(sorted({word for cube in cubes for word in self.design.system.words_of(cube)}))
