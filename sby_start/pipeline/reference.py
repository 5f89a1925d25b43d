"""What the corrected design has to say about each loss."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from sby_start.findings.losses import Loss, finding_id
from sby_start.findings.notes import Notes
from sby_start.findings.wording import describe
from sby_start.pipeline.subject import Subject
from sby_start.report.records import Finding
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.errors import InputError
from start_engine.reach.samples import lowest
from start_engine.search.search import Search

_LISTED_NAMES = 8
_MISSING = "The reference has no register named"
_EXTRA = "Only the reference has"
_RESIZED = "Compared with zeros in front, since the reference's width differs:"
UNDECIDED = "The reference was neither seen to reach nor proved to lose the states of"


class Reference:
    def __init__(self, design: Subject, subject: Subject, search: Search) -> None:
        self.subject = subject
        self.search = search
        self.pairing = design.paired_with(subject)
        self._design = design
        self._cubes: dict[Cube, Cube | None] = {}
        if design.registers and subject.registers and not self.pairing.words:
            raise InputError(
                f"--reference: {subject.symbols.top} has no register of the same name as one in "
                f"{design.symbols.top}; give the corrected version of the same design"
            )

    def cubes(self, loss: Loss) -> list[Cube]:
        """The loss's states in the reference's bits, as far as it has the registers for them."""
        for cube in loss.cubes:
            if cube not in self._cubes:
                self._cubes[cube] = self.pairing.cube(cube) if self.pairing.matches(cube) else None
        return [theirs for cube in loss.cubes if (theirs := self._cubes[cube]) is not None]

    async def decide(self, losses: Iterable[Loss]) -> None:
        """Ask about each loss that the reference has not been seen to reach."""
        unseen = (cubes for loss in losses if not any(map(self.search.pool.where, cubes := self.cubes(loss))))
        await self.search.decide((cube for cubes in unseen for cube in cubes), "reference")

    def annotate(self, loss: Loss, notes: Notes) -> None:
        if notes.reference_reaches or notes.reference_loses:
            return
        pool, cubes = self.search.pool, self.cubes(loss)
        for cube in cubes:
            if samples := pool.where(cube):
                words = self.subject.system.words_of(cube)
                bits = (bit for word in words for bit in self.subject.system.words[word])
                registers = {
                    self.subject.registers[word].name: self.subject.registers[word] for word in words
                }
                notes.reference_reaches = describe(
                    [self.subject.pattern(pool.state(lowest(samples), bits))], registers
                )
                return
        notes.reference_loses = all(map(self.pairing.matches, loss.cubes)) and all(
            map(self.search.ledger.is_lost, cubes)
        )

    def beyond(self, words: Iterable[int]) -> list[Cube]:
        """The reference's states that some of the design's registers are too narrow to hold."""
        return [
            (bit,) for word in words if word in self.pairing.words for bit in self.pairing.extra_bits(word)
        ]

    def overflows(self) -> Iterator[tuple[Finding, Trace]]:
        """For each register that is too narrow for a value of the reference, a finding and a run to it."""
        pool = self.search.pool
        for word in self.pairing.words:
            extra = self.pairing.extra_bits(word)
            if samples := next(filter(None, map(pool.having, extra)), 0):
                register = self._design.registers[word]
                patterns = tuple(self.subject.pattern((bit,)) for bit in extra)
                finding = Finding(
                    id=finding_id(patterns),
                    rank=0,
                    status="proved",
                    verdict="unwanted",
                    origin="reference",
                    never=f"{register.name} >= {1 << len(register.bits)}",
                    cubes=patterns,
                    source=(str(register.source),),
                    priority="high",
                    reason=f"the register has only {len(register.bits)} bits",
                    verdict_reason="the reference's is wider, and reaches such a value",
                    any_power_up=True,
                )
                yield finding, pool.trace(pool.earliest(samples))

    def warnings(self) -> list[str]:
        ours, theirs = self._design.registers, self.subject.registers
        paired = [(ours[a], theirs[b]) for a, b in self.pairing.words.items()]
        lists = {
            _MISSING: [r.name for r in ours if r.name not in self.subject.index_of],
            _EXTRA: [r.name for r in theirs if r.name not in self._design.index_of],
            _RESIZED: [
                f"{a.name} ({len(a.bits)} bits against {len(b.bits)})"
                for a, b in paired
                if len(a.bits) != len(b.bits)
            ],
        }
        return [f"{text} {_listed(names)}." for text, names in lists.items() if names]


def is_about_reference(warning: str) -> bool:
    """Such a warning says nothing once the findings are checked against another reference."""
    return warning.startswith((_MISSING, _EXTRA, _RESIZED, UNDECIDED, "No reference run"))


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _LISTED_NAMES
    return ", ".join(names[:_LISTED_NAMES]) + (f" and {more} more" if more > 0 else "")
