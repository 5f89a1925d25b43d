"""What `hunt` and `check` both do with a list of facts: judge them, explain them, and write their tests."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Iterator, Sequence
from dataclasses import replace

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reachable import reachable_words
from sby_start.design.reference import Reference
from sby_start.judging import vacuity
from sby_start.judging.betests import BeTests
from sby_start.judging.diagnosis import Diagnosis
from sby_start.judging.machines import describe_machines
from sby_start.judging.narrow_registers import narrow_registers
from sby_start.judging.ranking import Judged, Ranking
from sby_start.judging.verdicts import Verdicts, stale
from sby_start.kinds.fact import Fact, Test
from sby_start.options import HuntOptions
from sby_start.report.records import VERDICTS, Finding, Kind, Machine
from sby_start.waivers import Waiver
from start_engine.search.laps import simulating
from start_engine.search.prover import FIRST_ATTEMPTS, Prover
from start_engine.search.tasks import together
from start_engine.workers.base import Workers


class Judge:
    def __init__(
        self,
        options: HuntOptions,
        design: DesignModel,
        corrected: DesignModel | None,
        workers: Workers,
        deadline: float,
        waivers: Sequence[Waiver] = (),
    ) -> None:
        self._design = design
        self._waivers = waivers
        self.prover = Prover(design.system, workers, deadline, limit=options.time_limit)
        self._verdicts = Verdicts(design, reachable_words(design, options), waivers)
        self.ranking = Ranking(self._verdicts)
        self.diagnosis = Diagnosis(design, self.prover, self.ranking.notes)
        self.reference = None
        if corrected:
            prover = Prover(corrected.system, workers, deadline, "reference ", options.time_limit)
            prover.troubles = self.prover.troubles
            self.reference = Reference(design, corrected, prover)
        self._tests = BeTests(options, design, self.prover, self.reference, self.ranking.notes)
        self._one_at_a_time = asyncio.Lock()
        self.longest_run: int | None = None
        self._sides = [(design, self.prover)]
        if self.reference:
            self._sides.append((self.reference.design, self.reference.prover))

    async def start_pools(self) -> None:
        """Find a first state of the design and of its reference."""
        for side in self._sides:
            await vacuity.start_pool(*side)

    def require_states(self) -> None:
        """Raise why there is no first state, if there is none."""
        for design, prover in self._sides:
            if not prover.pool.everything:
                raise vacuity.no_first_state(design, prover)

    async def measure_runs(self) -> None:
        for side in self._sides:
            if cycles := await vacuity.longest_run(*side):
                self.longest_run = min(cycles, self.longest_run or cycles)

    def gap(self) -> str | None:
        """Why a fact that is unwanted may not have been shown to be."""
        return next(filter(None, (prover.gap() for _, prover in self._sides)), None)

    def rank(self, facts: Sequence[Fact]) -> list[Judged]:
        if self.reference:
            for fact in facts:
                notes = self.ranking.notes[fact.id]
                if not notes.reference_differs and not notes.reference_agrees:
                    fact.compare(self.reference, notes)
        return self.ranking.rank(facts)

    def _in_rank_order(self, facts: Sequence[Fact]) -> list[Fact]:
        return [judged.fact for judged in self.rank(facts)]

    async def settle(self, facts: Sequence[Fact]) -> None:
        """Ask the questions that can make a fact unwanted."""
        async with self._one_at_a_time:  # Else one call could end while another still has its question.
            await self._settle(facts)

    async def _settle(self, facts: Sequence[Fact]) -> None:
        ranked = self._in_rank_order(facts)
        await self.diagnosis.covers(ranked)
        if self.reference:
            prover, unseen = self.reference.prover, []
            for fact in ranked:
                theirs = fact.counterparts(self.reference) if fact.depth is None else []
                if not any(map(prover.pool.where, theirs)):
                    unseen += theirs
            prover.ledger.admit(unseen, "reference")  # Some may be open from a call that was cancelled.
            await prover.attempt(unseen, "reference", range(FIRST_ATTEMPTS))
            await self._contrast(self.reference, facts)

    async def _contrast(self, reference: Reference, facts: Sequence[Fact]) -> None:
        for judged in self.rank(facts):
            notes = self.ranking.notes[judged.fact.id]
            if judged.fact.depth is None and not (notes.contrasted or notes.reference_agrees):
                await judged.fact.contrast(reference, notes)

    async def settle_patiently(self, facts: Sequence[Fact]) -> None:
        """Go on with what the reference neither reached nor was proved to lose. It may lie deep."""
        await self.settle(facts)
        if self.reference:
            prover = self.reference.prover
            while await prover.persist(list(prover.ledger.open)):
                pass
            await self._contrast(self.reference, facts)

    async def beside_reference(self, work: Awaitable[object]) -> None:
        """Do some work, while simulation tries what the reference leaves open."""
        await (simulating(self.reference.prover, work) if self.reference else work)

    async def explain(self, facts: Sequence[Fact], deadline: float, *, briefly: bool = False) -> None:
        """Everything else that a reader wants to know, the most important first.

        If `briefly`, few of the facts that rank low have their guards traced.
        """
        self.prover.deadline = deadline
        ranked, diagnosis = [fact for fact in self._in_rank_order(facts) if fact.cubes], self.diagnosis
        accepted = {fact for fact in ranked if self._verdicts.is_accepted(fact, self.ranking.notes[fact.id])}
        await together(
            diagnosis.asserts(ranked, accepted), diagnosis.causes(ranked), diagnosis.assumptions(ranked)
        )
        ranking = self.rank(facts)
        leading = []
        for rank, judged in enumerate(ranking[: budgets.TESTED]):
            is_minor = briefly and judged.score.priority == "low"
            if (
                rank < (budgets.EXPLAINED_LOW if is_minor else budgets.EXPLAINED)
                or judged.verdict == "unwanted"
            ):
                leading.append(judged)
        await together(
            self.prover.each(
                leading, lambda judged: self._tests.gather(judged, diagnosis.ways_in.get(judged.fact.id))
            ),
            diagnosis.power_up(ranked),
        )

    async def test_waivers(self) -> None:
        """A waived state that has become reachable makes its waiver stale."""
        await self.prover.decide(self._verdicts.waived_cubes(), "pqe", attempts=FIRST_ATTEMPTS)

    def conclude(self, facts: Sequence[Fact], deadline: float) -> tuple[Finding, ...]:
        """The findings, with tests written for as many as time allows, and always for the first."""
        ranking = self.rank(facts)
        for rank, judged in enumerate(ranking):
            if rank and (
                time.monotonic() > deadline or (rank >= budgets.TESTED and judged.verdict != "unwanted")
            ):
                break
            self._tests.write(judged, deadline)
        findings = self.ranking.findings(ranking)
        if not any((finding.kind, finding.verdict) == ("state", "unwanted") for finding in findings):
            findings = tuple(
                sorted((*self._too_narrow(deadline), *findings), key=lambda f: VERDICTS.index(f.verdict))
            )
        return tuple(replace(finding, rank=rank) for rank, finding in enumerate(findings, 1))

    def machines(self, facts: Sequence[Fact], deadline: float) -> tuple[Machine, ...]:
        return describe_machines(self._design, self.prover.pool, facts, deadline)

    def _too_narrow(self, deadline: float) -> Iterator[Finding]:
        """The reference uses bits that a register lacks. This is a finding if no lost state shows it."""
        reasons = {waiver.id: waiver.reason for waiver in self._waivers}
        for finding, trace in narrow_registers(self._design, self.reference) if self.reference else ():
            test = Test("exposing", trace, finding.never, finding.cubes)
            testbench, be_test = self._tests.save(finding.id, test, deadline)
            if finding.id in reasons:
                yield replace(finding, verdict="wanted", verdict_reason=f"waived: {reasons[finding.id]}")
            else:
                yield replace(finding, testbench=testbench, be_test=be_test)

    def note_unused_waivers(self, kind: Kind, facts: Sequence[Fact]) -> None:
        """Warn of each waiver of a kind that matches by id, and whose finding is not among the facts."""
        found = {fact.id for fact in facts}
        for waiver in self._waivers:
            if waiver.kind == kind and not waiver.cubes and waiver.id not in found:
                self.prover.troubles.warn(stale(waiver, "this hunt has no such finding"))

    def warnings(self) -> list[str]:
        return [
            *(self.reference.warnings() if self.reference else ()),
            *self.prover.troubles.warnings,
            *self._verdicts.stale_waivers(self.prover.pool, self.reference),
        ]
