"""The line of work that takes clauses out: the paper's way to generate invariants."""

from __future__ import annotations

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from start_engine import budgets
from start_engine.candidates.hints import Hints
from start_engine.candidates.take_out import Problem
from start_engine.candidates.targets import ROUNDS, Round, Targets
from start_engine.cubes import Cube
from start_engine.search.harvester import Harvester
from start_engine.search.prover import FIRST_ATTEMPTS, Prover
from start_engine.search.tasks import together

_Guess = tuple[Cube, Round]


@dataclass(frozen=True)
class Bookmark:
    """All that a later search with the same settings needs to go on from here. Rounds are counted from 0."""

    rounds_done: int = 0
    """So many rounds have had all their targets taken out, and their clauses put to ABC."""
    paying: tuple[int, ...] = ()
    """The rounds that are still to be repeated."""
    undecided: tuple[tuple[Cube, int], ...] = ()
    """The clauses that ABC has left open, each with its round."""


class PqeGenerator:
    def __init__(
        self,
        prover: Prover,
        hints: Hints,
        harvester: Harvester,
        depth: int | None,
        seed: int,
        start: Bookmark,
        words: Sequence[int] | None = None,
    ) -> None:
        self._prover = prover
        self._harvester = harvester
        self._depth = depth
        self._targets = Targets(prover.pool, hints, seed, words)
        self._pending: asyncio.Queue[_Guess] = asyncio.Queue()
        self._stubborn: asyncio.Queue[_Guess] = asyncio.Queue()
        self._fruitful: set[tuple[int, ...]] = set()
        self._paying = {ROUNDS[index] for index in start.paying}
        self._repeating: list[Round] = []
        self._undecided: dict[Cube, Round] = {}
        self._bundle = 1
        self._rounds_done = start.rounds_done
        self._given_up: set[Round] = set()
        self._unsettled: Counter[Round] = Counter()
        for cube, index in start.undecided:
            self._put(self._pending, (cube, ROUNDS[index]))

    @property
    def bookmark(self) -> Bookmark:
        unfinished = map(ROUNDS.index, (*+self._unsettled, *self._given_up))
        still_open = self._undecided.keys() & self._prover.ledger.open.keys()
        return Bookmark(
            min([self._rounds_done, *unfinished]),
            tuple(sorted(map(ROUNDS.index, self._paying.union(self._repeating)))),
            tuple((cube, ROUNDS.index(self._undecided[cube])) for cube in sorted(still_open)),
        )

    async def run(self) -> None:
        await together(self._take_out(), self._prove(), self._prove_again(), until=asyncio.FIRST_COMPLETED)

    async def _take_out(self) -> None:
        """Go through the rounds, then repeat those that still pay."""
        for plan in ROUNDS[self._rounds_done :]:
            await self._round(plan)
            self._rounds_done += 1
        rounds = list(ROUNDS)
        while rounds:
            await self._pending.join()
            await self._stubborn.join()
            rounds, self._paying = [plan for plan in rounds if plan in self._paying], set()
            self._repeating = rounds
            for plan in rounds:
                await self._round(plan)

    async def _round(self, plan: Round) -> None:
        self._bundle = 1
        problems = self._targets.problems(*plan._replace(depth=self._depth or plan.depth))
        await self._prover.each(self._bundles(problems), lambda bundle: self._harvest(bundle, plan))

    def _bundles(self, problems: Iterator[Problem]) -> Iterator[list[Problem]]:
        while bundle := list(islice(problems, self._bundle)):
            yield bundle

    async def _harvest(self, problems: list[Problem], plan: Round) -> None:
        seconds = budgets.PQE_PROBLEM_SECONDS * max(1, problems[0].depth / 4)
        harvests = await self._harvester.harvest(problems, seconds)
        if len(harvests) < len(problems):
            self._given_up.add(plan)
        else:
            each = sum(harvest.seconds for harvest in harvests) / len(problems)
            self._bundle = max(1, min(2 * self._bundle, int(budgets.PQE_JOB_SECONDS / each)))
        for cube in self._harvester.guesses(harvests):
            self._put(self._pending, (cube, plan))

    async def _prove(self) -> None:
        """The first attempt has a queue of its own, so that a hard cube keeps no easy one waiting."""
        async for guesses in self._batches(self._pending):
            await self._prover.decide(guesses, "pqe", attempts=1)
            for guess in self._settle(guesses):
                self._put(self._stubborn, guess)
                self._undecided.setdefault(*guess)

    async def _prove_again(self) -> None:
        async for guesses in self._batches(self._stubborn):
            await self._prover.persist(guesses, FIRST_ATTEMPTS)

    def _settle(self, guesses: dict[Cube, Round]) -> list[_Guess]:
        """A round pays if it proves something about a new group of words. Returns the guesses still open."""
        ledger = self._prover.ledger
        for cube in guesses.keys() & ledger.proved.keys():
            if (words := self._prover.system.words_of(cube)) not in self._fruitful:
                self._fruitful.add(words)
                self._paying.add(guesses[cube])
            for alike in self._harvester.alike(cube):
                self._put(self._pending, (alike, guesses[cube]))
        return [guess for guess in guesses.items() if guess[0] in ledger.open]

    def _put(self, queue: asyncio.Queue[_Guess], guess: _Guess) -> None:
        queue.put_nowait(guess)
        self._unsettled[guess[1]] += 1

    async def _batches(self, queue: asyncio.Queue[_Guess]) -> AsyncIterator[dict[Cube, Round]]:
        """All that is waiting, each time the last batch has been dealt with."""
        while True:
            batch = [await queue.get()]
            batch += [queue.get_nowait() for _ in range(queue.qsize())]
            yield dict(batch)
            for _, plan in batch:
                self._unsettled[plan] -= 1
                queue.task_done()
