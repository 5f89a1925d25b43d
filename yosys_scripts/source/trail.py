"""The way back from an edited text to the text as it was written."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple


class Piece(NamedTuple):
    """A stretch of an edited text."""

    text: str
    at: int
    """Where it stands in the text before the edit."""
    kept: bool


class Trail:
    def __init__(self, pieces: Sequence[Piece], earlier: Trail | None) -> None:
        self._pieces = pieces
        self._earlier = earlier
        self._starts = [0, *accumulate(len(piece.text) for piece in pieces)]

    def back(self, offset: int, *, is_end: bool = False) -> tuple[int, bool]:
        """The offset as written, and whether its character was written too. An end follows its character."""
        index = min(max(bisect_right(self._starts, offset - is_end) - 1, 0), len(self._pieces) - 1)
        piece = self._pieces[index]
        offset, kept = piece.at + (offset - self._starts[index]) * piece.kept, True
        if self._earlier:
            offset, kept = self._earlier.back(offset, is_end=is_end)
        return offset, kept and piece.kept
