"""The kind `overflow`: a run in which an assignment, a port or an index drops a computed value.

The front end says where that could happen. It is a finding once a run after reset makes it happen.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.kinds.fact import Fact, Grounds, Notes, Test, digest, note_difference, numbered
from sby_start.kinds.finder import BaseFinder
from sby_start.kinds.lost_values import LostValues
from sby_start.kinds.rules import Rules, Score
from sby_start.options import HuntOptions
from sby_start.report.records import Finding
from start_engine.certify.claims import never
from start_engine.cubes import Cube
from start_engine.reach.pool import Pool
from start_engine.search.prover import Prover
from yosys_scripts.symbols import Location, Overflow


class Rule(Rules):
    CANNOT_FIT = 94, "{cause}"
    DROPS_A_VALUE = 58, "{cause}"


@dataclass(frozen=True, eq=False)
class DroppedValue(Fact):
    kind = "overflow"
    pool: Pool
    key: str
    copies: tuple[Overflow, ...]
    """Those instances of one statement in which it has been seen to happen."""

    @cached_property
    def id(self) -> str:
        return self.key

    @cached_property
    def never(self) -> str:
        return self.copies[0].never

    def score(self, notes: Notes) -> Score:
        first = self.copies[0]
        return (Rule.CANNOT_FIT if first.sure else Rule.DROPS_A_VALUE).score(cause=first.cause)

    def lines(self) -> list[Location]:
        first = self.copies[0]
        declared = (
            self.design.registers[word].source for word in self.design.words_named([first.target])[:1]
        )
        return [first.source, *filter(None, declared)]

    def explains(self, other: Fact) -> bool:
        if isinstance(other, LostValues):
            word, *more = (self.design.words[word] for word in other.words)
            steered = any((word.memory or word.name) in copy.steers for copy in self.copies)
            return steered and not more and (other.named or other.is_constant)
        return other.kind == "branch" and self.copies[0].source in other.lines()

    def test(self) -> Test:
        first = self.copies[0]
        (trace,) = self.pool.ways_to([self.design.condition(first.happens)], 1)
        keeps, subjects = [self.design.literal(first.happens)], [first.target]
        test = Test("witness", trace, f"the overflow at {first.source}", keeps=keeps, subjects=subjects)
        if first.shown_by:
            purpose = f"It fails in a cycle in which the value is dropped: {first.cause}."
            return replace(test, failure=first.shown_by, purpose=purpose)
        purpose = f"In its last cycle the value is dropped: {first.cause}. "
        purpose += "No signal shows that, so it always fails there."
        return replace(test, since=len(trace) - 1, failure="1'b1", purpose=purpose)

    def grounds(self) -> Grounds:
        design, first = self.design, self.copies[0]
        (trace,) = self.pool.ways_to([design.condition(first.happens)], 1)
        event = never((design.system.counted, design.literal(first.happens)))
        run = trace.first(len(trace) - 1).followed_by(trace.inputs[-1:])
        return Grounds(run=run, event=event, copies=(design.symbols.overflows.index(first),))

    def counterparts(self, reference: Reference) -> list[Cube]:
        """Every overflow of the same target."""
        names, theirs = {copy.target for copy in self.copies}, reference.design
        return [theirs.condition(each.happens) for each in theirs.symbols.overflows if each.target in names]

    def compare(self, reference: Reference, notes: Notes) -> None:
        theirs, pool = reference.design, reference.prover.pool
        for twin in _statements(theirs).get(self.key, ()):
            if pool.where(theirs.condition(twin.happens)):
                notes.reference_agrees = "the reference drops the value too"

    async def contrast(self, reference: Reference, notes: Notes) -> None:
        if all(map(reference.prover.ledger.is_lost, self.counterparts(reference))):
            cubes = [self.design.condition(copy.happens) for copy in self.copies]
            ways = [reference.pairing.trace(way) for way in self.pool.ways_to(cubes, budgets.COMPARED_WAYS)]
            await note_difference(reference, notes, ways, "drops no value in such a run")


def _statements(design: DesignModel) -> dict[str, list[Overflow]]:
    """The instances of each statement, by its id."""
    copies: defaultdict[tuple[Location, str, str], list[Overflow]] = defaultdict(list)
    for overflow in design.symbols.overflows:
        copies[overflow.source, overflow.target.rpartition(".")[2], overflow.cause].append(overflow)
    names = numbered(f"overflow {each[0].target} {each[0].never}" for each in copies.values())
    return dict(zip(map(digest, names), copies.values(), strict=True))


class Finder(BaseFinder):
    def __init__(self, design: DesignModel, prover: Prover, options: HuntOptions) -> None:
        super().__init__(design, prover, options)
        self._statements = _statements(design)
        self._shown: dict[str, DroppedValue] = {}

    async def propose(self, number: int) -> None:
        self.prover.ledger.admit(self._cubes(self.design.symbols.overflows), "sweep")

    def facts(self) -> list[DroppedValue]:
        design, pool = self.design, self.prover.pool
        for key, copies in self._statements.items():
            seen = tuple(copy for copy in copies if pool.where(design.condition(copy.happens)))
            if seen and (key not in self._shown or self._shown[key].copies != seen):
                self._shown[key] = DroppedValue(design, "sweep", None, pool, key, seen)
        return list(self._shown.values())

    async def restore(self, finding: Finding) -> DroppedValue | None:
        await self.prover.insist(self._cubes(self._statements.get(finding.id, ())), "sweep")
        return next((fact for fact in self.facts() if fact.id == finding.id), None)

    def _cubes(self, overflows: Iterable[Overflow]) -> list[Cube]:
        return [self.design.condition(overflow.happens) for overflow in overflows]
