"""A simulation's coverage holes in words, for the terminal and the page."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sby_start.report.coverage_records import HOLE_STATUSES, CoverageSummary, Hole, HoleStatus, Score
from sby_start.report.phrases import count
from sby_start.report.reading import split_location
from sby_start.report.records import Report

TONES: dict[HoleStatus, str] = {"unreachable": "wanted", "reachable": "suspect", "undecided": "unwanted"}
"""The verdict whose colour each has."""


class Row(NamedTuple):
    """Of the table of scores."""

    kind: str
    points: int
    hit: int
    unreachable: int
    reachable: int
    undecided: int
    before: str
    after: str
    """Without the unreachable points."""
    with_tests: str


class Cluster(NamedTuple):
    """The holes of one line that have come to the same."""

    status: HoleStatus
    holes: list[Hole]

    @property
    def label(self) -> str:
        names = list(dict.fromkeys(hole.name for hole in self.holes))
        return names[0] if len(self.holes) == 1 else f"{names[0]} and {len(self.holes) - 1} more"

    @property
    def detail(self) -> str:
        return self.holes[0].testbench or self.holes[0].reason


def rows(summary: CoverageSummary) -> list[Row]:
    """One for each kind, and then one for all."""
    scores = summary.scores
    sums = (
        sum(getattr(each, name) for each in scores) for name in ("points", "hit", "unreachable", "reachable")
    )
    return [_row(score) for score in (*scores, Score("all", *sums))]


def _row(score: Score) -> Row:
    possible = score.points - score.unreachable
    return Row(
        score.kind,
        score.points,
        score.hit,
        score.unreachable,
        score.reachable,
        possible - score.hit - score.reachable,
        _share(score.hit, score.points),
        _share(score.hit, possible),
        _share(score.hit + score.reachable, possible),
    )


def _share(part: int, whole: int) -> str:
    """Rounded down, so that only all is 100%."""
    return f"{1000 * part // whole / 10 if whole else 100:.1f}%"


def headline(report: Report) -> str:
    assert report.coverage_summary
    total, statuses = rows(report.coverage_summary)[-1], Counter(hole.status for hole in report.coverage)
    tally = ", ".join(f"{statuses[status]:,} {status}" for status in HOLE_STATUSES if statuses[status])
    if not tally:
        return f"Coverage is {total.before}, with no holes."
    return (
        f"{count(len(report.coverage), 'coverage hole')}: {tally}. Coverage was {total.before}, is "
        f"{total.after} without what is unreachable, and {total.with_tests} with the new tests."
    )


def contradiction(wrong: Sequence[Hole]) -> str:
    first = wrong[0]
    return (
        "THE MODEL IS WRONG FOR THIS SIMULATION, so nothing is excluded. It hit "
        f"{count(len(wrong), 'point')} that the model proves unreachable, such as `{first.name}` at "
        f"{first.source}: {first.reason}. Compare the testbench with the model's reset (--no-reset), "
        "power-up (--init any), ties and assumptions, and see that the sources are the same."
    )


def clusters(holes: Iterable[Hole]) -> dict[str, dict[int, list[Cluster]]]:
    """By file and line, the undecided first."""
    grouped = defaultdict(list)
    for hole in holes:
        grouped[hole.source, hole.status, hole.testbench, hole.kind == "toggle" or hole.reason].append(hole)
    found: dict[str, dict[int, list[Cluster]]] = {}
    for (source, status, *_), members in grouped.items():
        file, line = split_location(source)
        on_line = found.setdefault(file, {}).setdefault(line, [])
        on_line.append(Cluster(status, members))
        on_line.sort(key=lambda cluster: -HOLE_STATUSES.index(cluster.status))
    return found
