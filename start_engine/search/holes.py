"""PQE's part in settling: values that are missing from wide words, which no sweep can find."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from start_engine import budgets
from start_engine.candidates.hints import Hints
from start_engine.candidates.targets import ROUNDS, Round, Scope, Targets
from start_engine.cubes import Cube
from start_engine.proof.prove import Method
from start_engine.reach.novelty import NARROW
from start_engine.search.explorer import SETTLING_SEED
from start_engine.search.harvester import Harvester
from start_engine.search.prover import Prover
from start_engine.search.tasks import in_order

_ROUNDS = (ROUNDS[0], ROUNDS[1], Round(Scope.WORD, 3, 2))


class Holes:
    def __init__(self, prover: Prover, hints: Hints, harvester: Harvester, depth: int | None) -> None:
        self._prover = prover
        self._hints = hints
        self._harvester = harvester
        self._depth = depth
        self._guessed: list[Cube] = []

    async def hurry(self) -> None:
        """The words that the user asked about need not wait for the rest."""
        await self._take_out(sorted(self._hints.urgent), _ROUNDS[:1])
        await self._prover.attempt_at_once([(self._guessed, Method.QUICK, budgets.ATTEMPT_SECONDS[0])])
        await self._prover.attempt_at_once([(self._spread(), Method.QUICK, budgets.ATTEMPT_SECONDS[0])])

    async def propose(self, words: Sequence[int], number: int) -> None:
        """Take clauses out in the first pass, and try what that proves on like words in the next."""
        if number == 0:
            await self._take_out(words, _ROUNDS)
        self._spread()

    async def _take_out(self, words: Sequence[int], rounds: Sequence[Round]) -> None:
        prover, harvester = self._prover, self._harvester
        wide = [word for word in words if len(prover.pool.varying(prover.system.every_word[word])) > NARROW]
        targets = Targets(prover.pool, self._hints, SETTLING_SEED, wide)
        problems = []
        for plan in rounds:
            posed = targets.problems(*plan._replace(depth=self._depth or plan.depth))
            for problem in islice(posed, budgets.HOLE_GUARDS if plan.scope is Scope.GUARD else None):
                is_asked_for = self._depth or problem.word in self._hints.urgent
                problems.append(problem if is_asked_for else problem._replace(largest=budgets.HOLE_VARIABLES))
        jobs = min(len(problems), max(budgets.HOLE_JOBS, len(problems) // budgets.HOLE_JOBS))
        seconds = budgets.HOLE_SECONDS * prover.scale * max(1, (self._depth or 0) / 4)
        for harvests in await in_order(
            harvester.harvest(problems[job::jobs], seconds) for job in range(jobs)
        ):
            self._guessed += prover.ledger.admit(harvester.guesses(harvests), "pqe")

    def _spread(self) -> list[Cube]:
        ledger = self._prover.ledger
        proved = [cube for cube in self._guessed if cube in ledger.proved]
        self._guessed = [cube for cube in self._guessed if cube in ledger.open]
        return ledger.admit((guess for cube in proved for guess in self._harvester.alike(cube)), "pqe")
