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

from sby_start.findings.listing import Entry
from sby_start.findings.losses import Loss
from sby_start.findings.notes import Notes
from sby_start.options import HuntOptions
from sby_start.pipeline.clock import Clock
from sby_start.pipeline.reference import Reference
from sby_start.pipeline.subject import Subject
from sby_start.report.folder import names_for_test, write_result
from sby_start.report.records import BeTest, Pattern
from sby_start.testbench import write_testbench, write_vcd
from sby_start.testbench.verilog import clock_caveat
from start_engine.betest.expose import expose
from start_engine.betest.near_miss import anchors, approaches
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.reach.samples import members
from start_engine.search.search import Search

_SECONDS = 2.0
_SHOWN_GUARDS = 3
_MOST_GUARDS = 300
_KNOWN_WAYS = 12
_SHORT_RUN = 200
_LONGEST_NEAR_MISS = 10_000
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


class Evidence:
    def __init__(
        self,
        options: HuntOptions,
        subject: Subject,
        search: Search,
        reference: Reference | None,
        notes: Mapping[str, Notes],
        clock: Clock,
    ) -> None:
        self._options = options
        self._subject = subject
        self._search = search
        self._reference = reference
        self._notes = notes
        self._clock = clock
        self._tests: dict[str, Test] = {}
        self._steering: defaultdict[int, list[int]] = defaultdict(list)
        self._lines: defaultdict[int, list[str]] = defaultdict(list)
        for guard in subject.symbols.guards:
            literal = subject.literal(guard.value)
            self._lines[literal >> 1].append(str(guard.source))
            for word in subject.words_named(guard.steers):
                self._steering[word].append(literal)

    async def gather(self, entry: Entry, way_in: Trace | None = None) -> None:
        """`way_in` is a run that enters the loss against an assumption, if there is one."""
        loss = entry.loss
        near_miss = way_in or await self._blame(loss) or self._nearest(loss)
        self._tests[loss.id] = self._test(entry, near_miss)
        if self._reference and self._tests[loss.id].kind == "exposing":
            await self._expose(self._reference, loss, near_miss)

    async def _blame(self, loss: Loss) -> Trace | None:
        """Find the guards that would let the design in by giving way. The steadiest is the likeliest."""
        search, pool, cubes = self._search, self._search.pool, loss.copies[0]
        guards = sorted(
            {literal for word in loss.words for literal in self._steering[word]}, key=self._unsteadiness
        )
        starts = anchors(pool, cubes)
        job = partial(
            approaches, search.system, cubes, guards[:_MOST_GUARDS], pool.latches(starts).T, _SECONDS
        )
        found = await search.run("evidence", f"The near miss for {loss.id}", _SECONDS, job) or []
        found.sort(key=lambda approach: self._unsteadiness(2 * approach.guard) if approach.guard else 0)
        lines = (line for approach in found if approach.guard for line in self._lines[approach.guard][:1])
        self._notes[loss.id].guards = tuple(dict.fromkeys(self._dead_branches(loss) or lines))[:_SHOWN_GUARDS]
        if not found or pool.depth(int(starts[found[0].anchor])) > _LONGEST_NEAR_MISS:
            return None
        way = pool.trace(int(starts[found[0].anchor]))
        return way.first(len(way) - 1).followed_by(found[0].inputs)

    def _dead_branches(self, loss: Loss) -> list[str]:
        """The outermost arms that were never taken, around the lines that assign a lost value."""
        subject = self._subject
        register, branches = subject.registers[loss.words[0]], subject.symbols.branches
        if len(loss.words) > 1:
            return []

        def is_dead(index: int) -> bool:
            return not self._search.pool.when(subject.literal(branches[index].taken))

        lines = []
        steering = [
            i for i, branch in enumerate(branches) if {register.name, register.memory} & {*branch.steers}
        ]
        for assignment in (line for value, line in register.assigned.items() if value in loss.values):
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
        return min(self._search.pool.when(literal).bit_count() for literal in (guard, guard ^ 1))

    def _nearest(self, loss: Loss) -> Trace:
        pool = self._search.pool
        return pool.trace(pool.earliest(pool.nearest(loss.cubes[0], pool.within(_SHORT_RUN) or None)))

    async def _expose(self, reference: Reference, loss: Loss, near_miss: Trace) -> None:
        cubes, driven = reference.cubes(loss), frozenset(reference.subject.driven.values())
        known = _ways_to(reference.search, cubes)
        job = partial(
            expose,
            reference.search.system,
            cubes,
            reference.pairing.trace(near_miss),
            known,
            driven,
            _SECONDS,
        )
        if exposure := await self._search.run("evidence", f"The be-test for {loss.id}", 2 * _SECONDS, job):
            self._tests[loss.id] = Test(
                "exposing", exposure.trace, exposure.changed_bits, exposure.dependable
            )
            if not exposure.dependable:
                self._search.troubles.warn(
                    f"The test for {loss.id} relies on undefined values, so a simulator may not follow it."
                )

    def _test(self, entry: Entry, near_miss: Trace | None = None) -> Test:
        """The best test that needs no more search."""
        loss = entry.loss
        if self._reference and self._notes[loss.id].reference_reaches and entry.verdict != "wanted":
            return Test("exposing", _ways_to(self._reference.search, self._reference.cubes(loss), 1)[0])
        if entry.verdict == "wanted" and self._notes[loss.id].assumptions:
            near_miss = None  # That run breaks an assumption, and would fail as a regression test.
        return Test(
            "regression" if entry.verdict == "wanted" else "near-miss", near_miss or self._nearest(loss)
        )

    def write(self, entry: Entry) -> None:
        loss, notes = entry.loss, self._notes[entry.loss.id]
        test = self._tests.get(loss.id)
        if test is None or (test.kind == "regression") != (entry.verdict == "wanted"):
            test = self._test(entry)
        notes.testbench, notes.be_test = self.save(loss.id, loss.never, loss.patterns, test)

    def save(self, key: str, title: str, cubes: Sequence[Pattern], test: Test) -> tuple[str | None, BeTest]:
        """Write the testbench, the waveform and the stimulus, and return their records."""
        subject, other = self._subject, self._reference.subject if self._reference else None
        names = {name for cube in cubes for name in cube}
        waveform = (other if other and test.kind == "exposing" else subject).waveform(test.trace, names)
        folder = self._options.output
        testbench, dump, stimulus = names_for_test(folder, key)
        caveat = (
            clock_caveat(subject.symbols, other.symbols if other else None) if subject.is_verilog else None
        )
        caveat = caveat or (None if test.dependable else _UNDEFINED)
        with tempfile.TemporaryDirectory(prefix="sby-start-") as scratch:
            drafts = {name: Path(scratch, Path(name).name) for name in (dump, stimulus, testbench)}
            write_vcd(drafts[dump], subject.symbols, waveform)
            waveform.save(drafts[stimulus])
            if subject.is_verilog:
                write_testbench(
                    drafts[testbench],
                    self._options.design,
                    subject.symbols,
                    waveform,
                    [cube for cube in cubes if not other or cube.keys() <= other.index_of.keys()] or cubes,
                    title=title,
                    kind=test.kind,
                    init=self._options.init,
                    reference=other.symbols if other else None,
                    home=folder / testbench,
                    caveat=caveat,
                    seconds=max(self._clock.end - time.monotonic(), _SHORTEST_ICARUS),
                )
            for name, draft in drafts.items():
                if draft.exists():
                    write_result(folder, name, draft.read_bytes())
        record = BeTest(test.kind, waveform.cycles, test.changed_bits, dump, stimulus, caveat)
        return testbench if subject.is_verilog else None, record


def _ways_to(search: Search, cubes: Sequence[Cube], most: int = _KNOWN_WAYS) -> list[Trace]:
    """Known runs into the cubes: the shortest, then a spread of others."""
    samples = 0
    for cube in cubes:
        samples |= search.pool.where(cube)
    listed = sorted(members(samples).tolist(), key=search.pool.depth)
    chosen = listed[: -(-most // 2)] + listed[:: -(-2 * len(listed) // most)]
    return [search.pool.trace(sample) for sample in list(dict.fromkeys(chosen))[:most]]
