"""What the kinds have in common. A fact becomes a finding once it has a verdict and a rank."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.kinds.rules import Score
from sby_start.report.records import BeTest, Origin, Pattern
from start_engine.cubes import Cube
from yosys_scripts.symbols import Location

Words = tuple[int, ...]


@dataclass
class Notes:
    """What judging has learnt about a fact."""

    reference_differs: str | None = None
    """What the reference does and the design never does, as the reason for a verdict."""
    reference_agrees: str | None = None
    implied_by_asserts: bool = False
    covers: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()
    """The ids of the facts that it follows from."""
    any_power_up: bool = False
    guards: tuple[str, ...] = ()
    testbench: str | None = None
    be_test: BeTest | None = None


@dataclass(frozen=True, eq=False)
class Fact(ABC):
    """Something that a design never does."""

    design: DesignModel
    origin: Origin
    depth: int | None
    """None if it is proved. Else the cycles for which it is known to hold."""

    @cached_property
    @abstractmethod
    def id(self) -> str:
        """Made of names and values only, so that it survives edits elsewhere."""

    @cached_property
    @abstractmethod
    def never(self) -> str:
        """The words after "never"."""

    @cached_property
    @abstractmethod
    def cubes(self) -> tuple[Cube, ...]:
        """What is never reached."""

    @cached_property
    @abstractmethod
    def words(self) -> Words:
        """The registers that it is about."""

    @cached_property
    @abstractmethod
    def patterns(self) -> tuple[Pattern, ...]:
        """The finding's `cubes`."""

    @abstractmethod
    def score(self, notes: Notes) -> Score:
        """How much it looks like a bug, and why."""

    @abstractmethod
    def lines(self) -> list[Location]:
        """The source to cite, the most telling line first."""

    @abstractmethod
    def counterparts(self, reference: Reference) -> list[Cube]:
        """The reference's cubes that say the same."""

    @abstractmethod
    def compare(self, reference: Reference, notes: Notes) -> None:
        """Note whether the reference differs or agrees, if either is known by now."""


def finding_id(patterns: Iterable[Pattern]) -> str:
    text = "\n".join(sorted(repr(sorted(pattern.items())) for pattern in patterns))
    return hashlib.sha256(text.encode()).hexdigest()[:10]
