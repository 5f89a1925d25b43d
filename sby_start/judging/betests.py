"""A finding's evidence: the lines that keep its states away, and a run that shows it."""

from __future__ import annotations

import tempfile
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reference import Reference
from sby_start.judging.ranking import Judged
from sby_start.kinds.fact import Notes
from sby_start.kinds.lost_values import LostValues
from sby_start.options import HuntOptions
from sby_start.report.folder import names_for_test, write_result
from sby_start.report.records import BeTest, Pattern
from sby_start.testbench import write_testbench, write_vcd
from sby_start.testbench.verilog import clock_caveat
from start_engine.betest.expose import expose
from start_engine.betest.near_miss import anchors, approaches
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.reach.samples import members
from start_engine.search.prover import Prover

_SHOWN_GUARDS = 3
_SHORTEST_ICARUS = 1.0
"""Seconds that Icarus has to name a testbench's scopes, however late it is."""
_UNDEFINED = "It relies on undefined values or a black box's outputs, so a simulator may not follow it."


@dataclass(frozen=True)
class Test:
    kind: Literal["exposing", "near-miss", "regression"]
    trace: Trace
    """A run of the reference if the test is exposing, and else of the design."""
    changed_bits: int | None = None
    dependable: bool = True
    """False if it is known to need particular undefined values, or outputs of a black box."""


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
        self._steering: defaultdict[int, list[int]] = defaultdict(list)
        self._lines: defaultdict[int, list[str]] = defaultdict(list)
        for guard in design.symbols.guards:
            literal = design.literal(guard.value)
            self._lines[literal >> 1].append(str(guard.source))
            for word in design.words_named(guard.steers):
                self._steering[word].append(literal)

    async def gather(self, judged: Judged, way_in: Trace | None = None) -> None:
        """`way_in` is a run that enters the fact against an assumption, if there is one."""
        fact = judged.fact
        near_miss = way_in or await self._blame(fact) or self._nearest(fact)
        self._tests[fact.id] = self._test(judged, near_miss)
        if self._reference and self._tests[fact.id].kind == "exposing":
            await self._expose(self._reference, fact, near_miss)

    async def _blame(self, fact: LostValues) -> Trace | None:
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
        if not found or pool.depth(int(starts[found[0].anchor])) > budgets.LONGEST_NEAR_MISS:
            return None
        way = pool.trace(int(starts[found[0].anchor]))
        return way.first(len(way) - 1).followed_by(found[0].inputs)

    def _dead_branches(self, fact: LostValues) -> list[str]:
        """The outermost arms that were never taken, around the lines that assign a lost value."""
        design = self._design
        register, branches = design.registers[fact.words[0]], design.symbols.branches
        if len(fact.words) > 1:
            return []

        def is_dead(index: int) -> bool:
            return not self._prover.pool.when(design.literal(branches[index].taken))

        lines = []
        steering = [
            i for i, branch in enumerate(branches) if {register.name, register.memory} & {*branch.steers}
        ]
        for assignment in (line for value, line in register.assigned.items() if value in fact.values):
            above = (
                i
                for i in steering
                if branches[i].source.file == assignment.file and branches[i].source <= assignment
            )
            arm = max(above, key=lambda index: (branches[index].source, index), default=None)
            if arm is not None and is_dead(arm):
                while (parent := branches[arm].parent) is not None and is_dead(parent):
                    arm = parent
                lines.append(str(branches[arm].source))
        return lines

    def _unsteadiness(self, guard: int) -> int:
        return min(self._prover.pool.when(literal).bit_count() for literal in (guard, guard ^ 1))

    def _nearest(self, fact: LostValues) -> Trace:
        pool = self._prover.pool
        return pool.trace(pool.earliest(pool.nearest(fact.cubes[0], pool.within(budgets.SHORT_RUN) or None)))

    async def _expose(self, reference: Reference, fact: LostValues, near_miss: Trace) -> None:
        cubes, driven = fact.counterparts(reference), frozenset(reference.design.driven.values())
        known = _ways_to(reference.prover, cubes)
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
            self._tests[fact.id] = Test(
                "exposing", exposure.trace, exposure.changed_bits, exposure.dependable
            )
            if not exposure.dependable:
                self._prover.troubles.warn(
                    f"The test for {fact.id} relies on undefined values, so a simulator may not follow it."
                )

    def _test(self, judged: Judged, near_miss: Trace | None = None) -> Test:
        """The best test that needs no more search."""
        fact = judged.fact
        if self._reference and self._notes[fact.id].reference_differs and judged.verdict != "wanted":
            return Test(
                "exposing", _ways_to(self._reference.prover, fact.counterparts(self._reference), 1)[0]
            )
        if judged.verdict == "wanted" and self._notes[fact.id].assumptions:
            near_miss = None  # That run breaks an assumption, and would fail as a regression test.
        return Test(
            "regression" if judged.verdict == "wanted" else "near-miss", near_miss or self._nearest(fact)
        )

    def write(self, judged: Judged, deadline: float) -> None:
        fact, notes = judged.fact, self._notes[judged.fact.id]
        test = self._tests.get(fact.id)
        if test is None or (test.kind == "regression") != (judged.verdict == "wanted"):
            test = self._test(judged)
        notes.testbench, notes.be_test = self.save(fact.id, fact.never, fact.patterns, test, deadline)

    def save(
        self, key: str, title: str, cubes: Sequence[Pattern], test: Test, deadline: float
    ) -> tuple[str | None, BeTest]:
        """Write the testbench, the waveform and the stimulus, and return their records."""
        design, other = self._design, self._reference.design if self._reference else None
        names = {name for cube in cubes for name in cube}
        waveform = (other if other and test.kind == "exposing" else design).waveform(test.trace, names)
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
                    [cube for cube in cubes if not other or cube.keys() <= other.index_of.keys()] or cubes,
                    title=title,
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


def _ways_to(prover: Prover, cubes: Sequence[Cube], most: int = budgets.KNOWN_WAYS) -> list[Trace]:
    """Known runs into the cubes: the shortest, then a spread of others."""
    samples = 0
    for cube in cubes:
        samples |= prover.pool.where(cube)
    listed = sorted(members(samples).tolist(), key=prover.pool.depth)
    chosen = listed[: -(-most // 2)] + listed[:: -(-2 * len(listed) // most)]
    return [prover.pool.trace(sample) for sample in list(dict.fromkeys(chosen))[:most]]
