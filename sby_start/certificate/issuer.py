"""Getting the evidence for each proved fact, once the search is over."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

from sby_start import budgets
from sby_start.kinds.fact import Fact, Grounds
from start_engine.certify.claims import Never, never_counted
from start_engine.certify.guesses import equal_latches
from start_engine.certify.invariant import Knowledge, invariant_for
from start_engine.circuit.aig import Circuit
from start_engine.search.prover import Prover
from start_engine.search.tasks import together
from start_engine.system import System


class Certified(NamedTuple):
    fact: Fact
    grounds: Grounds
    onward: Circuit | None = None
    """For a trap, the circuit that starts where the run ends, and is never reset."""
    invariant: Sequence[Never] = ()
    """Of that circuit."""


class Issuer:
    """What it has when it is cancelled is a whole certificate, of fewer facts."""

    def __init__(self, prover: Prover) -> None:
        self._prover = prover
        self.system = prover.system
        self.invariant: dict[Never, None] = {}
        """The union of inductive invariants is one too."""
        self.certified: dict[str, Certified] = {}
        self.seconds = 0.0

    async def certify(
        self, leading: Sequence[Fact], others: Sequence[Fact], elapsed: float, deadline: float
    ) -> None:
        """The `leading` facts have more patience. It grows with the time that the search has taken."""
        began, jobs = time.monotonic(), []
        for facts, (least, share) in zip((leading, others), budgets.CERTIFYING, strict=True):
            seconds = min(max(least, share * elapsed), 0.7 * (deadline - began))
            cases = [Certified(fact, fact.grounds()) for fact in facts if fact.depth is None]
            jobs.append(self._from_power_up([case for case in cases if case.grounds.run is None], seconds))
            jobs += (self._with_run(case, seconds) for case in cases if case.grounds.run is not None)
        try:
            await together(*jobs)
        finally:
            self.seconds = time.monotonic() - began

    async def _from_power_up(self, cases: Sequence[Certified], seconds: float) -> None:
        claims = [claim for case in cases for claim in case.grounds.claims]
        self.invariant |= dict.fromkeys(await self._invariant(self.system, claims, (), seconds))
        for case in cases:
            if all(claim in self.invariant for claim in case.grounds.claims):
                self.certified[case.fact.id] = case

    async def _with_run(self, case: Certified, seconds: float) -> None:
        grounds, system = case.grounds, self.system
        assert grounds.run is not None
        if grounds.run.cycles * system.circuit.variables > budgets.CHECKED_GATES:
            return
        if grounds.claims:
            latches = system.simulator.latches_after(grounds.run)
            if latches is None:
                return
            onward = system.running_from(latches)
            onward = onward.assuming((*onward.circuit.constraints, system.counted))
            invariant = await self._invariant(onward, grounds.claims, grounds.helpers or (), seconds)
            is_lean = grounds.helpers is not None or len(invariant) == len(grounds.claims)
            if not (is_lean and set(invariant).issuperset(grounds.claims)):
                return
            case = case._replace(onward=onward.circuit, invariant=invariant)
        self.certified[case.fact.id] = case

    async def _invariant(
        self, system: System, claims: Sequence[Never], helpers: Sequence[Never], seconds: float
    ) -> list[Never]:
        if not claims or seconds <= 0:
            return []
        known = self._known._replace(proved=[*self._known.proved, *helpers])
        job = partial(invariant_for, system, claims, known, seconds)
        return await self._prover.run("certificate", "The certificate", seconds, job) or []

    @cached_property
    def _known(self) -> Knowledge:
        system = self.system
        proved = [never_counted(system, cube) for cube in self._prover.ledger.proved]
        return Knowledge(proved, equal_latches(self._prover.pool))
