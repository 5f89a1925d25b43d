"""The questions that are asked of each loss: what it blocks, what causes it, when it holds."""

from __future__ import annotations

import asyncio
from collections.abc import Container, Mapping, Sequence
from functools import partial

from sby_start.findings.losses import Loss
from sby_start.findings.notes import Notes
from sby_start.pipeline.subject import Subject, cite
from start_engine.circuit.simulate import Simulator, Trace
from start_engine.proof import relate
from start_engine.proof.covers import blockers
from start_engine.search.search import Search
from start_engine.system import System

_SECONDS = 2.0
_MOST_RELATED = 300
_MOST_LITERALS = 20_000
_MOST_SUSPECTS = 8


class Inquiry:
    """Each method takes losses in order of interest, and adds to their notes."""

    def __init__(self, subject: Subject, search: Search, notes: Mapping[str, Notes]) -> None:
        self._subject = subject
        self._search = search
        self._notes = notes
        self.ways_in: dict[str, Trace] = {}
        """For a loss that is due to an assumption, a run that breaks the assumption and enters it."""
        self._blamed: dict[int, set[str]] = {}
        """For each blocked cover, the ids of the losses that block it."""
        self._one_at_a_time = asyncio.Lock()

    async def covers(self, losses: Sequence[Loss]) -> None:
        async with self._one_at_a_time:  # Else the answer for an earlier list could come last, and stand.
            await self._blame_for_covers(losses)

    async def _blame_for_covers(self, losses: Sequence[Loss]) -> None:
        search, covers = self._search, self._subject.covers
        unhit = [literal for literal in covers if not search.pool.when(literal)]
        proved = _affordable([loss for loss in losses if loss.depth is None])
        if unhit and proved:
            sets, reset_steps = [loss.cubes for loss in proved], self._subject.symbols.reset_steps
            job = partial(blockers, search.system, sets, unhit, reset_steps, _SECONDS)
            blocked = await search.run("inquiry", "The check of the covers", _SECONDS, job, vital=True)
            for cover, blamed in (blocked or {}).items():
                self._blamed[unhit[cover]] = {proved[index].id for index in blamed}
        for loss in proved:
            hits = (hit for hit in unhit if loss.id in self._blamed.get(hit, ()))
            self._notes[loss.id].covers = tuple(cite(cover) for hit in hits for cover in covers[hit])

    async def asserts(self, losses: Sequence[Loss], accepted: Container[Loss]) -> None:
        """An assert that simulation has broken is no specification, and is left out.

        Of the other losses, only stuck bits that are beyond suspicion may help. Otherwise two bugs
        could excuse each other.
        """
        search = self._search
        bads = [bad for bad in search.system.circuit.bads if not search.pool.when(bad)]
        if bads and losses:
            stuck = []
            for loss in (loss for loss in losses if loss.depth is None):
                bits = (cube[0] for cube in loss.cubes if len(cube) == 1)
                stuck += [-bit for bit in bits if loss in accepted or self._subject.only_marks_the_start(bit)]
            job = partial(
                relate.implied_by_asserts,
                search.system,
                [loss.cubes for loss in losses],
                bads,
                stuck,
                _SECONDS,
            )
            for index in await search.run("inquiry", "The check of the asserts", _SECONDS, job) or ():
                self._notes[losses[index].id].implied_by_asserts = True

    async def causes(self, losses: Sequence[Loss]) -> None:
        search = self._search
        related = _affordable([loss for loss in losses if loss.depth is None][:_MOST_RELATED])
        if len(related) > 1:
            job = partial(relate.causes, search.system, [loss.cubes for loss in related], _SECONDS)
            for index, causes in (
                await search.run("inquiry", "The search for causes", _SECONDS, job) or {}
            ).items():
                self._notes[related[index].id].causes = tuple(related[cause].id for cause in causes)

    async def power_up(self, losses: Sequence[Loss]) -> None:
        proved = [loss for loss in losses if loss.depth is None]
        search = self._search
        if self._subject.any_power_up is not self._subject.system and proved:
            search = search.beside(self._subject.any_power_up, "power-up")
            # A register that no reset touches can start in any value, and a few cycles show that.
            await search.wander(search.planner.cycles // 8)
            unseen = [loss for loss in proved if not any(map(search.pool.where, loss.cubes))]
            proved = [loss for loss in unseen if not self._is_free_at_power_up(loss)]
            await search.decide(
                (cube for loss in _affordable(proved) for cube in loss.cubes), "pqe", attempts=1
            )
        for loss in proved:
            self._notes[loss.id].any_power_up = search is self._search or all(
                map(search.ledger.is_lost, loss.cubes)
            )

    def _is_free_at_power_up(self, loss: Loss) -> bool:
        """Spares ABC the plainest case, a memory with no initial value."""
        registers = (self._subject.registers[word] for word in loss.words)
        return all(register.memory and register.unset and not register.assigned for register in registers)

    async def assumptions(self, losses: Sequence[Loss]) -> None:
        """Look for a way in without any assumptions, and then for the one assumption that is to blame."""
        system, statements = self._subject.system, self._subject.symbols.assumptions
        constraints = system.circuit.constraints
        if not constraints or not losses:
            return
        simulator = Simulator(system.circuit)
        suspects: dict[int, list[Loss]] = {}
        for loss, trace in (await self._entered(system.assuming(()), losses[:_MOST_RELATED])).items():
            broken = [i for i, held in enumerate(simulator.replay(trace, constraints).T) if not held.all()]
            self._notes[loss.id].assumptions = tuple(cite(statements[index]) for index in broken)
            self.ways_in[loss.id] = trace
            for index in broken if len(broken) > 1 else ():
                suspects.setdefault(index, []).append(loss)
        settled: set[Loss] = set()
        for index in sorted(suspects, key=lambda index: -len(suspects[index]))[:_MOST_SUSPECTS]:
            others = system.assuming(constraints[:index] + constraints[index + 1 :])
            for loss, trace in (
                await self._entered(others, [x for x in suspects[index] if x not in settled])
            ).items():
                self._notes[loss.id].assumptions, self.ways_in[loss.id] = (cite(statements[index]),), trace
                settled.add(loss)

    async def _entered(self, system: System, losses: Sequence[Loss]) -> dict[Loss, Trace]:
        search = self._search.beside(system, "assumptions")
        if losses:
            await search.decide(
                (cube for loss in _affordable(losses) for cube in loss.cubes),
                "pqe",
                simulate=True,
                attempts=1,
            )
        hits = ((loss, next(filter(None, map(search.pool.where, loss.cubes)), 0)) for loss in losses)
        return {loss: search.pool.trace(search.pool.earliest(samples)) for loss, samples in hits if samples}


def _affordable(losses: Sequence[Loss]) -> list[Loss]:
    """As many as make a problem of bounded size."""
    chosen, room = [], _MOST_LITERALS
    for loss in losses:
        if (size := sum(map(len, loss.cubes))) <= room:
            chosen.append(loss)
            room -= size
    return chosen
