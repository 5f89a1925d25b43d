"""The ranked list: a verdict for each loss, and consequences placed under their causes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sby_start.findings.losses import Loss
from sby_start.findings.notes import Notes
from sby_start.findings.ranking import Ranker, Score
from sby_start.pipeline.subject import Subject
from sby_start.report.records import Finding, Verdict
from sby_start.report.review import VERDICTS
from sby_start.waivers import Waiver
from start_engine.cubes import Cube, covers

_CAUSE_MARGIN = 15
"""A loss is folded only under a cause that scores nearly as high. A harmless cause would hide it."""
_CONSEQUENCE_POINTS = 15
"""A folded loss is listed after all that stand on their own, but for the least telling of them."""


class Entry(NamedTuple):
    loss: Loss
    verdict: Verdict
    verdict_reason: str
    score: Score
    cause: str | None = None


class Listing:
    def __init__(
        self, subject: Subject, reachable: frozenset[int] = frozenset(), waivers: Sequence[Waiver] = ()
    ) -> None:
        self._subject = subject
        self._reachable = reachable
        self.ranker = Ranker(subject)
        self.notes: defaultdict[str, Notes] = defaultdict(Notes)
        """By the loss's id."""
        self._waived: defaultdict[int, dict[Cube, str]] = defaultdict(dict)
        for waiver in waivers:
            for cube in filter(None, map(subject.cube, waiver.cubes)):
                self._waived[subject.system.words_of(cube)[0]][cube] = waiver.reason

    def entries(self, losses: Sequence[Loss]) -> list[Entry]:
        """In rank order."""
        entries = {
            loss.id: Entry(loss, *self._verdict(loss), self.ranker.score(loss, self.notes[loss.id]))
            for loss in losses
        }
        return sorted(self._folded(sorted(entries.values(), key=_order)), key=_order)

    def findings(self, entries: Sequence[Entry]) -> tuple[Finding, ...]:
        return tuple(self._finding(entry, rank) for rank, entry in enumerate(entries, 1))

    def is_accepted(self, loss: Loss) -> bool:
        """Whether a waiver or the reference says that the loss is meant."""
        return self.notes[loss.id].reference_loses or bool(self._waived and self._waiver_for(loss))

    def _verdict(self, loss: Loss) -> tuple[Verdict, str]:
        notes = self.notes[loss.id]
        if self._waived and (reason := self._waiver_for(loss)):
            return "wanted", f"waived: {reason}"
        if loss.depth is None:
            if notes.reference_reaches:
                return "unwanted", f"the reference reaches {notes.reference_reaches}"
            if notes.covers:
                scope = " after reset" if self._subject.symbols.resets else ""
                return "unwanted", f"it keeps a cover statement from being reached{scope}"
            if self._reachable and any(
                self._reachable.issuperset(self._subject.system.words_of(c)) for c in loss.cubes
            ):
                return "unwanted", "--reachable says that every value should be reached"
        if notes.reference_loses:
            return "wanted", "it is proved of the reference too"
        if notes.implied_by_asserts:
            return "wanted", "the design's asserts imply it"
        return "suspect", ""

    def _waiver_for(self, loss: Loss) -> str | None:
        """The reason of a waiver, if the waivers leave none of the loss's states uncovered."""
        reasons = []
        for cube in loss.cubes:
            waived = {
                c: r
                for word in self._subject.system.words_of(cube)
                for c, r in self._waived.get(word, {}).items()
            }
            if not covers(waived, cube):
                return None
            reasons.append(waived.get(cube) or next(iter(waived.values())))
        return reasons[0]

    def _folded(self, ordered: list[Entry]) -> list[Entry]:
        """A cause ranks as its best consequence. In a circle of causes, the best ranked stays on top."""
        entries = {entry.loss.id: entry for entry in ordered}

        def root_of(key: str) -> str:
            while cause := entries[key].cause:
                key = cause
            return key

        for key in reversed(list(entries)):
            entry = entries[key]
            for cause in (entries[other] for other in self.notes[key].causes if other in entries):
                root = entries[root_of(cause.loss.id)]
                alike = (
                    cause.verdict == entry.verdict
                    and cause.score.points >= entry.score.points - _CAUSE_MARGIN
                )
                telling = cause.loss.named or len(cause.loss.words) <= len(entry.loss.words)
                if alike and telling and root.loss.id != key:
                    entries[key] = entry._replace(cause=cause.loss.id)
                    points = max(root.score.points, entry.score.points)
                    entries[root.loss.id] = root._replace(score=root.score._replace(points=points))
                    break
        return list(entries.values())

    def _finding(self, entry: Entry, rank: int) -> Finding:
        loss, notes = entry.loss, self.notes[entry.loss.id]
        declared = (self._subject.registers[word].source for word in loss.words)
        lines = (
            *notes.guards,
            *map(str, self.ranker.naming_lines(loss)[:3]),
            *map(str, filter(None, declared)),
        )
        return Finding(
            id=loss.id,
            rank=rank,
            status="proved" if loss.depth is None else "bounded",
            verdict=entry.verdict,
            origin=loss.origin,
            never=loss.never,
            cubes=loss.patterns,
            source=tuple(dict.fromkeys(lines)),
            testbench=notes.testbench,
            priority="high" if entry.verdict == "unwanted" else entry.score.priority,
            reason=entry.score.reason,
            verdict_reason=entry.verdict_reason,
            guards=notes.guards,
            depth=loss.depth,
            any_power_up=notes.any_power_up and loss.depth is None,
            assumptions=notes.assumptions,
            covers=notes.covers,
            caused_by=entry.cause,
            be_test=notes.be_test,
            sampled=loss.sampled,
        )


def _order(entry: Entry) -> tuple[object, ...]:
    points = entry.score.points
    place = min(points, _CONSEQUENCE_POINTS) if entry.cause else points
    return VERDICTS.index(entry.verdict), -place, bool(entry.cause), -points, entry.loss.words, entry.loss.id
