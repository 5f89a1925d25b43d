"""The kind `output`: values that an output port never has, where it is logic after the registers.

The sweep and PQE take the port as their word. Most outputs use only some of their codes on purpose, so
what ranks high is a port that never moves, or a lone value that is missing among all the others.
"""

from __future__ import annotations

from functools import cached_property

from sby_start import budgets
from sby_start.design.model import DesignModel
from sby_start.design.reachable import reachable_words
from sby_start.design.reference import Reference
from sby_start.kinds.fact import Notes, digest, finding_id
from sby_start.kinds.lost_values import DEEP, MAY_BE_DEEP, LostValues
from sby_start.kinds.merging import ValueFinder
from sby_start.kinds.rules import Rules, Score, switchers
from sby_start.options import HuntOptions
from start_engine.betest.expose import dependable_length
from start_engine.circuit.aig import TRUE
from start_engine.reach.novelty import NARROW
from start_engine.search.harvester import Harvester
from start_engine.search.holes import Holes
from start_engine.search.pqe_generator import Bookmark, PqeGenerator
from start_engine.search.prover import Prover
from start_engine.search.sweep_generator import SweepGenerator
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
        return score if self.depth is None else score.scaled(DEEP, MAY_BE_DEEP)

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
        if self.leaves_one_hot:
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


class Finder(ValueFinder):
    kind = LostOutputValues

    def __init__(self, design: DesignModel, prover: Prover, options: HuntOptions) -> None:
        super().__init__(design, prover, options)
        self._hints = hints = design.hints(frozenset())
        self._sweep = SweepGenerator(prover, hints)
        self._harvester = Harvester(prover, hints, options.strategy)
        self._holes = Holes(prover, hints, self._harvester, options.depth)
        self._eliminates = "pqe" in options.generators
        self._sweeps = "sweep" in options.generators or not self._eliminates

    async def propose(self, number: int) -> None:
        if self._sweeps:
            await self._sweep.admit(self.words)
        if self._eliminates:
            await self._holes.propose(self.words, number)

    async def settle(self) -> None:
        if gap := self._harvester.gap():
            self.prover.troubles.gaps.append(gap)

    async def go_on(self) -> None:
        options, words = self.options, self.design.words
        eliminated = [port for port in self.words if len(words[port].bits) > NARROW or not self._sweeps]
        if self._eliminates and eliminated:
            await PqeGenerator(
                self.prover, self._hints, self._harvester, options.depth, options.seed, Bookmark(), eliminated
            ).run()
        if self._sweeps:
            await self._sweep.signals(self.words)
        await self.settle()

    @cached_property
    def words(self) -> list[int]:
        """One that only shows registers is left to the kind `state`, if that is looked for."""
        design, system, kinds = self.design, self.design.system, self.options.kinds
        if kinds and "state" not in kinds:
            return list(design.outputs.values())
        registers = {tuple(map(system.literal, word)) for word in system.words}
        named = reachable_words(design, self.options)
        ports = []
        for port in design.outputs.values():
            if port in named or tuple(map(system.literal, system.every_word[port])) not in registers:
                ports.append(port)
        return ports
