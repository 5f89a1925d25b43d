"""The line of work that sweeps: words first, then what branches wait for, then pairs and triples."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Iterator
from functools import partial

from start_engine.candidates.conditions import enabling_states
from start_engine.candidates.hints import Hints
from start_engine.candidates.relations import Relations
from start_engine.candidates.sweep import sweep_word
from start_engine.cubes import Cube
from start_engine.search.search import FIRST_ATTEMPTS, Search, together

_MOST_PASSES = 12
_CONDITION_SECONDS = 3.0
_RELATIONS_AT_ONCE = 3000
_MOST_RELATIONS = 20_000
_BREATH = 200
"""The event loop is given a turn after so many words or groups of words."""


class Sweeping:
    def __init__(self, search: Search, hints: Hints) -> None:
        self._search = search
        self._hints = hints
        self.swept = False
        """Whether every word has had its first attempt."""
        self.enabling: dict[int, list[Cube]] = {}
        """The states that each condition waits for, of those that simulation never made true."""

    async def run(self) -> None:
        """Relations are best guessed once the words have settled, but a large design cannot wait for that."""
        search = self._search
        search.workers.shares["sweep"] = 2
        settled = asyncio.Event()

        async def words() -> None:
            await self.words(passes=1)
            await together(self._conditions(), self.words())
            settled.set()
            await self._persist_with_words()

        async def relations() -> None:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(search.seconds_left / 3):
                    await settled.wait()
            await self._relations()

        await together(words(), relations())

    async def words(self, passes: int = _MOST_PASSES) -> None:
        """Each counterexample splits a gap, so sweep again until nothing new turns up."""
        search = self._search
        for _ in range(passes):
            cubes: list[Cube] = []
            for index, word in enumerate(search.system.words):
                cubes += sweep_word(search.pool, word, self._hints.named.get(index, ()))
                if index % _BREATH == _BREATH - 1:
                    await asyncio.sleep(0)
            anything_new = await search.decide(cubes, "sweep")
            self.swept = True
            if not anything_new:
                break

    async def _persist_with_words(self) -> None:
        search = self._search
        while await search.persist([c for c in search.ledger.open if self._is_simple(c)], FIRST_ATTEMPTS + 1):
            pass

    def _is_simple(self, cube: Cube) -> bool:
        return len(self._search.system.words_of(cube)) == 1 or any(cube in c for c in self.enabling.values())

    async def _conditions(self) -> None:
        search = self._search
        if unmet := [
            literal for literal in dict.fromkeys(self._hints.conditions) if not search.pool.when(literal)
        ]:
            job = partial(enabling_states, search.system, unmet, _CONDITION_SECONDS)
            self.enabling = (
                await search.run("sweep", "The study of dead branches", _CONDITION_SECONDS, job) or {}
            )
        named = [cube for cubes in self.enabling.values() for cube in cubes]
        await search.decide(named, "sweep")
        # The source may name more than is needed. If the wider cube fails, the narrow one still stands.
        await search.decide(
            (search.pool.widen(cube) for cube in named if cube in search.ledger.proved), "sweep"
        )

    async def _relations(self) -> None:
        search = self._search
        await self._decide_groups(Relations(search.pool, self._hints).pairs())
        await self._decide_groups(Relations(search.pool, self._hints).triples())

    async def _decide_groups(self, groups: Iterator[list[Cube]]) -> None:
        ledger = self._search.ledger
        cubes: list[Cube] = []
        for count, group in enumerate(groups, 1):
            cubes += group
            if len(cubes) >= _RELATIONS_AT_ONCE:
                await self._decide_relations(cubes)
                cubes = []
                if len(ledger.proved) + len(ledger.open) > _MOST_RELATIONS:
                    return
            elif count % _BREATH == 0:
                await asyncio.sleep(0)
        await self._decide_relations(cubes)

    async def _decide_relations(self, cubes: list[Cube]) -> None:
        """Relations mostly hold because the others do, so they need the thorough induction too."""
        await self._search.decide(cubes, "sweep", simulate=True, attempts=FIRST_ATTEMPTS + 1)
