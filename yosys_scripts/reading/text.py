"""Source text: decoding it however it was saved, and finding places in it."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from yosys_scripts.design import DesignError
from yosys_scripts.symbols import Location

IDENTIFIER = r"(?:[A-Za-z_][\w$]*|\\\S+)"
STRING = r'"(?:[^"\\\n]|\\.)*"'
_LEXEME = re.compile(rf"//[^\n]*|/\*.*?\*/|{STRING}|\\\S+", re.DOTALL)
_WIDE_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),  # first, as its mark begins with UTF-16's
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def read_text(path: Path, shown: str) -> str:
    """The file's text with `\\n` line ends. Bytes of an unknown code page are kept, as surrogates."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise DesignError(f"{shown}: cannot be read: {error.strerror}; check the path") from None
    wide = next((name for name, marks in _WIDE_MARKS.items() if data.startswith(marks)), None)
    if wide is None and b"\0" in data[:2]:
        wide = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(wide, "replace") if wide else data.decode("utf-8", "surrogateescape")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise DesignError(f"{shown}: is not a text file; give Verilog, SystemVerilog or a .f file list")
    return re.sub(r"\r*\n|\r", "\n", text)


def to_ascii(text: str) -> str:
    """Outside strings, only comments and no-break spaces can be more than ASCII, and neither matters."""
    if text.isascii():
        return text

    def plain(found: re.Match[str]) -> str:
        return found[0] if found[0][0] == '"' else " " if found[0].isspace() or found[0] == "\udca0" else "?"

    return re.sub(rf"{STRING}|[^\0-\x7f]", plain, text)


def blank(text: str) -> str:
    """Spaces of the same shape, so that lines and columns stay as they were."""
    return "\n".join(" " * len(line) for line in text.split("\n"))


def without_comments(text: str) -> str:
    return _LEXEME.sub(lambda found: blank(found[0]) if found[0][0] == "/" else found[0], text)


class SourceFile:
    """A file under the name that the user knows it by."""

    def __init__(self, shown: str, text: str) -> None:
        self.shown = shown
        self.text = text

    @cached_property
    def code(self) -> str:
        return without_comments(self.text)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def offset(self, line: int, column: int) -> int:
        """Macros shift the columns that Yosys reports, so a column is kept within its line."""
        starts = self._line_starts
        line = min(max(line, 1), len(starts) - 1)
        return min(starts[line - 1] + max(column - 1, 0), starts[line] - 1)

    def location(self, offset: int) -> Location:
        return Location(self.shown, bisect_right(self._line_starts, offset))


class Span(NamedTuple):
    """A stretch of a file."""

    file: SourceFile
    start: int
    end: int

    @property
    def code(self) -> str:
        return self.file.code[self.start : self.end]

    @property
    def location(self) -> Location:
        return self.file.location(self.start)
