"""Whether a fact is unwanted, wanted or only suspect."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.kinds.fact import Fact, Notes
from sby_start.report.records import Verdict
from sby_start.waivers import Waiver
from start_engine.cubes import Cube, covers
from start_engine.reach.pool import Pool


class Verdicts:
    def __init__(self, design: DesignModel, reachable: frozenset[int], waivers: Sequence[Waiver]) -> None:
        self._design = design
        self._reachable = reachable
        self._waivers = waivers
        self._by_id = {(waiver.kind, waiver.id): waiver.reason for waiver in waivers if not waiver.cubes}
        self._by_word: defaultdict[int, dict[Cube, str]] = defaultdict(dict)
        for cube, waiver in self._waived():
            self._by_word[design.system.words_of(cube)[0]][cube] = waiver.reason

    def of(self, fact: Fact, notes: Notes) -> tuple[Verdict, str]:
        """The verdict, and the reason for it."""
        if reason := self._waiver_for(fact):
            return "wanted", f"waived: {reason}"
        if fact.depth is None:
            if notes.reference_differs:
                return "unwanted", notes.reference_differs
            if notes.covers:
                scope = " after reset" if self._design.symbols.resets else ""
                return "unwanted", f"it keeps a cover statement from being reached{scope}"
            words_of = self._design.system.words_of
            if self._reachable and any(self._reachable.issuperset(words_of(cube)) for cube in fact.cubes):
                return "unwanted", "--reachable says that every value should be reached"
        if notes.reference_agrees:
            return "wanted", notes.reference_agrees
        if notes.implied_by_asserts:
            return "wanted", "the design's asserts imply it"
        return "suspect", ""

    def is_accepted(self, fact: Fact, notes: Notes) -> bool:
        """Whether a waiver or the reference says that the fact is meant."""
        return bool(notes.reference_agrees or self._waiver_for(fact))

    def waived_cubes(self) -> list[Cube]:
        return [cube for cube, _ in self._waived()]

    def stale_waivers(self, pool: Pool, reference: Reference | None) -> Iterator[str]:
        """A warning for each waiver whose values are gone, or are reached."""
        for waiver in self._waivers:
            cubes = [self._design.cube(pattern, waiver.kind) for pattern in waiver.cubes]
            widened = reference and all(
                reference.design.cube(pattern, waiver.kind) for pattern in waiver.cubes
            )
            if None in cubes and not widened:
                word = "a register" if waiver.kind == "state" else "an output"
                yield stale(waiver, f"{word} is gone or has another width")
            elif any(pool.where(cube) for cube in cubes if cube):
                yield stale(waiver, "the design now reaches such a state")

    def _waived(self) -> Iterator[tuple[Cube, Waiver]]:
        for waiver in self._waivers:
            for pattern in waiver.cubes:
                if cube := self._design.cube(pattern, waiver.kind):
                    yield cube, waiver

    def _waiver_for(self, fact: Fact) -> str | None:
        """The reason of a waiver that has the fact's id, or of some that cover all of its values."""
        if not fact.patterns or not self._by_word:
            return self._by_id.get((fact.kind, fact.id))
        reasons = []
        for cube in fact.cubes:
            waived: dict[Cube, str] = {}
            for word in self._design.system.words_of(cube):
                waived |= self._by_word.get(word, {})
            if not covers(waived, cube):
                return None
            reasons.append(waived.get(cube) or next(iter(waived.values())))
        return reasons[0]


def stale(waiver: Waiver, why: str) -> str:
    return f"Waiver {waiver.id} ({waiver.never}) is stale: {why}."
