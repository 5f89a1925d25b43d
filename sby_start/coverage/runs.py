"""Finding runs that hit points, and joining them into a few tests.

The search holds every undefined value at 0, and starts from zeros. A run counts only if it still hits its
point with other values in place of those that a two-state simulator does not make 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sby_start import budgets
from sby_start.coverage.targets import Target, goal_for
from sby_start.design.model import DesignModel
from start_engine.budgets import TOUR_CYCLES, TOUR_ROWS
from start_engine.circuit.aig import FALSE
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.goals.tours import Tour, extend
from start_engine.goals.watching import Goal, watching
from start_engine.search.prover import Prover


class Runs:
    def __init__(
        self, design: DesignModel, hunt: Prover, holes: Sequence[Target], zeros: Sequence[int]
    ) -> None:
        self._design = design
        self._goals = {member: goal_for(design, member) for hole in holes for member in hole.members}
        system, self._cubes = watching(
            design.system, self._goals.values(), design.system.undefined, from_zero=True
        )
        self._replayed = watching(design.system, self._goals.values(), zeros, from_zero=True)
        self.prover = hunt.beside(system, "coverage goals' ")
        self.tours: list[Tour] = []
        self._tried: dict[Goal, int] = {}
        """For how many of the pool's samples each goal has had its turn."""

    def tour_for(self, hole: Target) -> int | None:
        """The first that hits it, however the point is read."""
        for place, tour in enumerate(self.tours if hole.readings else ()):
            if all(
                any(self._literal(self._goals[each]) in tour.reached for each in one) for one in hole.readings
            ):
                return place
        return None

    def is_seen(self, hole: Target) -> bool:
        """Whether the search has come to it."""
        return all(any(self._samples(self._goals[each]) for each in reading) for reading in hole.readings)

    def is_hopeless(self, hole: Target) -> bool:
        """Whether it is proved that the search never will."""
        return any(all(self._is_lost(self._goals[each]) for each in reading) for reading in hole.readings)

    def has_had_its_turn(self, hole: Target) -> bool:
        return any(self._goals[member] in self._tried for member in hole.members)

    def first_seen(self, hole: Target) -> int:
        """The cycles of the shortest run that is known to a hole that has been seen."""
        pool, samples = self.prover.pool, 0
        for member in hole.members:
            samples |= self._samples(self._goals[member])
        return pool.depth(pool.earliest(samples)) + 1

    def depth(self, hole: Target) -> int:
        """The cycles in which no test hits it."""
        cubes = (self._cubes[goal] for goal in self._missing([hole]) if not self._is_lost(goal))
        return min((getattr(self.prover.ledger.open.get(cube), "depth", 0) for cube in cubes), default=0)

    def open_cubes(self, holes: Iterable[Target]) -> list[Cube]:
        """They are admitted to the ledger."""
        cubes = [self._cubes[goal] for goal in self._missing(holes) if not self._is_lost(goal)]
        self.prover.ledger.admit(cubes, "sweep")
        return self.prover.ledger.still_open(cubes)

    async def join(self, holes: Sequence[Target]) -> None:
        """Take into the tours what the search has come to. Deep runs pass most, so only timers go later."""
        pool = self.prover.pool
        while True:
            wanted = self._not_toured(holes)
            near = pool.within(TOUR_CYCLES)
            counts = {goal: (self._samples(goal) & near).bit_count() for goal in wanted}
            due = [goal for goal in wanted if counts[goal] > 4 * self._tried.get(goal, 0)]
            if not due:
                return
            depths = {goal: pool.depth(pool.earliest(self._samples(goal))) for goal in due}
            due.sort(key=lambda goal: (depths[goal] > TOUR_ROWS, -depths[goal]))
            ways = self._ways_to_some(due)
            seconds, literals = budgets.TOUR_SECONDS, list(dict.fromkeys(map(self._literal, wanted)))
            job = partial(extend, self._replayed.system, self.tours, ways, literals, seconds)
            self.tours, tried = await self.prover.run("tests", "A test", seconds, job) or (
                self.tours,
                list(ways),
            )
            self._tried |= {goal: counts[goal] for goal in due if self._literal(goal) in tried}

    def trace_of(self, tour: Tour) -> Trace:
        """As a run of the design's own model."""
        inputs = tour.trace.inputs.copy()
        inputs[:, list(self._design.system.undefined)] = False
        return replace(
            tour.trace, start=tour.trace.start[: len(self._design.system.circuit.latches)], inputs=inputs
        )

    def _not_toured(self, holes: Sequence[Target]) -> list[Goal]:
        reached = {literal for tour in self.tours for literal in tour.reached}
        goals: dict[Goal, None] = {}
        for reading in (reading for hole in holes for reading in hole.readings):
            own = [self._goals[member] for member in reading]
            if reached.isdisjoint(map(self._literal, own)):
                goals |= dict.fromkeys(own)
        return list(goals)

    def _ways_to_some(self, goals: Sequence[Goal]) -> dict[int, list[Trace]]:
        ways, rows = {}, 0
        for goal in goals[: budgets.TOURED_GOALS]:
            ways[self._literal(goal)] = traces = self._ways(goal)
            rows += sum(map(len, traces))
            if rows * self.prover.system.circuit.variables > budgets.TOURED_GATES:
                break
        return ways

    def _ways(self, goal: Goal) -> list[Trace]:
        traces = self.prover.pool.ways_to([self._cubes[goal]], budgets.TOURED_WAYS)
        return [self._with_its_reset(trace) for trace in traces if trace.cycles <= TOUR_CYCLES + 1]

    def _with_its_reset(self, trace: Trace) -> Trace:
        """The model forces the first reset and its clocks. In the middle of a tour, the inputs must."""
        design, steps = self._design, self._design.symbols.reset_steps
        opening = trace.first(steps)
        latches = len(design.system.circuit.latches)
        ports = {port.name: port for port in design.symbols.inputs}
        probes = [ports[name].bits[place] for name, place in design.driven]
        inputs = trace.inputs.copy()
        if steps:
            forced = design.replay(replace(opening, start=trace.start[:latches]), probes)
            inputs[np.ix_(range(len(opening)), list(design.driven.values()))] = forced
        return replace(trace, inputs=inputs)

    def _missing(self, holes: Iterable[Target]) -> list[Goal]:
        goals: dict[Goal, None] = {}
        for reading in (reading for hole in holes for reading in hole.readings):
            own = [self._goals[member] for member in reading]
            if not any(map(self._samples, own)):
                goals |= dict.fromkeys(own)
        return list(goals)

    def _literal(self, goal: Goal) -> int:
        return self._replayed.literal(goal)

    def _samples(self, goal: Goal) -> int:
        return self.prover.pool.where(self._cubes[goal])

    def _is_lost(self, goal: Goal) -> bool:
        cube = self._cubes[goal]
        return self.prover.system.literal(cube[0]) == FALSE or self.prover.ledger.is_lost(cube)
