"""What the source of a circuit says about it. The search works without any of this, but less well."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple


class Guard(NamedTuple):
    """A watched literal that the logic branches on."""

    literal: int
    words: tuple[int, ...]
    """The words whose next value depends on it."""


@dataclass(frozen=True)
class Hints:
    families: tuple[tuple[int, ...], ...] = ()
    """Words that are alike, as those of one memory are."""
    named: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """For a word, the values that the source mentions."""
    conditions: tuple[int, ...] = ()
    """Watched literals that the source expects to be true at times."""
    guards: tuple[Guard, ...] = ()
    urgent: frozenset[int] = frozenset()
    """The words that the user asked about."""
    incidental: frozenset[int] = frozenset()
    """Words that are no part of the hardware, so that relations with them say nothing."""
    names: tuple[str, ...] = ()

    def name(self, word: int) -> str:
        return self.names[word] if self.names else f"word {word}"

    @cached_property
    def family_of(self) -> dict[int, tuple[int, ...]]:
        return {word: family for family in self.families for word in family}

    def leads(self, word: int) -> bool:
        """Whether a word is on its own or the first of its family."""
        return self.family_of.get(word, (word,))[0] == word

    @cached_property
    def bulk(self) -> frozenset[int]:
        """The words of the families, but for a few that stand for the rest.

        A fault in the addressing loses the last word, or one whose address has a single 1.
        """
        places = (place for family in self.families for place in enumerate(family[:-1]))
        return frozenset(word for address, word in places if address.bit_count() > 1) - self.urgent
