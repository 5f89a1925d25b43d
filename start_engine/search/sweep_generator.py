"""The line of work that sweeps: words, what branches wait for, pairs and triples, then large memories."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from functools import partial

from start_engine import budgets
from start_engine.candidates.conditions import enabling_states
from start_engine.candidates.hints import Hints
from start_engine.candidates.relations import Relations
from start_engine.candidates.sweep import sweep_word
from start_engine.cubes import Cube
from start_engine.search.prover import FIRST_ATTEMPTS, Prover
from start_engine.search.tasks import together, wait_at_most

_BREATH = 200
"""The event loop is given a turn after so many words or groups of words."""


class SweepGenerator:
    def __init__(self, prover: Prover, hints: Hints) -> None:
        self._prover = prover
        self._hints = hints
        apart = hints.family_of if prover.system.storage else {}
        self._bulk = hints.bulk.intersection(apart)
        self._plain = [word for word in range(len(prover.system.words)) if word not in apart]
        self._representatives = sorted(apart.keys() - self._bulk)
        self._relations_kept = 0
        self.proposed: set[int] = set()
        """The words that it has made its guesses about."""

    async def stuck_bits(self) -> list[Cube]:
        """The guesses that need hardly any simulation."""
        prover = self._prover
        await prover.wander()
        bits = (bit for word in self._plain for bit in prover.system.words[word])
        return prover.ledger.admit(((literal,) for bit in bits for literal in (bit, -bit)), "sweep")

    async def propose(self, number: int) -> None:
        """Its part in a pass of settling: single words, and the states that branches wait for."""
        prover = self._prover
        await self.admit([*self._plain, *self._representatives])
        if number == 0:
            self.proposed.update(self._plain, self._representatives)
            await self._find_enabling_states()
        named = [cube for cubes in prover.ledger.enabling.values() for cube in cubes]
        prover.ledger.admit(named, "sweep")
        # The source may name more than is needed. If the wider cube fails, the narrow one still stands.
        prover.ledger.admit(
            (prover.pool.widen(cube) for cube in named if cube in prover.ledger.proved), "sweep"
        )

    async def run(self) -> None:
        """What settling has left. The bulk of a large memory is best taken last, but cannot wait for ever."""
        prover = self._prover
        prover.workers.shares["sweep"] = 2
        related = asyncio.Event()

        async def relations() -> None:
            await self._relations()
            related.set()

        async def memories() -> None:
            await wait_at_most(related, prover.seconds_left * 2 / 3)
            await self._pass(sorted(self._bulk), attempts=1)

        await together(self._persist_with_words(), relations(), memories())

    async def words(self) -> None:
        """Each counterexample splits a gap, so sweep again until nothing new turns up."""
        for _ in range(budgets.SWEEP_PASSES):
            if not any([await self._pass(self._plain), await self._pass(self._representatives)]):
                break

    async def signals(self, words: list[int]) -> None:
        """The same for some words that are no state."""
        for _ in range(budgets.SWEEP_PASSES):
            if not await self._pass(words):
                break

    def leading_cubes(self) -> list[Cube]:
        """The open cubes, without those about the bulk of a large memory."""
        words_of = self._prover.system.words_of
        return [cube for cube in self._prover.ledger.open if self._bulk.isdisjoint(words_of(cube))]

    async def admit(self, words: list[int]) -> list[Cube]:
        """Open the cubes about some words that are new."""
        prover = self._prover
        cubes: list[Cube] = []
        for count, index in enumerate(words, 1):
            cubes += sweep_word(
                prover.pool, prover.system.every_word[index], self._hints.named.get(index, ())
            )
            if count % _BREATH == 0:
                await asyncio.sleep(0)
        return prover.ledger.admit(cubes, "sweep")

    async def _pass(self, words: list[int], attempts: int = FIRST_ATTEMPTS) -> bool:
        """Returns whether it had anything new to try."""
        new = await self.admit(words)
        await self._prover.attempt(new, "sweep", range(1))
        self.proposed.update(words)
        await self._prover.attempt(new, "sweep", range(1, attempts))
        return bool(new)

    async def _persist_with_words(self) -> None:
        while await self._prover.persist(filter(self._is_simple, self.leading_cubes()), FIRST_ATTEMPTS + 1):
            pass

    def _is_simple(self, cube: Cube) -> bool:
        if not self._prover.system.is_about_state(cube):
            return False
        return len(self._prover.system.words_of(cube)) == 1 or any(
            cube in c for c in self._prover.ledger.enabling.values()
        )

    async def _find_enabling_states(self) -> None:
        prover = self._prover
        if unmet := [
            literal for literal in dict.fromkeys(self._hints.conditions) if not prover.pool.when(literal)
        ]:
            job = partial(enabling_states, prover.system, unmet, budgets.CONDITION_SECONDS)
            what = "The study of dead branches"
            self._prover.ledger.enabling = (
                await prover.run("sweep", what, budgets.CONDITION_SECONDS, job, vital=True) or {}
            )

    async def _relations(self) -> None:
        prover = self._prover
        await self._decide_groups(Relations(prover.pool, self._hints).pairs())
        await self._decide_groups(Relations(prover.pool, self._hints).triples())

    async def _decide_groups(self, groups: Iterator[list[Cube]]) -> None:
        cubes: list[Cube] = []
        for count, group in enumerate(groups, 1):
            cubes += group
            if len(cubes) >= budgets.RELATIONS_AT_ONCE:
                await self._decide_relations(cubes)
                cubes = []
                if self._relations_kept > budgets.MOST_RELATIONS:
                    return
            elif count % _BREATH == 0:
                await asyncio.sleep(0)
        await self._decide_relations(cubes)

    async def _decide_relations(self, cubes: list[Cube]) -> None:
        """Relations mostly hold because the others do, so they need the thorough induction too."""
        await self._prover.decide(cubes, "sweep", simulate=True, attempts=FIRST_ATTEMPTS + 1)
        self._relations_kept += sum(not self._prover.pool.where(cube) for cube in cubes)
