"""The words for a comparison, so that the terminal, the page, SBY and a pull request all say the same."""

from __future__ import annotations

from collections.abc import Sequence

from sby_start.report.phrases import count
from sby_start.report.records import Change, Comparison

_TITLES = {"equivalent": "equivalent to", "differs": "differs from", "undecided": "undecided against"}
_SHOWN_CHANGES = 5


def title(comparison: Comparison) -> str:
    return f"{_TITLES[comparison.result]} {comparison.reference}"


def sentence(comparison: Comparison) -> str:
    return f"{title(comparison)}: {comparison.reason}."


def facts(comparison: Comparison) -> list[tuple[str, str]]:
    """What else is known, as labelled lines."""
    lines = []
    if (register := comparison.register) and register != comparison.output:
        values = f"{register.value}, and {register.expected} in the reference"
        lines.append(("first", f"in cycle {register.cycle}, the register {register.name} is {values}"))
    if test := comparison.be_test:
        extent = "there is no shorter one" if comparison.shortest else "the shortest that was found"
        lines.append(("run", f"{count(test.cycles, 'cycle')} from power-up; {extent}"))
    if comparison.depth is not None:
        cycles = count(comparison.depth, "cycle")
        lines.append(("agree", f"in the first {cycles} of every run, wherever both are defined"))
    caveat = comparison.be_test and comparison.be_test.caveat
    return lines + [("note", note) for note in (caveat, *comparison.notes) if note]


def turnover(comparison: Comparison) -> list[tuple[str, str]]:
    """The findings that came and went, as labelled lines."""
    return [*_changes("new", comparison.brought_in), *_changes("gone", comparison.removed)]


def _changes(label: str, changes: Sequence[Change]) -> list[tuple[str, str]]:
    lines = [(label, f"never {change.never}") for change in changes[:_SHOWN_CHANGES]]
    hidden = len(changes) - _SHOWN_CHANGES
    return lines + [(label, f"and {count(hidden, 'more finding')}")] * (hidden > 0)
