"""Having workers solve PQE problems, and making guesses of their clauses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial

from start_engine import budgets
from start_engine.candidates.hints import Hints
from start_engine.candidates.take_out import Harvest, Problem, take_out_all
from start_engine.cubes import Cube
from start_engine.errors import JobLost
from start_engine.pqe.solver import Strategy
from start_engine.search.prover import Prover
from start_engine.search.tasks import in_order
from start_engine.search.troubles import TRIES


class Harvester:
    def __init__(self, prover: Prover, hints: Hints, strategy: Strategy) -> None:
        self._prover = prover
        self._hints = hints
        self._strategy = strategy
        self._generalised: set[Cube] = set()
        self._finished = 0
        self.losses: list[str] = []
        """Why each problem that was given up was lost."""
        self.targets: Counter[int] = Counter()
        """By word, the clauses that the solver was asked to take out."""
        self.solved: Counter[int] = Counter()

    def gap(self) -> str | None:
        """A target that kills its worker costs only itself, but if most do, PQE has not taken place."""
        if len(self.losses) > self._finished:
            return f"most PQE targets were given up: {self.losses[0]}"
        return None

    async def harvest(self, problems: Sequence[Problem], seconds: float, tries: int = 1) -> list[Harvest]:
        """One job, in which each problem has so many seconds. Those that are given up have no harvest."""
        prover = self._prover
        job = partial(take_out_all, prover.system, problems, self._strategy, seconds)
        try:
            harvests = await prover.workers.run("elimination", seconds * len(problems), job)
        except JobLost as loss:
            if tries < TRIES:  # One by one, so that only the target at fault is lost.
                prover.troubles.warn(f"A job of PQE targets was run again: {loss}.")
                again = await in_order(self.harvest([problem], seconds, tries + 1) for problem in problems)
                return [harvest for each in again for harvest in each]
            prover.troubles.give_up(f"A PQE target of {self._hints.name(problems[0].word)}", str(loss))
            self.losses.append(str(loss))
            return []
        self._finished += len(problems)
        for problem, harvest in zip(problems, harvests, strict=True):
            self.targets[problem.word] += harvest.targets
            self.solved[problem.word] += harvest.solved
        return harvests

    def guesses(self, harvests: Sequence[Harvest]) -> list[Cube]:
        """A local invariant may let in a state of the pool. Then some of the dropped literals go back in."""
        found = []
        for harvest in harvests:
            for cube, state in harvest.cubes.items():
                if narrowed := self._prover.pool.exclude(cube, state, budgets.MOST_ADDED_BACK):
                    found.append(narrowed)
                else:
                    self._prover.ledger.refuted += 1
        return found

    def alike(self, cube: Cube) -> list[Cube]:
        """What holds of one word of a memory may well hold of the others."""
        system = self._prover.system
        word, *others = system.words_of(cube)
        if others or cube in self._generalised:
            return []
        family = self._hints.family_of.get(word, ())
        shifts = [system.words[other][0] - system.words[word][0] for other in family if other != word]
        guesses = [tuple(bit + shift if bit > 0 else bit - shift for bit in cube) for shift in shifts]
        self._generalised.update(guesses)
        return guesses
