"""What a point counts in the model, what would prove it unreachable, and what a test must do to hit it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from sby_start.coverage.points import Point
from sby_start.design.model import DesignModel
from start_engine.certify.claims import Never, never
from start_engine.goals.watching import Goal
from yosys_scripts.sites import Site


class Bit(NamedTuple):
    """Verilator compares a bit with 0 at first. So one that is ever 1 has risen, and has toggled."""

    may: int
    does: int
    edge: Literal["rises", "falls"]


Counted = Site | Bit


@dataclass(eq=False)
class Target:
    """A point of the design, with its counts from all files and testbenches."""

    points: list[Point]
    file: str
    """As the design has it."""
    hierarchy: str
    instances: tuple[str, ...] = ()
    readings: tuple[tuple[Counted, ...], ...] = ()
    """It adds up the members of one of these. There are several if the file does not tell which."""
    place: tuple[int, int] | None = None
    has_echoes: bool = False
    """Whether Verilator may count other bits of a wide vector too."""
    unmatched: str = ""
    """Why it has no reading."""
    unprovable: str = ""
    """Why it may be hit though none of its members is."""

    @property
    def point(self) -> Point:
        return self.points[0]

    @property
    def count(self) -> int:
        return sum(point.count for point in self.points)

    @property
    def members(self) -> list[Counted]:
        return list(dict.fromkeys(member for reading in self.readings for member in reading))


def claims_for(design: DesignModel, member: Counted) -> dict[Never, str]:
    """Any one of these shows that it is never counted. For a bit, each comes with what it says."""
    may = design.literal(member.may)
    if isinstance(member, Site):
        return {never([may]): ""}
    claims = {never([may]): "is always 0"}
    if member.edge == "falls":
        claims[never([may ^ 1])] = "is 1 from power-up on"
        circuit = design.system.circuit
        if circuit.first_latch <= may >> 1 < circuit.first_gate:
            following = circuit.latches[(may >> 1) - circuit.first_latch].next ^ (may & 1)
            claims.setdefault(never([may, following ^ 1]), "stays 1 once it is set")
    return claims


def goal_for(design: DesignModel, member: Counted) -> Goal:
    does = design.literal(member.does)
    return (
        Goal((does ^ 1,), after=does) if isinstance(member, Bit) and member.edge == "falls" else Goal((does,))
    )
