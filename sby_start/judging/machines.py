"""What is known of each state machine. A run makes a state or an arc live, and only a proof makes it dead."""

from __future__ import annotations

import time
from collections.abc import Sequence

from sby_start import budgets
from sby_start.design.machines import MOST_STATES, has_one_hot_codes, may_be_machine, written_moves
from sby_start.design.model import DesignModel, named_values
from sby_start.design.values import Values
from sby_start.design.wording import value_text
from sby_start.kinds.fact import Fact
from sby_start.report.records import Machine, MachineArc, MachineState
from start_engine.cubes import Cube, cube_of
from start_engine.proof.frames import Frames
from start_engine.reach.moves import Move, moves_seen
from start_engine.reach.pool import Pool
from start_engine.reach.samples import lowest, members


def describe_machines(
    design: DesignModel, pool: Pool, facts: Sequence[Fact], deadline: float
) -> tuple[Machine, ...]:
    """Those that there is time for, in the order of the registers."""
    proved = [fact for fact in facts if fact.depth is None]
    studies: list[_Study] = []
    for word, register in enumerate(design.registers):
        if may_be_machine(register) and len(studies) < budgets.MOST_MACHINES and time.monotonic() < deadline:
            study = _Study(design, pool, word, proved, deadline)
            studies += [study] if study.is_machine() else []
    if not studies:
        return ()
    starts = [sample for study in studies for sample in study.starts(budgets.MACHINE_RUNS // len(studies))]
    words = [study.bits for study in studies]
    moves = moves_seen(pool, words, starts, budgets.MACHINE_CYCLES)
    return tuple(study.machine(seen) for study, seen in zip(studies, moves, strict=True))


class _Study:
    """One register that may be a state machine."""

    def __init__(
        self, design: DesignModel, pool: Pool, word: int, proved: Sequence[Fact], deadline: float
    ) -> None:
        self._design = design
        self._pool = pool
        self._proved = proved
        self._deadline = deadline
        self._register = design.registers[word]
        self._word = word
        self.bits = design.system.words[word]
        self._samples = {
            sum((bit > 0) << place for place, bit in enumerate(cube)): samples
            for cube, samples in (pool.values(self.bits, MOST_STATES) or {}).items()
        }
        self._states = sorted({*named_values(self._register), *self._samples})
        self._written = written_moves(design, word, self._states) if self._has_few_values() else {}
        self._dead_arms = {cube: fact for fact in proved if fact.kind == "branch" for cube in fact.cubes}
        self._frames: Frames | None = None

    def _has_few_values(self) -> bool:
        """A counter takes values that the source never mentions. A machine may only power up in one."""
        return bool(self._samples) and len(self._states) <= len(named_values(self._register)) + 1

    def is_machine(self) -> bool:
        """Whether its next value depends on its present one, or it has named states that steer it."""
        if self._written or not self._has_few_values():
            return bool(self._written)
        names, arms = set(self._register.value_names.values()), self._design.symbols.branches
        return sum(arms[arm].condition in names for arm in self._design.arms_steering(self._register)) > 1

    def starts(self, most: int) -> list[int]:
        """Samples in each state: one for each arm that was taken there, and a spread of those that leave."""
        design, pool = self._design, self._pool
        arms = (design.symbols.branches[arm] for arm in design.arms_steering(self._register))
        taken = [pool.when(design.literal(arm.taken)) for arm in arms]
        share = max(1, most // (2 * len(self._samples)))
        chosen: list[int] = []
        for samples in self._samples.values():
            leaving = samples & pool.changing(self._word) or samples
            by_arm = dict.fromkeys(lowest(leaving & arm) for arm in taken if leaving & arm)
            spread = members(leaving)
            chosen += [*list(by_arm)[-share:], *spread[:: -(-len(spread) // share)].tolist()]
        return chosen

    def machine(self, seen: set[Move]) -> Machine:
        reached = {*self._samples, *(value for move in seen for value in move)}
        states = {value: self._state(value, value in reached) for value in self._states}
        arcs = []
        for move in sorted({*seen, *self._written}):
            if move[0] != move[1] and states.keys() >= set(move):
                arcs.append(self._arc(move, move in seen, states))
        first = self._pool.earliest(self._pool.everything)
        start = next(value for value, samples in self._samples.items() if samples >> first & 1)
        one_hot = has_one_hot_codes(self._register)
        return Machine(self._register.name, states[start].name, tuple(states.values()), tuple(arcs), one_hot)

    def _state(self, value: int, reached: bool) -> MachineState:
        name, own = value_text(self._register, value), self._register.name
        for fact in self._proved:
            if reached and fact.after and next(iter(fact.after)) == own:
                if value in Values([fact.after[own]]):
                    return MachineState(name, "trap", fact.id)
            elif not reached and fact.kind == "state":
                lost = [pattern[own] for pattern in fact.patterns if pattern.keys() == {own}]
                if lost and value in Values(lost):
                    return MachineState(name, "dead", fact.id)
        return MachineState(name, "live" if reached else "unseen")

    def _arc(self, move: Move, seen: bool, states: dict[int, MachineState]) -> MachineArc:
        origin, target = states[move[0]], states[move[1]]
        if seen:
            return MachineArc(origin.name, target.name, "live")
        dead_end = next((state.finding for state in (origin, target) if state.status == "dead"), None)
        arm = self._dead_arm(move)
        if arm and (dead_end or self._needs_a_dead_arm(move)):
            return MachineArc(origin.name, target.name, "dead", arm.id)
        return MachineArc(origin.name, target.name, "dead" if dead_end else "unseen", dead_end)

    def _dead_arm(self, move: Move) -> Fact | None:
        design = self._design
        for arm in self._written[move]:
            for outer in design.arms_around(arm):
                if fact := self._dead_arms.get(design.condition(design.symbols.branches[outer].taken)):
                    return fact
        return None

    def _needs_a_dead_arm(self, move: Move) -> bool:
        """Another arm may make the same move, so SAT must show that no state makes it without a dead one."""
        if time.monotonic() > self._deadline:
            return False
        frames = self._frames = self._frames or Frames(self._design.system)
        question = [frames.running(0), frames.running(1), -frames.inside(self._dead_arms, 0)]
        question += [frames.inside([self._cube(value)], frame) for frame, value in enumerate(move)]
        return frames.solve(question) is False

    def _cube(self, value: int) -> Cube:
        return cube_of(bit if value >> place & 1 else -bit for place, bit in enumerate(self.bits))
