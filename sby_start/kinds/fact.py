"""What the kinds have in common. A fact becomes a finding once it has a verdict and a rank."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.kinds.rules import Score
from sby_start.report.records import BeTest, Kind, Origin, Pattern, TestKind
from start_engine.certify.claims import Never, never_counted
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from yosys_scripts.symbols import Location

Words = tuple[int, ...]


@dataclass(frozen=True)
class Test:
    """A run, and what its testbench watches for."""

    kind: TestKind
    trace: Trace
    """A run of the reference if the test is exposing, and else of the design."""
    title: str
    watched: Sequence[Pattern] = ()
    """It passes if the design has one of these values. A regression test fails then."""
    since: int = 0
    """The first cycle that is watched."""
    failure: str = ""
    """In place of `watched`, a Verilog condition on which it fails."""
    purpose: str = ""
    """What it does, if its kind does not say."""
    changed_bits: int | None = None
    dependable: bool = True
    """False if it is known to need particular undefined values, or outputs of a black box."""
    tail: int = 0
    """The last cycles, whose inputs are there for a corrected design to act on, and so stay as they are."""
    keeps: Sequence[int] = ()
    """Literals of the circuit whose values it is about: where the tail starts, or else in the last cycle."""
    subjects: Sequence[str] = ()
    """The registers that its waveform is about, beside those that are watched."""


@dataclass(frozen=True)
class Grounds:
    """What a certificate must show."""

    claims: Sequence[Never] = ()
    """They hold from power-up. With a run, they hold from its end for as long as no reset comes."""
    run: Trace | None = None
    event: Never = ()
    """With a run and no claims, the literals that are true in its last cycle."""
    helpers: Sequence[Never] | None = None
    """Guesses that may help to prove claims about one run. With none, they must be inductive as they are."""
    copies: tuple[int, ...] = ()
    """The places of its arms or overflows among those of the symbols."""
    stuck: Pattern | None = None


@dataclass
class Notes:
    """What judging has learnt about a fact."""

    reference_differs: str | None = None
    """What the reference does and the design never does, as the reason for a verdict."""
    reference_agrees: str | None = None
    contrasted: bool = False
    """Whether the runs of the two designs have been compared for it."""
    exposure: Test | None = None
    """The run in which they differ."""
    implied_by_asserts: bool = False
    covers: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()
    """The ids of the facts that it follows from."""
    switches: tuple[str, ...] | None = None
    """Those of its causes, if all of them are switched off."""
    any_power_up: bool = False
    guards: tuple[str, ...] = ()
    testbench: str | None = None
    be_test: BeTest | None = None


@dataclass(frozen=True, eq=False)
class Fact(ABC):
    """Something that a design never does."""

    kind: ClassVar[Kind]
    design: DesignModel
    origin: Origin
    depth: int | None
    """None if it is proved. Else the cycles for which it is known to hold."""
    sampled: bool = field(default=False, kw_only=True)

    @cached_property
    @abstractmethod
    def id(self) -> str:
        """Made of names and values only, so that it survives edits elsewhere."""

    @cached_property
    @abstractmethod
    def never(self) -> str:
        """The words after "never"."""

    @abstractmethod
    def score(self, notes: Notes) -> Score:
        """How much it looks like a bug, and why."""

    @abstractmethod
    def lines(self) -> list[Location]:
        """The source to cite, the most telling line first."""

    @cached_property
    def cubes(self) -> tuple[Cube, ...]:
        """What is never reached. A fact that a run shows has none."""
        return ()

    @cached_property
    def words(self) -> Words:
        """The registers or outputs whose values it is about."""
        return ()

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        """The finding's `cubes`."""
        return ()

    @cached_property
    def after(self) -> Pattern | None:
        return None

    @cached_property
    def switches(self) -> tuple[str, ...] | None:
        """If the design is configured without it, the parameters and ties that are known to do that."""
        return None

    def explains(self, other: Fact) -> bool:
        """Whether the source shows this to be a cause of the other."""
        return False

    def test(self) -> Test | None:
        """A run of the design that shows it. Judging finds those for lost values."""
        return None

    def grounds(self) -> Grounds:
        return Grounds([never_counted(self.design.system, cube) for cube in self.cubes])

    def counterparts(self, reference: Reference) -> list[Cube]:
        """The cubes to ask the reference about."""
        return []

    def compare(self, reference: Reference, notes: Notes) -> None:  # noqa: B027
        """Note whether the reference differs or agrees, if its pool and its proofs tell by now."""

    async def contrast(self, reference: Reference, notes: Notes) -> None:  # noqa: B027
        """The same, where that takes jobs of its own."""


async def note_difference(reference: Reference, notes: Notes, traces: Sequence[Trace], event: str) -> None:
    """Two right designs may differ inside, so the reference's event counts only if the outputs show it."""
    if difference := await reference.difference(traces):
        value = reference.in_words(difference.value)
        notes.reference_differs = f"the reference {event}, and then has {value} where the design has not"
        purpose = (
            f"It passes if the design ends with {value}, as the corrected design does, and fails if not."
        )
        watched = (reference.design.pattern(difference.value),)
        notes.exposure = Test(
            "exposing", difference.trace, value, watched, len(difference.trace) - 1, purpose=purpose
        )
    notes.contrasted = True


def finding_id(patterns: Iterable[Pattern]) -> str:
    return digest("\n".join(sorted(repr(sorted(pattern.items())) for pattern in patterns)))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:10]


def numbered(keys: Iterable[str]) -> list[str]:
    """Tell equal keys apart by their order."""
    counts: Counter[str] = Counter()
    names = []
    for key in keys:
        counts[key] += 1
        names.append(f"{key} {counts[key]}")
    return names
