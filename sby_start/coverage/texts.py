"""The design's files, as a coverage file from another folder or machine refers to them."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from functools import cache
from itertools import takewhile

from sby_start.report.store import lines_of

_MACRO_CALL = re.compile(r"`\w+\s*\(")
_LONGEST_CALL = 20
"""Lines."""


class Texts:
    def __init__(self, names: tuple[str, ...], texts: Mapping[str, str]) -> None:
        """A very long file has no text."""
        self._names = names
        self._lines = {name: lines_of(text) for name, text in texts.items()}
        self.file_for = cache(self._file_for)

    def _file_for(self, path: str) -> str | None:
        """The one whose path ends most like it."""
        theirs = path.replace("\\", "/")
        alike = {
            name: max(_shared_ending(theirs, ours) for ours in (name, os.path.realpath(name)))
            for name in self._names
        }
        best = [name for name, parts in alike.items() if parts == max(alike.values()) > 0]
        return best[0] if len(best) == 1 else None

    def code(self, file: str, line: int) -> str | None:
        """A line without its comment: empty past the end, and None if it has a macro or is not kept."""
        if file not in self._lines or self.macro_call(file, line) != line:
            return None
        text = "".join(self._lines[file][line - 1 : line])
        code = text if '"' in text or "/*" in text else text.partition("//")[0]
        return None if "`" in code else code.strip()

    def macro_call(self, file: str, line: int) -> int:
        """Where the call of a macro begins that goes on to this line. Otherwise, the line itself."""
        lines = self._lines.get(file, [])
        for first in range(min(line - 1, len(lines)), max(line - _LONGEST_CALL, 0), -1):
            if call := _MACRO_CALL.search(lines[first - 1]):
                depth = 0
                for character in "".join([lines[first - 1][call.end() - 1 :], *lines[first : line - 1]]):
                    depth += (character == "(") - (character == ")")
                    if depth == 0:
                        break
                else:
                    return first
        return line


def _shared_ending(one: str, other: str) -> int:
    """How many names two paths end with."""
    pairs = zip(reversed(one.split("/")), reversed(other.split("/")), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
