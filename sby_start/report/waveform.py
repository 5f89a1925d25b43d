"""The last cycles of a be-test's VCD file, laid out for drawing."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from vcd.reader import TokenKind, VCDParseError, tokenize

_SHOWN_CYCLES = 12
_SHOWN_SIGNALS = 24
_LARGEST_FILE = 300_000
"""In bytes. The reader takes about a second for this much, which a hunt's time limit must cover."""


@dataclass(frozen=True)
class Span:
    """Columns in which a signal keeps one value."""

    start: int
    length: int
    value: str


@dataclass(frozen=True)
class Row:
    name: str
    width: int
    watched: bool
    """Whether the finding speaks of this signal."""
    spans: list[Span]


@dataclass(frozen=True)
class Waveform:
    cycles: range
    rows: list[Row]
    omitted_signals: int


@dataclass
class _Signal:
    width: int
    times: list[int] = field(default_factory=list)
    values: list[int | str] = field(default_factory=list)

    def text_at(self, time: int) -> str:
        index = bisect_right(self.times, time)
        value = self.values[index - 1] if index else "x"
        return f"{value:x}" if isinstance(value, int) else value[-8:]


def read_waveform(path: Path, cycles: int, watched: Collection[str]) -> Waveform | None:
    """None if the file is missing, damaged or too large. The page then only links to it."""
    try:
        if path.stat().st_size > _LARGEST_FILE:
            return None
        signals, end = _read(path)
    except (OSError, VCDParseError):
        return None
    shown = range(max(0, cycles - _SHOWN_CYCLES), cycles)
    times = [cycle * end // cycles for cycle in shown]
    rows = [Row(name, each.width, name in watched, _spans(each, times)) for name, each in signals.items()]
    by_interest = sorted(rows, key=lambda row: (not row.watched, len(row.spans) == 1))
    kept = {row.name for row in by_interest[:_SHOWN_SIGNALS]}
    return Waveform(shown, [row for row in rows if row.name in kept], len(rows) - len(kept))


def _spans(signal: _Signal, times: list[int]) -> list[Span]:
    spans: list[Span] = []
    start = 0
    for value, run in groupby(map(signal.text_at, times)):
        spans.append(Span(start, len(list(run)), value))
        start += spans[-1].length
    return spans


def _read(path: Path) -> tuple[dict[str, _Signal], int]:
    """The signals by their paths below the top scope, and the last time stamp."""
    signals: dict[str, _Signal] = {}
    by_code: dict[str, list[_Signal]] = defaultdict(list)
    scopes: list[str] = []
    time = 0
    with path.open("rb") as file:
        for token in tokenize(file):
            match token.kind:
                case TokenKind.SCOPE:
                    scopes.append(token.scope.ident)
                case TokenKind.UPSCOPE:
                    scopes.pop()
                case TokenKind.VAR:
                    name = ".".join([*scopes[1:], token.var.ref_str])
                    signals[name] = _Signal(token.var.size)
                    by_code[token.var.id_code].append(signals[name])
                case TokenKind.CHANGE_TIME:
                    time = token.time_change
                case TokenKind.CHANGE_SCALAR | TokenKind.CHANGE_VECTOR:
                    change = (
                        token.scalar_change if token.kind is TokenKind.CHANGE_SCALAR else token.vector_change
                    )
                    for signal in by_code[change.id_code]:
                        signal.times.append(time)
                        signal.values.append(change.value)
    return signals, time
