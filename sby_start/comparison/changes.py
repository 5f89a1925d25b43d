"""Where the code of two versions differs. Comments and spacing do not count."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from pathlib import PurePath
from typing import NamedTuple

from yosys_scripts.symbols import Location

Texts = Mapping[str, str]
"""By the file's name."""

_COMMENT = re.compile(r'"(?:\\.|[^"\\\n])*"|\\\S+|(//[^\n]*|/\*.*?\*/)', re.DOTALL)
_PRAGMA = re.compile(r"/[/*]\s*(synopsys|synthesis|pragma|xilinx)\b")


class Hunk(NamedTuple):
    ours: list[Location]
    theirs: list[Location]
    anchor: Location | None
    """The nearest line of ours, for a hunk that only deletes."""


def code_of(text: str) -> dict[int, str]:
    """The lines that hold code, by their numbers."""

    def blanked(found: re.Match[str]) -> str:
        return " " + "\n" * found[0].count("\n") if found[1] and not _PRAGMA.match(found[1]) else found[0]

    lines = enumerate(_COMMENT.sub(blanked, text).split("\n"), 1)
    return {number: line.strip() for number, line in lines if line.strip()}


def is_same_code(ours: Texts, theirs: Texts) -> bool:
    """File for file, in the order in which they were read."""
    first, second = ([list(code_of(text).values()) for text in side.values()] for side in (ours, theirs))
    return first == second


def hunks(ours: Texts, theirs: Texts) -> Iterator[Hunk]:
    earlier = _counterparts(ours, theirs)
    for name, text in ours.items():
        other = earlier.get(name, "")
        new, old = code_of(text), code_of(theirs.get(other, ""))
        here, there = [Location(name, line) for line in new], [Location(other, line) for line in old]
        first, second = (["".join(line.split()) for line in code.values()] for code in (new, old))
        matcher = SequenceMatcher(None, first, second)
        for tag, begin, end, their_begin, their_end in matcher.get_opcodes():
            if tag != "equal":
                anchor = here[max(begin - 1, 0)] if here else None
                yield Hunk(here[begin:end], there[their_begin:their_end], anchor)


def _counterparts(ours: Texts, theirs: Texts) -> dict[str, str]:
    """Their file for each of ours. One of the same name goes first, and then the one most like it."""
    lines = [{name: set(text.split("\n")) for name, text in side.items()} for side in (ours, theirs)]
    candidates = [
        (PurePath(name).name == PurePath(other).name, len(own & others) / len(own | others), name, other)
        for name, own in lines[0].items()
        for other, others in lines[1].items()
    ]
    found: dict[str, str] = {}
    for *_, name, other in sorted(candidates, reverse=True):
        if name not in found and other not in found.values():
            found[name] = other
    return found
