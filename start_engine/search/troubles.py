"""What went wrong on the way, and whether the result can still be trusted to be all there is."""

from __future__ import annotations

from dataclasses import dataclass, field

TRIES = 3
"""A job is given up when it has been lost so often. A kill by chance does not strike three times."""


@dataclass
class Troubles:
    """The searches of one hunt share this. It is false while there is nothing to tell."""

    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    """What was given up that could have shown a bug. With any of these, finding nothing means nothing."""
    given_up: int = 0

    def __bool__(self) -> bool:
        return bool(self.warnings)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def give_up(self, what: str, why: str, *, vital: bool = False) -> None:
        self.given_up += 1
        self.warn(f"{what} was given up: {why}.")
        if vital:
            self.gaps.append(f"{what[0].lower()}{what[1:]} was given up: {why}")
