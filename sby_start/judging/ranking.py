"""The ranked list: a verdict for each fact, and consequences placed under their causes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sby_start.design.model import DesignModel
from sby_start.kinds.fact import Notes
from sby_start.kinds.lost_values import LostValues
from sby_start.kinds.rules import Score
from sby_start.report.records import VERDICTS, Finding, Verdict
from sby_start.waivers import Waiver
from start_engine.cubes import Cube, covers

_CAUSE_MARGIN = 15
"""A fact is folded only under a cause that scores nearly as high. A harmless cause would hide it."""
_CONSEQUENCE_POINTS = 15
"""A folded fact is listed after all that stand on their own, but for the least telling of them."""


class Judged(NamedTuple):
    """A fact with its verdict."""

    fact: LostValues
    verdict: Verdict
    verdict_reason: str
    score: Score
    cause: str | None = None


class Ranking:
    def __init__(
        self, design: DesignModel, reachable: frozenset[int] = frozenset(), waivers: Sequence[Waiver] = ()
    ) -> None:
        self._design = design
        self._reachable = reachable
        self.notes: defaultdict[str, Notes] = defaultdict(Notes)
        """By the fact's id."""
        self._waived: defaultdict[int, dict[Cube, str]] = defaultdict(dict)
        for waiver in waivers:
            for cube in filter(None, map(design.cube, waiver.cubes)):
                self._waived[design.system.words_of(cube)[0]][cube] = waiver.reason

    def rank(self, facts: Sequence[LostValues]) -> list[Judged]:
        """In rank order."""
        by_id = {
            fact.id: Judged(fact, *self._verdict(fact), fact.score(self.notes[fact.id])) for fact in facts
        }
        return sorted(self._folded(sorted(by_id.values(), key=_order)), key=_order)

    def findings(self, ranked: Sequence[Judged]) -> tuple[Finding, ...]:
        return tuple(self._finding(judged, rank) for rank, judged in enumerate(ranked, 1))

    def is_accepted(self, fact: LostValues) -> bool:
        """Whether a waiver or the reference says that the fact is meant."""
        return bool(self.notes[fact.id].reference_agrees or (self._waived and self._waiver_for(fact)))

    def _verdict(self, fact: LostValues) -> tuple[Verdict, str]:
        notes = self.notes[fact.id]
        if self._waived and (reason := self._waiver_for(fact)):
            return "wanted", f"waived: {reason}"
        if fact.depth is None:
            if notes.reference_differs:
                return "unwanted", notes.reference_differs
            if notes.covers:
                scope = " after reset" if self._design.symbols.resets else ""
                return "unwanted", f"it keeps a cover statement from being reached{scope}"
            if self._reachable and any(
                self._reachable.issuperset(self._design.system.words_of(c)) for c in fact.cubes
            ):
                return "unwanted", "--reachable says that every value should be reached"
        if notes.reference_agrees:
            return "wanted", notes.reference_agrees
        if notes.implied_by_asserts:
            return "wanted", "the design's asserts imply it"
        return "suspect", ""

    def _waiver_for(self, fact: LostValues) -> str | None:
        """The reason of a waiver, if the waivers leave none of the fact's states uncovered."""
        reasons = []
        for cube in fact.cubes:
            waived = {
                c: r
                for word in self._design.system.words_of(cube)
                for c, r in self._waived.get(word, {}).items()
            }
            if not covers(waived, cube):
                return None
            reasons.append(waived.get(cube) or next(iter(waived.values())))
        return reasons[0]

    def _folded(self, ordered: list[Judged]) -> list[Judged]:
        """A cause ranks as its best consequence. In a circle of causes, the best ranked stays on top."""
        by_id = {judged.fact.id: judged for judged in ordered}

        def root_of(key: str) -> str:
            while cause := by_id[key].cause:
                key = cause
            return key

        for key in reversed(list(by_id)):
            judged = by_id[key]
            for cause in (by_id[other] for other in self.notes[key].causes if other in by_id):
                root = by_id[root_of(cause.fact.id)]
                alike = (
                    cause.verdict == judged.verdict
                    and cause.score.points >= judged.score.points - _CAUSE_MARGIN
                )
                telling = cause.fact.named or len(cause.fact.words) <= len(judged.fact.words)
                if alike and telling and root.fact.id != key:
                    by_id[key] = judged._replace(cause=cause.fact.id)
                    points = max(root.score.points, judged.score.points)
                    by_id[root.fact.id] = root._replace(score=root.score._replace(points=points))
                    break
        return list(by_id.values())

    def _finding(self, judged: Judged, rank: int) -> Finding:
        fact, notes = judged.fact, self.notes[judged.fact.id]
        lines = (*notes.guards, *map(str, fact.lines()))
        return Finding(
            id=fact.id,
            rank=rank,
            status="proved" if fact.depth is None else "bounded",
            verdict=judged.verdict,
            origin=fact.origin,
            never=fact.never,
            cubes=fact.patterns,
            source=tuple(dict.fromkeys(lines)),
            testbench=notes.testbench,
            priority="high" if judged.verdict == "unwanted" else judged.score.priority,
            reason=judged.score.reason,
            verdict_reason=judged.verdict_reason,
            guards=notes.guards,
            depth=fact.depth,
            any_power_up=notes.any_power_up and fact.depth is None,
            assumptions=notes.assumptions,
            covers=notes.covers,
            caused_by=judged.cause,
            be_test=notes.be_test,
            sampled=fact.sampled,
        )


def _order(judged: Judged) -> tuple[object, ...]:
    points = judged.score.points
    place = min(points, _CONSEQUENCE_POINTS) if judged.cause else points
    return (
        VERDICTS.index(judged.verdict),
        -place,
        bool(judged.cause),
        -points,
        judged.fact.words,
        judged.fact.id,
    )
