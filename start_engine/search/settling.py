"""Deciding all that could rank high or medium, in a way that gives the same answer each time.

Only the jobs of one step run side by side. They are all planned before the first starts, and their results
are taken in the order of the plan. So the pool and the ledger do not depend on how many workers there are,
or on which is faster. The random choices have a seed of their own.
"""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Sequence

from start_engine import budgets
from start_engine.candidates.hints import Hints
from start_engine.candidates.sweep import is_a_count
from start_engine.cubes import Cube, value_cube
from start_engine.proof.prove import Method
from start_engine.search.laps import explore, wind
from start_engine.search.prover import Prover
from start_engine.search.tasks import together

Proposer = Callable[[int], Awaitable[None]]
"""It admits cubes to the ledger, in the pass with this number, and adds nothing to the pool."""


class Settling:
    def __init__(self, prover: Prover, hints: Hints) -> None:
        self._prover = prover
        self._hints = hints
        self._tried: set[Cube] = set()
        self._searches_left = budgets.SETTLING_SEARCHES
        self.passes = 0
        """In so many, each cube has had an attempt that could prove it."""

    async def run(self, proposers: Sequence[Proposer], hasty: Sequence[Cube]) -> None:
        """Each run that refutes a cube may split a gap or open a new region, so there are several passes.

        Induction gets the `hasty` guesses while simulation is still at work. Neither bears on the other.
        """
        prover = self._prover
        await together(
            prover.attempt_at_once([(hasty, Method.INDUCTION, budgets.CONTROL_SECONDS)]), explore(prover)
        )
        for number in range(budgets.SETTLING_PASSES):
            await together(*(propose(number) for propose in proposers))
            new = self._untried()
            if number and not new:
                break
            if new and prover.pool.has_timers:
                await wind(prover)
            await self._prove_control(new)
            self.passes += 1
            left = prover.ledger.still_open(new)
            await self._search([cube for cube in left if not is_a_count(prover.pool, cube)])
        expected = sorted(filter(self._is_expected, prover.ledger.open))
        await prover.attempt_at_once([(expected, Method.THOROUGH, budgets.EXPECTED_SECONDS)])

    def _is_expected(self, cube: Cube) -> bool:
        """Whether it is a flag, a condition or a value that the source names. A proof of that ranks high."""
        system = self._prover.system
        index, *others = system.words_of(cube)
        word = system.every_word[index]
        named = (value_cube(word, value) for value in self._hints.named.get(index, ()))
        return bool(others) or len(word) == 1 or cube in named

    def _untried(self) -> list[Cube]:
        ledger = self._prover.ledger
        untried = [cube for cube in ledger.still_open(list(ledger.open)) if cube not in self._tried]
        self._tried.update(untried)
        return sorted(untried)

    async def _prove_control(self, cubes: list[Cube]) -> None:
        """Cubes about control go apart, so that all of the datapath is cut away for them."""
        system = self._prover.system
        data = {cube for cube in cubes if any(map(system.is_data, system.words_of(cube)))}
        parts = {Method.CONTROL: [cube for cube in cubes if cube not in data], Method.INDUCTION: sorted(data)}
        await self._prover.attempt_at_once(
            (part, method, budgets.CONTROL_SECONDS) for method, part in parts.items()
        )

    async def _search(self, cubes: list[Cube]) -> None:
        """What is left needs the datapath for its proof, or a run that simulation has not hit upon."""
        prover, known = self._prover, len(self._prover.pool.frontier)
        if not cubes or not self._searches_left:
            return
        methods = (Method.QUICK, Method.SHALLOW)
        await prover.attempt_at_once(zip((cubes, cubes), methods, budgets.ATTEMPT_SECONDS, strict=False))
        has_paid = len(prover.ledger.still_open(cubes)) < len(cubes)
        self._searches_left = self._searches_left - 1 if has_paid else 0
        if len(prover.pool.frontier) > known:
            await explore(prover, budgets.FURTHER_EXPLORING)
