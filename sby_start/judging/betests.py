"""A finding's evidence: the lines that keep its states away, and a run that shows it."""

from __future__ import annotations

import tempfile
import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.design.signals import telling_waveform
from sby_start.judging.quiet_runs import quiet_run
from sby_start.judging.ranking import Judged
from sby_start.kinds.fact import Notes, Test
from sby_start.kinds.lost_values import LostValues
from sby_start.options import HuntOptions
from sby_start.report.folder import names_for_test, write_result
from sby_start.report.records import BeTest, Verdict
from sby_start.testbench import write_testbench, write_vcd
from sby_start.testbench.verilog import clock_caveat
from start_engine.betest.expose import expose
from start_engine.betest.near_miss import anchors, approaches
from start_engine.circuit.simulate import Trace
from start_engine.search.prover import Prover

_SHOWN_GUARDS = 3
_SHORTEST_ICARUS = 1.0
"""Seconds that Icarus has to name a testbench's scopes, however late it is."""
_UNDEFINED = "It relies on undefined values or a black box's outputs, so a simulator may not follow it."


class BeTests:
    def __init__(
        self,
        options: HuntOptions,
        design: DesignModel,
        prover: Prover,
        reference: Reference | None,
        notes: Mapping[str, Notes],
    ) -> None:
        self._options = options
        self._design = design
        self._prover = prover
        self._reference = reference
        self._notes = notes
        self._tests: dict[str, Test] = {}
        self._quieting_end: float | None = None
        self._steering: defaultdict[int, list[int]] = defaultdict(list)
        self._lines: defaultdict[int, list[str]] = defaultdict(list)
        for guard in design.symbols.guards:
            literal = design.literal(guard.value)
            self._lines[literal >> 1].append(str(guard.source))
            for word in design.words_named(guard.steers):
                self._steering[word].append(literal)

    async def gather(self, judged: Judged, way_in: Trace | None = None) -> None:
        """`way_in` is a run that enters the lost values against an assumption, if there is one."""
        fact = judged.fact
        if not isinstance(fact, LostValues):
            return
        near_miss = _near_miss(fact, way_in) if way_in else await self._blame(fact) or self._nearest(fact)
        self._tests[fact.id] = self._plain_test(fact, judged.verdict, near_miss)
        if self._reference and self._tests[fact.id].kind == "exposing":
            await self._expose(self._reference, fact, near_miss.trace)

    async def _blame(self, fact: LostValues) -> Test | None:
        """Find the guards that would let the design in by giving way. The steadiest is the likeliest."""
        prover, pool, cubes = self._prover, self._prover.pool, fact.copies[0]
        guards = sorted(
            {literal for word in fact.words for literal in self._steering[word]}, key=self._unsteadiness
        )
        starts = anchors(pool, cubes)
        job = partial(
            approaches,
            prover.system,
            cubes,
            guards[: budgets.MOST_GUARDS],
            pool.latches(starts).T,
            budgets.QUESTION_SECONDS,
        )
        found = (
            await prover.run("be-tests", f"The near miss for {fact.id}", budgets.QUESTION_SECONDS, job) or []
        )
        found.sort(key=lambda approach: self._unsteadiness(2 * approach.guard) if approach.guard else 0)
        lines = (line for approach in found if approach.guard for line in self._lines[approach.guard][:1])
        self._notes[fact.id].guards = tuple(dict.fromkeys(self._dead_branches(fact) or lines))[:_SHOWN_GUARDS]
        way = pool.trace(int(starts[found[0].anchor])) if found else None
        if way is None or len(way) > budgets.LONGEST_NEAR_MISS:
            return None
        test = _near_miss(fact, way.first(len(way) - 1).followed_by(found[0].inputs))
        if not found[0].guard:
            return test
        return replace(test, tail=len(found[0].inputs), keeps=self._latches_read(fact, found[0].guard))

    def _latches_read(self, fact: LostValues, guard: int) -> list[int]:
        """Those that a guard and the lost values' logic start from. Inputs alone do not make a near miss."""
        system, circuit = self._design.system, self._design.system.circuit
        cone = circuit.cone([2 * guard, *map(system.literal, fact.cubes[0])], across_latches=False)
        following = [
            latch.next for index, latch in enumerate(circuit.latches) if circuit.first_latch + index in cone
        ]
        cone |= circuit.cone(following, across_latches=False)
        return [literal for literal in circuit.latch_literals if literal >> 1 in cone]

    def _dead_branches(self, fact: LostValues) -> list[str]:
        """The outermost arms that were never taken, around the lines that assign a lost value."""
        design, pool = self._design, self._prover.pool
        register, arms = design.words[fact.words[0]], design.symbols.branches
        lines = []
        for value, assignment in register.assigned.items() if len(fact.words) == 1 else ():
            holder = design.arm_at(register, assignment) if value in fact.values else None
            around = [] if holder is None else [arms[arm] for arm in design.arms_around(holder)]
            if dead := list(takewhile(lambda arm: not pool.when(design.literal(arm.taken)), around)):
                lines.append(str(dead[-1].source))
        return lines

    def _unsteadiness(self, guard: int) -> int:
        return min(self._prover.pool.when(literal).bit_count() for literal in (guard, guard ^ 1))

    def _nearest(self, fact: LostValues) -> Test:
        pool = self._prover.pool
        nearest = pool.nearest(fact.cubes[0], pool.within(budgets.SHORT_RUN) or None)
        return _near_miss(fact, pool.trace(pool.earliest(nearest)))

    async def _expose(self, reference: Reference, fact: LostValues, near_miss: Trace) -> None:
        cubes, driven = fact.counterparts(reference), frozenset(reference.design.driven.values())
        known = reference.prover.pool.ways_to(cubes, budgets.KNOWN_WAYS)
        job = partial(
            expose,
            reference.prover.system,
            cubes,
            reference.pairing.trace(near_miss),
            known,
            driven,
            budgets.QUESTION_SECONDS,
        )
        if exposure := await self._prover.run(
            "be-tests", f"The be-test for {fact.id}", 2 * budgets.QUESTION_SECONDS, job
        ):
            self._tests[fact.id] = replace(
                self._tests[fact.id],
                trace=exposure.trace,
                changed_bits=exposure.changed_bits,
                dependable=exposure.dependable,
            )
            if not exposure.dependable:
                self._prover.troubles.warn(
                    f"The test for {fact.id} relies on undefined values, so a simulator may not follow it."
                )

    def _plain_test(self, fact: LostValues, verdict: Verdict, near_miss: Test | None = None) -> Test:
        """The best test that needs no more search."""
        notes, reference = self._notes[fact.id], self._reference
        if reference and notes.reference_differs and verdict != "wanted":
            (trace,) = reference.prover.pool.ways_to(fact.counterparts(reference), 1)
            return Test("exposing", trace, fact.never, fact.patterns)
        if verdict == "wanted" and notes.assumptions:
            near_miss = None  # That run breaks an assumption, and would fail as a regression test.
        test = near_miss or self._nearest(fact)
        return replace(test, kind="regression") if verdict == "wanted" else test

    def _test(self, judged: Judged) -> Test | None:
        """A dead arm shows in no signal, so it is tested by its symptom where it has one."""
        fact, wanted = judged.fact, judged.verdict == "wanted"
        if isinstance(fact, LostValues):
            test = self._tests.get(fact.id)
            return (
                test
                if test and (test.kind == "regression") == wanted
                else self._plain_test(fact, judged.verdict)
            )
        symptom = self._test(judged.symptom) if judged.symptom else None
        if wanted or (symptom and symptom.kind == "exposing"):
            return symptom
        own = self._notes[fact.id].exposure or fact.test()
        return own if own and (own.kind != "near-miss" or not symptom) else symptom

    def write(self, judged: Judged, deadline: float) -> None:
        if test := self._test(judged):
            notes = self._notes[judged.fact.id]
            notes.testbench, notes.be_test = self.save(judged.fact.id, test, deadline)

    def save(self, key: str, test: Test, deadline: float) -> tuple[str | None, BeTest]:
        """Write the testbench, the waveform and the stimulus, and return their records."""
        design, other = self._design, self._reference.design if self._reference else None
        cubes = test.watched
        names = {name for cube in cubes for name in cube}
        shared = names if other is None else other.index_of.keys() | other.outputs.keys()
        if self._quieting_end is None:
            now = time.monotonic()
            self._quieting_end = now + min(budgets.QUIETING_SECONDS, (deadline - now) / 3)
        trace = quiet_run(test, design, other, self._quieting_end)
        runner = other if other and test.kind == "exposing" else design
        waveform = telling_waveform(runner, trace, sorted({*names, *test.subjects}))
        folder = self._options.output
        testbench, dump, stimulus = names_for_test(folder, key)
        caveat = clock_caveat(design.symbols, other.symbols if other else None) if design.is_verilog else None
        caveat = caveat or (None if test.dependable else _UNDEFINED)
        with tempfile.TemporaryDirectory(prefix="sby-start-") as scratch:
            drafts = {name: Path(scratch, Path(name).name) for name in (dump, stimulus, testbench)}
            write_vcd(drafts[dump], design.symbols, waveform)
            waveform.save(drafts[stimulus])
            if design.is_verilog:
                write_testbench(
                    drafts[testbench],
                    self._options.design,
                    design.symbols,
                    waveform,
                    [cube for cube in cubes if cube.keys() <= shared] or cubes,
                    title=test.title,
                    since=test.since,
                    failure=test.failure,
                    purpose=test.purpose,
                    kind=test.kind,
                    init=self._options.init,
                    reference=other.symbols if other else None,
                    home=folder / testbench,
                    caveat=caveat,
                    seconds=max(deadline - time.monotonic(), _SHORTEST_ICARUS),
                )
            for name, draft in drafts.items():
                if draft.exists():
                    write_result(folder, name, draft.read_bytes())
        record = BeTest(test.kind, waveform.cycles, test.changed_bits, dump, stimulus, caveat)
        return testbench if design.is_verilog else None, record


def _near_miss(fact: LostValues, trace: Trace) -> Test:
    return Test("near-miss", trace, fact.never, fact.patterns)
