"""The ranked list. Consequences go under their cause, and the group ranks as its best member."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sby_start.judging.verdicts import Verdicts
from sby_start.kinds.fact import Fact, Notes
from sby_start.kinds.lost_values import LostValues
from sby_start.kinds.rules import HIGH, MEDIUM, Score
from sby_start.report.records import VERDICTS, Finding, Priority, Verdict

_CAUSE_MARGIN = 15
"""A fact is folded only under a lost state that scores nearly as high. A harmless one would hide it."""
_CONSEQUENCE_POINTS = 15
"""A folded fact is listed after all that stand on their own, but for the least telling of them."""


@dataclass
class Judged:
    """A fact with its verdict."""

    fact: Fact
    verdict: Verdict
    verdict_reason: str
    score: Score
    place: float
    """The points by which it is listed."""
    cause: str | None = None
    symptom: Judged | None = None
    """For a line at fault, the best of the lost values that follow from it."""

    @property
    def priority(self) -> Priority:
        return "high" if self.verdict == "unwanted" else self.score.priority


class Ranking:
    def __init__(self, verdicts: Verdicts) -> None:
        self._verdicts = verdicts
        self.notes: defaultdict[str, Notes] = defaultdict(Notes)
        """By the fact's id."""

    def rank(self, facts: Sequence[Fact]) -> list[Judged]:
        """In rank order."""
        causes = self._causes(facts)
        self._spread_switches(facts, causes)
        by_id = {}
        for fact in facts:
            notes = self.notes[fact.id]
            score = fact.score(notes)
            by_id[fact.id] = Judged(fact, *self._verdicts.of(fact, notes), score, score.points)
        ordered = sorted(by_id.values(), key=_order)
        for effect in reversed(ordered):  # In a circle of causes, the best ranked stays on top.
            _fold(effect, [by_id[cause.id] for cause in causes[effect.fact.id]], by_id)
        for judged in ordered:
            _place(judged, by_id)
        return sorted(ordered, key=_order)

    def findings(self, ranked: Sequence[Judged]) -> tuple[Finding, ...]:
        return tuple(self._finding(judged, rank) for rank, judged in enumerate(ranked, 1))

    def _causes(self, facts: Sequence[Fact]) -> dict[str, list[Fact]]:
        """For each fact, the lines at fault that the source points to, and then the states that SAT found."""
        by_id = {fact.id: fact for fact in facts}
        lines = [fact for fact in facts if not isinstance(fact, LostValues) and fact.depth is None]
        lines.sort(key=lambda fact: -fact.score(self.notes[fact.id]).points)
        causes = {}
        for fact in facts:
            pointed = [
                line for line in lines if fact.id not in self.notes[line.id].causes and line.explains(fact)
            ]
            causes[fact.id] = pointed + [by_id[key] for key in self.notes[fact.id].causes if key in by_id]
        return causes

    def _spread_switches(self, facts: Sequence[Fact], causes: dict[str, list[Fact]]) -> None:
        """What follows only from things that are switched off is switched off with them."""
        off = {fact.id: fact.switches for fact in facts if fact.switches is not None}
        pending = [fact for fact in facts if causes[fact.id]]
        for fact in facts:
            self.notes[fact.id].switches = None
        while ready := [fact for fact in pending if all(cause.id in off for cause in causes[fact.id])]:
            for fact in ready:
                names = tuple(dict.fromkeys(name for cause in causes[fact.id] for name in off[cause.id]))
                off[fact.id] = self.notes[fact.id].switches = names
            pending = [fact for fact in pending if fact not in ready]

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
            priority=judged.priority,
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
            kind=fact.kind,
            after=fact.after,
        )


def _fold(effect: Judged, causes: Sequence[Judged], by_id: dict[str, Judged]) -> None:
    for cause in causes:
        root = _root(cause, by_id)
        if root is effect:
            continue
        is_line = not isinstance(cause.fact, LostValues)
        if is_line and cause.cause is None and (cause.verdict, effect.verdict) == ("suspect", "unwanted"):
            cause.verdict, cause.verdict_reason = (
                "unwanted",
                f"it loses {effect.fact.never}, and {effect.verdict_reason}",
            )
        both_states = cause.fact.kind == effect.fact.kind == "state"
        graver = (cause.verdict, effect.verdict) == ("unwanted", "suspect") and not both_states
        if (graver or cause.verdict == effect.verdict) and (is_line or _is_telling(cause, effect)):
            effect.cause = cause.fact.id
            root.place = max(root.place, effect.place)
            # A gate counts lost states by their priority, so no other kind may raise that.
            if root.fact.kind != "state" or effect.fact.kind == "state":
                root.score = root.score._replace(points=max(root.score.points, effect.score.points))
            return


def _is_telling(cause: Judged, effect: Judged) -> bool:
    """Whether lost states say as much as their consequence, and as simply."""
    assert isinstance(cause.fact, LostValues)
    simple = (
        effect.fact.kind != "state" or cause.fact.named or len(cause.fact.words) <= len(effect.fact.words)
    )
    return simple and cause.score.points >= effect.score.points - _CAUSE_MARGIN


def _place(judged: Judged, by_id: dict[str, Judged]) -> None:
    """The best symptom of a line at fault closes its priority. Other consequences come near the end."""
    if judged.cause is None:
        return
    cause, last = by_id[judged.cause], _CONSEQUENCE_POINTS
    if (
        isinstance(judged.fact, LostValues)
        and not isinstance(cause.fact, LostValues)
        and cause.symptom is None
    ):
        cause.symptom = judged
        if cause.cause is None:
            last = {"high": HIGH, "medium": MEDIUM, "low": last}[judged.score.priority]
    judged.place = min(judged.place, last)


def _root(judged: Judged, by_id: dict[str, Judged]) -> Judged:
    while judged.cause:
        judged = by_id[judged.cause]
    return judged


def _order(judged: Judged) -> tuple[object, ...]:
    fact = judged.fact
    return (
        VERDICTS.index(judged.verdict),
        -judged.place,
        bool(judged.cause),
        -judged.score.points,
        fact.words,
        fact.id,
    )
