"""The line of work that takes clauses out: the paper's way to generate invariants."""

from __future__ import annotations

import asyncio
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

from start_engine.candidates.hints import Hints
from start_engine.candidates.take_out import Harvest, Problem, Strategy, take_out_all
from start_engine.candidates.targets import ROUNDS, Round, Targets
from start_engine.cubes import Cube
from start_engine.search.search import Search
from start_engine.workers.base import JobLost

_PROBLEM_SECONDS = 0.4
_JOB_SECONDS = 0.1
"""Quick problems are bundled into jobs of about this length."""
_MOST_ADDED_BACK = 3


class Eliminating:
    def __init__(
        self, search: Search, hints: Hints, strategy: Strategy, depth: int | None, seed: int
    ) -> None:
        self._search = search
        self._hints = hints
        self._strategy = strategy
        self._depth = depth
        self._targets = Targets(search.pool, hints, seed)
        self._pending: list[Cube] = []
        self._proving = asyncio.Lock()
        self._generalised: set[Cube] = set()
        self._bundle = 1
        self.rounds_done = 0
        self.targets: Counter[int] = Counter()
        """By word, the clauses that the solver was asked to take out."""
        self.solved: Counter[int] = Counter()

    async def run(self) -> None:
        """Go through the rounds, then repeat those that still pay."""
        paying = []
        for number, plan in enumerate(ROUNDS):
            if number >= self.rounds_done:
                if await self._round(plan):
                    paying.append(plan)
                self.rounds_done = number + 1
        while paying:
            paying = [plan for plan in paying if await self._round(plan)]

    async def _round(self, plan: Round) -> bool:
        """Returns whether the round proved something about a group of words that nothing was known of."""
        known = self._groups()
        self._bundle = 1
        problems = self._targets.problems(*plan._replace(depth=self._depth or plan.depth))
        await self._search.each(self._bundles(problems), self._solve)
        return not self._groups() <= known

    def _groups(self) -> set[tuple[int, ...]]:
        search = self._search
        return {
            search.system.words_of(cube) for cube, origin in search.ledger.proved.items() if origin == "pqe"
        }

    def _bundles(self, problems: Iterator[Problem]) -> Iterator[list[Problem]]:
        while bundle := list(islice(problems, self._bundle)):
            yield bundle

    async def _solve(self, problems: list[Problem]) -> None:
        search = self._search
        await self._harvest(problems)
        if not self._proving.locked():  # Else the running proof will pick these up when it is done.
            async with self._proving:
                while self._pending:
                    cubes, self._pending = self._pending, []
                    await search.decide(cubes, "pqe")
                    self._pending += self._alike([cube for cube in cubes if cube in search.ledger.proved])

    async def _harvest(self, problems: list[Problem]) -> None:
        search = self._search
        seconds = _PROBLEM_SECONDS * max(1, problems[0].depth / 4)
        job = partial(take_out_all, search.system, problems, self._strategy, seconds)
        try:
            harvests = await search.workers.run("elimination", seconds * len(problems), job)
        except JobLost as loss:
            if len(problems) == 1:
                search.troubles.append(
                    f"A PQE target of {self._hints.name(problems[0].word)} was given up: {loss}."
                )
            else:  # Try them one by one, so that only the one at fault is lost.
                search.troubles.append(f"A job of PQE targets was run again: {loss}.")
                await search.each(([problem] for problem in problems), self._harvest)
            return
        each = sum(harvest.seconds for harvest in harvests) / len(problems)
        self._bundle = max(1, min(2 * self._bundle, int(_JOB_SECONDS / each)))
        for problem, harvest in zip(problems, harvests, strict=True):
            self._gather(problem, harvest)

    def _gather(self, problem: Problem, harvest: Harvest) -> None:
        """A local invariant may let in a state of the pool. Then some of the dropped literals go back in."""
        self.targets[problem.word] += harvest.targets
        self.solved[problem.word] += harvest.solved
        for cube, state in harvest.cubes.items():
            if narrowed := self._search.pool.exclude(cube, state, _MOST_ADDED_BACK):
                self._pending.append(narrowed)
            else:
                self._search.ledger.refuted += 1

    def _alike(self, cubes: list[Cube]) -> list[Cube]:
        """What holds of one word of a memory may well hold of the others."""
        system = self._search.system
        guesses = []
        for cube in cubes:
            word, *others = system.words_of(cube)
            if not others and cube not in self._generalised:
                shifts = (
                    system.words[w][0] - system.words[word][0] for w in self._hints.family_of.get(word, ())
                )
                guesses += [
                    tuple(bit + shift if bit > 0 else bit - shift for bit in cube) for shift in shifts
                ]
                self._generalised.update(guesses)
        return guesses
