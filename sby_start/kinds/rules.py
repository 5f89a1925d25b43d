"""How much a fact looks like a bug. Each kind has a table of named rules, in rank order."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from sby_start.report.records import Priority

HIGH, MEDIUM = 65, 35
"""The points from which a finding has these priorities."""


class Score(NamedTuple):
    points: float
    reason: str

    @property
    def priority(self) -> Priority:
        return "high" if self.points >= HIGH else "medium" if self.points >= MEDIUM else "low"

    def scaled(self, factor: float, why: str) -> Score:
        return Score(self.points * factor, f"{self.reason}; {why}")


class Rules(Enum):
    """Each member is its points out of 100, and the reason to print."""

    def __init__(self, points: float, reason: str) -> None:
        self.points = points
        self.reason = reason

    def score(self, bonus: float = 0, **blanks: object) -> Score:
        return Score(self.points + bonus, self.reason.format(**blanks))


def switchers(names: Sequence[str]) -> str:
    """The subject of "switches it off"."""
    return f"the value of {', '.join(names)}" if names else "a parameter or a tie"
