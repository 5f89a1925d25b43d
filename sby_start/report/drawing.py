"""The last cycles of a be-test, laid out for the HTML page."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from sby_start.testbench.waveform import Waveform

_SHOWN_CYCLES = 12
_SHOWN_SIGNALS = 16
_SHOWN_STEADY_WATCHED = 2


@dataclass(frozen=True)
class Span:
    """Columns in which a signal keeps one value, which is given in hexadecimal."""

    start: int
    length: int
    value: str
    name: str = ""
    """That of the state, if the value is one."""


@dataclass(frozen=True)
class Row:
    name: str
    is_bit: bool
    watched: bool
    """Whether the finding speaks of this signal."""
    spans: list[Span]

    @property
    def is_steady(self) -> bool:
        return len(self.spans) == 1


@dataclass(frozen=True)
class Drawing:
    cycles: Sequence[int]
    """The one in which each column begins."""
    rows: list[Row]
    is_whole: bool


def lay_out(
    waveform: Waveform, watched: Collection[str], widths: Mapping[str, int], clocks: Collection[str]
) -> Drawing:
    """Of many signals, those that the finding speaks of are kept first, and then those that change."""
    first = max(0, waveform.steps - _SHOWN_CYCLES)
    rows = [
        Row(
            name,
            widths.get(name, 1) == 1 and max(values) <= 1 and name not in waveform.names,
            name in watched,
            _spans(values[first:], waveform.names.get(name, {})),
        )
        for name, values in waveform.shown_values.items()
        if values
    ]
    rows = [row for row in rows if not (row.name in clocks and row.is_steady)]  # A column is a whole cycle.
    idle_words = [row for row in rows if row.watched and row.is_steady][_SHOWN_STEADY_WATCHED:]
    by_interest = sorted(
        (row for row in rows if row not in idle_words), key=lambda row: (not row.watched, row.is_steady)
    )
    kept = [row for row in rows if row in by_interest[:_SHOWN_SIGNALS]]
    return Drawing(waveform.starts[first:-1], kept, is_whole=first == 0 and len(kept) == len(rows))


def _spans(values: Sequence[int], names: Mapping[int, str]) -> list[Span]:
    spans: list[Span] = []
    start = 0
    for value, run in groupby(values):
        spans.append(Span(start, len(list(run)), f"{value:x}", names.get(value, "")))
        start += spans[-1].length
    return spans
