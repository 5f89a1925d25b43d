"""The questions that are asked of each fact: what it blocks, what causes it, when it holds."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from functools import partial

from sby_start import budgets
from sby_start.design.model import DesignModel, cite
from sby_start.kinds.fact import Fact, Notes
from start_engine.circuit.simulate import Trace
from start_engine.proof import relate
from start_engine.proof.covers import blockers
from start_engine.search.prover import Prover
from start_engine.system import System


class Diagnosis:
    """Each method takes facts in order of interest, and adds to their notes."""

    def __init__(self, design: DesignModel, prover: Prover, notes: Mapping[str, Notes]) -> None:
        self._design = design
        self._prover = prover
        self._notes = notes
        self.ways_in: dict[str, Trace] = {}
        """For a fact that is due to an assumption, a run that breaks the assumption and enters it."""
        self._blamed: dict[int, set[str]] = {}
        """For each blocked cover, the ids of the facts that block it."""

    async def covers(self, facts: Sequence[Fact]) -> None:
        prover, covers = self._prover, self._design.covers
        unhit = [literal for literal in covers if not prover.pool.when(literal)]
        proved = _affordable(_proved_states(facts))
        if unhit and proved:
            sets, reset_steps = [fact.cubes for fact in proved], self._design.symbols.reset_steps
            job = partial(blockers, prover.system, sets, unhit, reset_steps, budgets.QUESTION_SECONDS)
            blocked = await prover.run(
                "diagnosis", "The check of the covers", budgets.QUESTION_SECONDS, job, vital=True
            )
            for cover, blamed in (blocked or {}).items():
                self._blamed[unhit[cover]] = {proved[index].id for index in blamed}
        for fact in proved:
            hits = (hit for hit in unhit if fact.id in self._blamed.get(hit, ()))
            self._notes[fact.id].covers = tuple(cite(cover) for hit in hits for cover in covers[hit])

    def has_open_covers(self) -> bool:
        """Whether some cover is neither hit nor known to be blocked."""
        return any(not self._prover.pool.when(hit) and hit not in self._blamed for hit in self._design.covers)

    async def unexplained_covers(self) -> None:
        """Warn of each cover that no run hits, and that no finding blocks. It may be a lost transition."""
        design, prover = self._design, self._prover
        cubes = {
            cite(cover): design.condition(cover.hit)
            for cover in design.symbols.covers
            if cover.hit is not None and design.literal(cover.hit) not in self._blamed
        }
        await prover.decide(cubes.values(), "sweep")
        unhit = {name: cube for name, cube in cubes.items() if not prover.pool.where(cube)}
        free = prover.beside(design.system.assuming(()), "assumptions")
        if design.system.circuit.constraints:
            await free.decide(
                filter(prover.ledger.is_lost, unhit.values()), "sweep", simulate=True, attempts=1
            )
        for name, cube in unhit.items():
            outcome = "is never hit" if prover.ledger.is_lost(cube) else "was not hit"
            warning = f"The cover {name} {outcome} after the start, and no finding explains that."
            for trace in free.pool.ways_to([cube], 1):
                broken = (cite(design.symbols.assumptions[index]) for index in self._broken_by(trace))
                warning += f" A run that hits it breaks {', '.join(broken)}."
            prover.troubles.warn(warning)

    def _broken_by(self, trace: Trace) -> list[int]:
        """The places of the assumptions that a run breaks."""
        held = self._design.system.simulator.replay(trace, self._design.system.circuit.constraints)
        return [index for index, column in enumerate(held.T) if not column.all()]

    async def asserts(self, facts: Sequence[Fact], accepted: Container[Fact]) -> None:
        """An assert that simulation has broken is no specification, and is left out.

        Of the other facts, only stuck bits that are beyond suspicion may help. Otherwise two bugs
        could excuse each other.
        """
        prover = self._prover
        bads = [bad for bad in prover.system.circuit.bads if not prover.pool.when(bad)]
        if bads and facts:
            stuck = []
            for fact in _proved_states(facts):
                bits = (cube[0] for cube in fact.cubes if len(cube) == 1)
                stuck += [-bit for bit in bits if fact in accepted or self._design.only_marks_the_start(bit)]
            job = partial(
                relate.implied_by_asserts,
                prover.system,
                [fact.cubes for fact in facts],
                bads,
                stuck,
                budgets.QUESTION_SECONDS,
            )
            for index in (
                await prover.run("diagnosis", "The check of the asserts", budgets.QUESTION_SECONDS, job) or ()
            ):
                self._notes[facts[index].id].implied_by_asserts = True

    async def causes(self, facts: Sequence[Fact]) -> None:
        """Lost states may follow from each other, and the other kinds from them."""
        system, seconds = self._prover.system, budgets.QUESTION_SECONDS
        states = _affordable(_proved_states(facts)[: budgets.MOST_RELATED])
        others = _affordable([fact for fact in facts if fact.kind != "state" and fact.depth is None])
        sets = [fact.cubes for fact in states]

        async def note(effects: Sequence[Fact], job: partial[dict[int, list[int]]]) -> None:
            found = await self._prover.run("diagnosis", "The search for causes", seconds, job)
            for index, causes in (found or {}).items():
                self._notes[effects[index].id].causes = tuple(states[cause].id for cause in causes)

        if len(states) > 1:
            await note(states, partial(relate.causes, system, sets, seconds))
        if states and others:
            await note(
                others, partial(relate.explanations, system, sets, [fact.cubes for fact in others], seconds)
            )

    async def power_up(self, facts: Sequence[Fact]) -> None:
        proved = [fact for fact in facts if fact.depth is None]
        prover = self._prover
        if self._design.any_power_up is not self._design.system and proved:
            prover = prover.beside(self._design.any_power_up, "power-up")
            # A register that no reset touches can start in any value, and a few cycles show that.
            await prover.wander(prover.planner.cycles // 8)
            unseen = [fact for fact in proved if not any(map(prover.pool.where, fact.cubes))]
            proved = [fact for fact in unseen if not self._is_free_at_power_up(fact)]
            await prover.decide(
                (cube for fact in _affordable(proved) for cube in fact.cubes), "pqe", attempts=1
            )
        for fact in proved:
            self._notes[fact.id].any_power_up = prover is self._prover or all(
                map(prover.ledger.is_lost, fact.cubes)
            )

    def _is_free_at_power_up(self, fact: Fact) -> bool:
        """Spares ABC the plainest case, a memory with no initial value."""
        registers = (self._design.registers[word] for word in fact.words)
        return fact.kind == "state" and all(
            register.memory and register.unset and not register.assigned for register in registers
        )

    async def assumptions(self, facts: Sequence[Fact]) -> None:
        """Look for a way in without any assumptions, and then for the one assumption that is to blame."""
        system, statements = self._design.system, self._design.symbols.assumptions
        constraints = system.circuit.constraints
        if not constraints or not facts:
            return
        suspects: dict[int, list[Fact]] = {}
        for fact, trace in (await self._entered(system.assuming(()), facts[: budgets.MOST_RELATED])).items():
            broken = self._broken_by(trace)
            self._notes[fact.id].assumptions = tuple(cite(statements[index]) for index in broken)
            self.ways_in[fact.id] = trace
            for index in broken if len(broken) > 1 else ():
                suspects.setdefault(index, []).append(fact)
        settled: set[Fact] = set()
        for index in sorted(suspects, key=lambda index: -len(suspects[index]))[
            : budgets.MOST_BLAMED_ASSUMPTIONS
        ]:
            others = system.assuming(constraints[:index] + constraints[index + 1 :])
            for fact, trace in (
                await self._entered(others, [x for x in suspects[index] if x not in settled])
            ).items():
                self._notes[fact.id].assumptions, self.ways_in[fact.id] = (cite(statements[index]),), trace
                settled.add(fact)

    async def _entered(self, system: System, facts: Sequence[Fact]) -> dict[Fact, Trace]:
        prover = self._prover.beside(system, "assumptions")
        if facts:
            await prover.decide(
                (cube for fact in _affordable(facts) for cube in fact.cubes),
                "pqe",
                simulate=True,
                attempts=1,
            )
        hits = ((fact, next(filter(None, map(prover.pool.where, fact.cubes)), 0)) for fact in facts)
        return {fact: prover.pool.trace(prover.pool.earliest(samples)) for fact, samples in hits if samples}


def _proved_states(facts: Sequence[Fact]) -> list[Fact]:
    return [fact for fact in facts if fact.kind == "state" and fact.depth is None]


def _affordable(facts: Sequence[Fact]) -> list[Fact]:
    """As many as make a problem of bounded size."""
    chosen, room = [], budgets.MOST_LITERALS
    for fact in facts:
        if (size := sum(map(len, fact.cubes))) <= room:
            chosen.append(fact)
            room -= size
    return chosen
