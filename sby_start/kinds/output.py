"""The kind `output`: values that an output port never has, where it is logic after the registers.

The sweep and PQE take the port as their word. Most outputs use only some of their codes on purpose, so
what ranks high is a port that never moves, or a lone value that is missing among all the others.
"""

from __future__ import annotations

from functools import cached_property

from sby_start import budgets
from sby_start.design.reference import Reference
from sby_start.kinds.fact import Notes, digest, finding_id
from sby_start.kinds.finder import BaseFinder
from sby_start.kinds.lost_values import LostValues
from sby_start.kinds.merging import Merger
from sby_start.kinds.rules import Rules, Score, switchers
from sby_start.report.records import Finding
from start_engine.betest.expose import dependable_length
from start_engine.circuit.aig import TRUE
from start_engine.reach.novelty import NARROW
from start_engine.search.pqe_generator import Bookmark, PqeGenerator
from start_engine.search.sweep_generator import SweepGenerator
from start_engine.search.tasks import together
from yosys_scripts.symbols import Location

_SMALL_HOLE = 1 / 8
"""The share of a port's values that still counts as a few."""


class Rule(Rules):
    NEVER_MOVES = 75, "there is logic behind this output, but it never changes"
    HOLE = 70, "the output takes the values on either side, but never {values}"
    ASSUMED_AWAY = 60, "it is lost only to an assumption"
    LAST_VALUE = 50, "the output takes every value but its last"
    IDLE_BITS = 45, "there is logic behind these bits, but they never change"
    FOLLOWS = 30, "it would take a state that the registers never have"
    SOME_VALUES = 25, "the output takes only some of its values"
    ONE_HOT = 15, "the output is one-hot"
    BITS_FOLLOW = 12, "some of its bits follow others"
    TIED = 6, "the source ties these bits to a constant"
    SWITCHED_OFF = 5, "{switchers} switches this output off"


class LostOutputValues(LostValues):
    kind = "output"

    @cached_property
    def id(self) -> str:
        return digest(f"output {finding_id(self.patterns)}")

    def score(self, notes: Notes) -> Score:
        score = self._rule(notes).score(switchers=switchers(notes.switches or ()), values=self._few)
        return score if self.depth is None else score.scaled(0.15, "it may only be deep")

    def lines(self) -> list[Location]:
        return self.design.driving_lines.get(self.design.words[self.words[0]].name, [])

    def compare(self, reference: Reference, notes: Notes) -> None:
        """A port that the reference leaves undefined may have any value there, which says nothing."""
        theirs, system = self.counterparts(reference), reference.prover.system
        ways = reference.prover.pool.ways_to(theirs, budgets.COMPARED_WAYS)
        if ways and system.circuit.inputs > len(reference.design.driven):
            if notes.contrasted:
                return
            driven = set(reference.design.driven.values())
            notes.contrasted = True
            if not any(dependable_length(system, theirs, way, driven) for way in ways):
                return
        super().compare(reference, notes)

    def _rule(self, notes: Notes) -> Rule:
        values, cubes = self.values, self.cubes
        with_logic = [cube for cube in cubes if len(cube) > 1 or self.design.system.literal(cube[0]) > TRUE]
        if not with_logic:
            return Rule.TIED
        if notes.switches is not None:
            return Rule.SWITCHED_OFF
        if notes.assumptions:
            return Rule.ASSUMED_AWAY
        if self.is_constant:
            return Rule.NEVER_MOVES
        if notes.causes:
            return Rule.FOLLOWS
        if self.sampled:
            return Rule.BITS_FOLLOW
        if values.width > 2 and values.leaves_one_hot:
            return Rule.ONE_HOT
        if (
            values.share <= _SMALL_HOLE
            and values.inside is not None
            and values.peak is None
            and 0 not in values
        ):
            return Rule.HOLE
        if values.width > 1 and values.peak == (1 << values.width) - 2:
            return Rule.LAST_VALUE
        if all(len(cube) == 1 for cube in with_logic) and values.peak is None:
            return Rule.IDLE_BITS
        return Rule.SOME_VALUES

    @property
    def _few(self) -> str:
        return "this one" if len(self.cubes) == 1 and len(self.cubes[0]) == self.values.width else "these"


class Finder(BaseFinder):
    _eliminating = False
    """PQE repeats its own rounds while they pay, so it is started only once."""

    async def search(self) -> None:
        prover, options, ports = self.prover, self.options, self._ports
        hints, wide = (
            self.design.hints(frozenset()),
            [p for p in ports if len(self.design.words[p].bits) > NARROW],
        )
        eliminated = wide if "sweep" in options.generators else ports
        lines = []
        if "pqe" in options.generators and eliminated and not self._eliminating:
            self._eliminating = True
            generator = PqeGenerator(
                prover, hints, options.strategy, options.depth, options.seed, Bookmark(), eliminated
            )
            lines.append(self._eliminate(generator))
        if "sweep" in options.generators or "pqe" not in options.generators:
            lines.append(self._sweep(SweepGenerator(prover, hints)))
        await together(*lines)
        self.searched = True

    def facts(self) -> list[LostValues]:
        return self._merger.facts()

    async def restore(self, finding: Finding) -> LostOutputValues:
        return LostOutputValues.restored(self.design, finding)

    async def _sweep(self, generator: SweepGenerator) -> None:
        await generator.signals(self._ports)
        self.searched = True

    async def _eliminate(self, generator: PqeGenerator) -> None:
        await generator.run()
        if gap := generator.gap():
            self.prover.troubles.gaps.append(gap)

    @cached_property
    def _ports(self) -> list[int]:
        """One that only shows registers is left to the kind `state`, if that is looked for."""
        design, system, kinds = self.design, self.design.system, self.options.kinds
        if kinds and "state" not in kinds:
            return list(design.outputs.values())
        registers = {tuple(map(system.literal, word)) for word in system.words}
        named = design.reachable(self.options)
        ports = []
        for port in design.outputs.values():
            if port in named or tuple(map(system.literal, system.every_word[port])) not in registers:
                ports.append(port)
        return ports

    @cached_property
    def _merger(self) -> Merger:
        return Merger(self.design, self.prover.ledger, LostOutputValues, self._ports)
