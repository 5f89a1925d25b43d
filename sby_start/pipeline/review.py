"""What `hunt` and `check` both do with a list of losses: judge them, explain them, and write their tests."""

from __future__ import annotations

import time
from collections.abc import Awaitable, Iterator, Sequence
from dataclasses import replace

from sby_start.findings.listing import Entry, Listing
from sby_start.findings.losses import Loss
from sby_start.options import HuntOptions
from sby_start.pipeline import vacuity
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.evidence import Evidence, Test
from sby_start.pipeline.inquiry import Inquiry
from sby_start.pipeline.reference import Reference
from sby_start.pipeline.subject import Subject
from sby_start.report.records import Finding
from sby_start.report.review import VERDICTS
from sby_start.waivers import Waiver
from start_engine.search.campaign import simulating
from start_engine.search.search import FIRST_ATTEMPTS, Search, together
from start_engine.workers.base import Workers

_EXPLAINED = 25
"""So many of the leading findings have their guards traced. Unwanted ones always do."""
_TESTED = 100


class Review:
    def __init__(
        self,
        options: HuntOptions,
        subject: Subject,
        corrected: Subject | None,
        workers: Workers,
        clock: Clock,
        waivers: Sequence[Waiver] = (),
    ) -> None:
        self._subject = subject
        self._clock = clock
        self._waivers = waivers
        self.search = Search(subject.system, workers, clock.search_end, options.seed)
        self.listing = Listing(subject, subject.matching(options.reachable), waivers)
        self.inquiry = Inquiry(subject, self.search, self.listing.notes)
        self.reference = None
        if corrected:
            search = Search(corrected.system, workers, clock.search_end, options.seed, "reference ")
            search.troubles = self.search.troubles
            self.reference = Reference(subject, corrected, search)
        self._evidence = Evidence(options, subject, self.search, self.reference, self.listing.notes, clock)
        self.longest_run: int | None = None
        self._sides = [(subject, self.search)]
        if self.reference:
            self._sides.append((self.reference.subject, self.reference.search))

    async def begin(self) -> bool:
        """Find a first state of the design and of its reference, or raise why not. False if interrupted."""

        async def start_pools() -> None:
            for side in self._sides:
                await vacuity.start_pool(*side)

        if await self._clock.stage(start_pools(), self._clock.search_end) == "interrupted":
            return False
        for subject, search in self._sides:
            if not search.pool.everything:
                raise vacuity.no_first_state(subject, search)
        return True

    async def measure_runs(self) -> None:
        for side in self._sides:
            if cycles := await vacuity.longest_run(*side):
                self.longest_run = min(cycles, self.longest_run or cycles)

    def gap(self) -> str | None:
        """Why a loss that is unwanted may not have been shown to be."""
        return next(filter(None, (search.gap() for _, search in self._sides)), None)

    def entries(self, losses: Sequence[Loss]) -> list[Entry]:
        if self.reference:
            for loss in losses:
                self.reference.annotate(loss, self.listing.notes[loss.id])
        return self.listing.entries(losses)

    def _ranked(self, losses: Sequence[Loss]) -> list[Loss]:
        return [entry.loss for entry in self.entries(losses)]

    async def judge(self, losses: Sequence[Loss]) -> None:
        """Ask the questions that can make a loss unwanted."""
        ranked = self._ranked(losses)
        await self.inquiry.covers(ranked)
        if self.reference:
            await self.reference.decide(loss for loss in ranked if loss.depth is None)

    async def judge_patiently(self, losses: Sequence[Loss]) -> None:
        """Go on with what the reference neither reached nor was proved to lose. It may lie deep."""
        await self.judge(losses)
        if self.reference:
            search = self.reference.search
            while await search.persist(list(search.ledger.open)):
                pass

    async def beside_reference(self, work: Awaitable[object]) -> None:
        """Do some work, while simulation tries what the reference leaves open."""
        await (simulating(self.reference.search, work) if self.reference else work)

    async def explain(self, losses: Sequence[Loss]) -> None:
        """Everything else that a reader wants to know, the most important first."""
        self.search.deadline = self._clock.review_end
        ranked, inquiry = self._ranked(losses), self.inquiry
        accepted = set(filter(self.listing.is_accepted, ranked))
        await together(inquiry.asserts(ranked, accepted), inquiry.causes(ranked), inquiry.assumptions(ranked))
        entries = self.entries(losses)
        leading = [
            e for rank, e in enumerate(entries[:_TESTED]) if rank < _EXPLAINED or e.verdict == "unwanted"
        ]
        await together(
            self.search.each(
                leading, lambda entry: self._evidence.gather(entry, inquiry.ways_in.get(entry.loss.id))
            ),
            inquiry.power_up(ranked),
        )

    async def test_waivers(self) -> None:
        """A waived state that has become reachable makes its waiver stale."""
        cubes = (self._subject.cube(pattern) for waiver in self._waivers for pattern in waiver.cubes)
        await self.search.decide(filter(None, cubes), "pqe", attempts=FIRST_ATTEMPTS)

    def conclude(self, losses: Sequence[Loss]) -> tuple[Finding, ...]:
        """The findings, with tests written for as many as time allows, and always for the first."""
        entries = self.entries(losses)
        end = min(self._clock.end, time.monotonic() + 1) if self._clock.interrupted else self._clock.end
        for rank, entry in enumerate(entries):
            if rank and (time.monotonic() > end or (rank >= _TESTED and entry.verdict != "unwanted")):
                break
            self._evidence.write(entry)
        findings = self.listing.findings(entries)
        if not any(finding.verdict == "unwanted" for finding in findings):
            findings = tuple(
                sorted((*self._too_narrow(), *findings), key=lambda f: VERDICTS.index(f.verdict))
            )
        return tuple(replace(finding, rank=rank) for rank, finding in enumerate(findings, 1))

    def _too_narrow(self) -> Iterator[Finding]:
        """The reference uses bits that a register lacks. This is a finding if nothing else shows the bug."""
        reasons = {waiver.id: waiver.reason for waiver in self._waivers}
        for finding, trace in self.reference.overflows() if self.reference else ():
            test = Test("exposing", trace)
            testbench, be_test = self._evidence.save(finding.id, finding.never, finding.cubes, test)
            if finding.id in reasons:
                yield replace(finding, verdict="wanted", verdict_reason=f"waived: {reasons[finding.id]}")
            else:
                yield replace(finding, testbench=testbench, be_test=be_test)

    def warnings(self) -> list[str]:
        warnings = [
            *(self.reference.warnings() if self.reference else ()),
            *self.search.troubles.warnings,
        ]
        for waiver in self._waivers:
            cubes = [self._subject.cube(pattern) for pattern in waiver.cubes]
            widened = self.reference and None not in map(self.reference.subject.cube, waiver.cubes)
            if None in cubes and not widened:
                warnings.append(
                    f"Waiver {waiver.id} ({waiver.never}) is stale: a register is gone or has another width."
                )
            elif any(self.search.pool.where(cube) for cube in cubes if cube):
                warnings.append(
                    f"Waiver {waiver.id} ({waiver.never}) is stale: the design now reaches such a state."
                )
        return warnings
