"""The kind `trap`: a reachable state after which a state machine or a flag never moves, until a reset.

The source has a way out, but what it waits for is in turn waiting. See `start_engine.candidates.traps`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from sby_start import budgets
from sby_start.design.model import DesignModel, named_values
from sby_start.design.reference import Reference
from sby_start.design.wording import describe
from sby_start.kinds.fact import Fact, Grounds, Notes, Test, digest, finding_id, note_difference
from sby_start.kinds.finder import BaseFinder
from sby_start.kinds.rules import Rules, Score
from sby_start.options import HuntOptions
from sby_start.report.records import Finding, Pattern
from start_engine import budgets as search_budgets
from start_engine.candidates.traps import Controls, Trap, exits_of, find_traps, trap_starts
from start_engine.certify.claims import Never, never
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.proof.prove import Method
from start_engine.reach.samples import members
from start_engine.search.explorer import SETTLING_SEED
from start_engine.search.prover import Prover
from start_engine.search.tasks import in_order
from yosys_scripts.symbols import Location, Register

_WIDEST_FLAGS = 8
"""A narrow register with no named value may be a few flags, such as the grants of an arbiter."""
_LISTED_NAMES = 4


class Rule(Rules):
    MACHINE_HANGS = 93, "the source has a way out of {value}, but {why}"
    FLAGS_HANG = 68, "the source has a way out of {value}, but {why}"
    WAITS_FOR_STICKY = 52, "it waits for {others}, which only a reset sets back"
    FLAG_STAYS = 40, "the source has a way out of {value}, but {why}"


@dataclass(frozen=True, eq=False)
class Hang(Fact):
    kind = "trap"
    trap: Trap
    way_in: Trace
    """The cycles before the trap."""

    @cached_property
    def id(self) -> str:
        return _id(self.design, self.trap.value)

    @cached_property
    def never(self) -> str:
        if self.trap.states is None:
            return f"{self._leaving} again, after one of the runs to {self._in_words([self.trap.value])}"
        return f"{self._leaving} after {self._in_words([self.trap.states])}"

    @cached_property
    def after(self) -> Pattern:
        return self.design.pattern(self.trap.value) | self.design.pattern(self.trap.states or ())

    def score(self, notes: Notes) -> Score:
        others = list(self.after)[1:]
        listed = ", ".join(others[:_LISTED_NAMES]) + (" and more" if len(others) > _LISTED_NAMES else "")
        if self.trap.sticky:
            rule = Rule.WAITS_FOR_STICKY
        elif _is_machine(self._register):
            rule = Rule.MACHINE_HANGS
        else:
            rule = Rule.FLAGS_HANG if others else Rule.FLAG_STAYS
        why = (
            f"it waits for {listed}, which cannot change either"
            if others
            else "after this run no input leads to it"
        )
        score = rule.score(value=self._in_words([self.trap.value]), why=why, others=listed or "a register")
        return score.scaled(0.6, "no output depends on it") if self.design.is_unread(self._word) else score

    def lines(self) -> list[Location]:
        """The ways out that are never taken, the line that tests for the value, and the declarations."""
        design, register = self.design, self._register
        digits = self.after[register.name]
        value = -1 if "-" in digits else int(digits, 2)
        declared = (design.registers[design.index_of[name]].source for name in self.after)
        return [
            *self._exits,
            *filter(None, (register.compared.get(value), register.assigned.get(value), *declared)),
        ]

    def test(self) -> Test:
        purpose = (
            f"After {self.way_in.cycles:,} cycles the design as it stands is trapped. The test goes on "
            f"at random, with no reset. It passes if {self._leaving} from then on, and fails if not."
        )
        watched = [self.design.pattern(cube) for cube in exits_of(self.trap.value)]
        system, trap = self.design.system, self.trap
        trapped = [system.literal(bit) for bit in (*trap.value, *(trap.states or ()))]
        return Test(
            "witness",
            self._run,
            self._leaving,
            watched,
            len(self.way_in),
            purpose=purpose,
            tail=len(trap.inputs),
            keeps=system.circuit.latch_literals if trap.states is None else trapped,
            subjects=list(self.after),
        )

    def grounds(self) -> Grounds:
        def kept(bits: Iterable[int]) -> list[Never]:
            return list(dict.fromkeys(never([self.design.system.literal(-bit)]) for bit in bits))

        trap = self.trap
        helpers = None if trap.states else kept(sorted(trap.frozen))
        stuck = self.design.pattern(trap.value)
        return Grounds(kept(trap.states or trap.value), self.way_in, helpers=helpers, stuck=stuck)

    async def contrast(self, reference: Reference, notes: Notes) -> None:
        """Give the reference the same run, and ask ABC for a way out from where that leaves it."""
        system, way_in = reference.prover.system, reference.pairing.trace(self.way_in)
        exits = reference.translated([self.trap.value])
        ways = [reference.pairing.trace(self._run.first(len(way_in) + 1))]
        if exits and (latches := system.simulator.latches_after(way_in)) is not None:
            exits, onward = exits_of(exits[0]), system.running_from(latches)
            what, seconds = "The search for a way out", budgets.QUESTION_SECONDS
            outcome = await reference.prover.prove(
                "diagnosis", what, exits, Method.THOROUGH, seconds, onward, vital=True
            )
            if len(outcome.proved) == len(exits):
                notes.reference_agrees = "the same run traps the reference too"
                return
            ways = [way_in.followed_by(trace.inputs) for trace in sorted(outcome.traces.values(), key=len)]
        await note_difference(
            reference, notes, ways[: budgets.COMPARED_WAYS], "is not trapped by the same run"
        )

    @property
    def _word(self) -> int:
        return self.design.system.words_of(self.trap.value)[0]

    @property
    def _register(self) -> Register:
        return self.design.registers[self._word]

    @cached_property
    def _run(self) -> Trace:
        return self.way_in.followed_by(self.trap.inputs)

    @cached_property
    def _leaving(self) -> str:
        stuck = self._in_words([self.trap.value])
        for test, opposite in ((" == ", " != "), (" >= ", " < ")):
            if test in stuck:
                return stuck.replace(test, opposite)
        return f"!({stuck})"

    @cached_property
    def _exits(self) -> list[Location]:
        """The arms that steer the register and never run in the trap, in the deepest that always does."""
        design, arms = self.design, self.design.symbols.branches
        steering = design.arms_steering(self._register)
        taken = design.replay(self._run, [arms[arm].taken for arm in steering])[len(self.way_in) :]
        always = {arm for arm, column in zip(steering, taken.T, strict=True) if column.all()}
        idle = [arm for arm, column in zip(steering, taken.T, strict=True) if not column.any()]
        exits = [arm for arm in idle if arms[arm].parent in always]
        deepest = max((len(design.arms_around(arm)) for arm in exits), default=0)
        return [arms[arm].source for arm in exits if len(design.arms_around(arm)) == deepest][:2]

    def _in_words(self, cubes: list[Cube]) -> str:
        words = (self.design.registers[word] for word in self.design.system.words_of(cubes[0]))
        return describe([self.design.pattern(cube) for cube in cubes], {word.name: word for word in words})


def _id(design: DesignModel, value: Cube) -> str:
    return digest(f"trap {finding_id([design.pattern(value)])}")


def _is_machine(register: Register) -> bool:
    """Whether the source both tests the register for a few constants, and gives it such."""
    return len(register.bits) > 1 and len(register.compared) > 1 and len(named_values(register)) > 2


class Finder(BaseFinder):
    def __init__(self, design: DesignModel, prover: Prover, options: HuntOptions) -> None:
        super().__init__(design, prover, options)
        self._hangs: list[Hang] = []
        self._tried: set[int] = set()

    async def settle(self) -> None:
        await self._search(SETTLING_SEED)

    async def go_on(self) -> None:
        await self._search(self.options.seed + len(self._tried))

    async def _search(self, seed: int) -> None:
        """Nothing tells the control bits of an AIGER file from its data, so there it finds nothing."""
        controls = self._controls() if self.design.is_verilog else Controls((), ())
        starts = trap_starts(self.prover.pool, controls, seed)
        starts, size = [start for start in starts if start not in self._tried], self._starts_at_once
        jobs = [starts[begin : begin + size] for begin in range(0, len(starts), size)]
        await self._go_on_from(jobs[: search_budgets.TRAP_JOBS], controls)

    def facts(self) -> list[Hang]:
        return self._hangs

    async def restore(self, finding: Finding) -> Hang | None:
        pool, states = self.prover.pool, self.design.cube(finding.after or {})
        if not finding.after or not states:
            return None
        await self.prover.insist([states], "sweep")
        word = self.design.index_of[next(iter(finding.after))]
        starts = members(pool.where(states)).tolist()
        if starts:
            spread = starts[:: -(-len(starts) // self._starts_at_once)]
            bits = self.design.system.words[word]
            flags = [
                (bit,) for bit in bits if finding.id in (_id(self.design, (bit,)), _id(self.design, (-bit,)))
            ]
            alone = Controls((), tuple(flags)) if flags else Controls((bits,), ())
            await self._go_on_from([spread], alone._replace(timed=pool.has_waited))
        return next((hang for hang in self._hangs if hang.id == finding.id), None)

    @property
    def _starts_at_once(self) -> int:
        """Fewer for a large design, since every cycle of every run is recorded."""
        room = search_budgets.TRAP_WORDS // (
            search_budgets.TRAP_CYCLES * (len(self.prover.system.watched) + 1)
        )
        return max(1, min(room, search_budgets.TRAP_STARTS))

    def _controls(self) -> Controls:
        """The registers that steer and have been seen to move. A copy of an input or of data is none."""
        design, pool = self.design, self.prover.pool
        machines, flags = [], []
        for index, (register, word) in enumerate(zip(design.registers, design.system.words, strict=True)):
            if register.formal_only or not pool.changing(index):
                continue
            if _is_machine(register):
                machines.append(word)
            elif len(word) <= _WIDEST_FLAGS and not design.input_behind(register)[0]:
                flags += [(bit,) for bit in pool.varying(word) if design.is_tested(bit)]
        return Controls(tuple(machines), tuple(flags), pool.has_waited)

    async def _go_on_from(self, jobs: list[list[int]], controls: Controls) -> None:
        """Each job is some samples. Where two find the same trap, the first one's stands."""

        def keep(hangs: list[Hang]) -> None:
            earlier = [hang.trap for hang in self._hangs]
            self._hangs += (hang for hang in hangs if not any(map(hang.trap.repeats, earlier)))
            self.prover.on_proof()

        await in_order((self._find(samples, controls) for samples in jobs), keep)

    async def _find(self, samples: list[int], controls: Controls) -> list[Hang]:
        prover, pool = self.prover, self.prover.pool
        samples.sort(key=pool.depth)
        self._tried.update(samples)
        known, starts = [hang.trap for hang in self._hangs], pool.latches(np.array(samples)).T
        job = partial(find_traps, prover.system, starts, controls, known, len(self._tried))
        seconds = (
            2 * search_budgets.TRAP_SECONDS + search_budgets.TRAP_PROOFS * search_budgets.TRAP_PROOF_SECONDS
        )
        vital, hangs = "trap" in self.options.kinds, []
        for trap in await prover.run("traps", "The search for traps", seconds, job, vital=vital) or ():
            trace = pool.trace(samples[trap.start])
            hangs.append(Hang(self.design, "sweep", None, trap, trace.first(len(trace) - 1)))
        return hangs
