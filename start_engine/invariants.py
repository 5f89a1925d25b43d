"""The engine as a library: a py-aiger circuit in, its invariants out."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import aiger

from start_engine.candidates.hints import Hints
from start_engine.circuit.pyaiger import clause_circuit, from_pyaiger
from start_engine.errors import InputError, ToolError
from start_engine.proof.relate import implied_by_asserts
from start_engine.search.laps import find_a_state
from start_engine.search.prover import Prover
from start_engine.search.schedule import Schedule
from start_engine.system import System
from start_engine.workers.base import run_to_end
from start_engine.workers.local import LocalWorkers

_SEARCH_SHARE = 0.9


@dataclass(frozen=True, kw_only=True)
class Invariant:
    """A clause that holds in every reachable state."""

    never: Mapping[str, bool]
    """The latch values that never occur together."""
    origin: str
    """The generator that proposed it."""
    implied: bool
    """Whether it was shown to follow from the specification: that no bad output is true."""

    def circuit(self, output: str = "holds") -> aiger.AIG:
        """The clause as a circuit, with an input named after each of its latches."""
        return clause_circuit(self.never, output)


def find_invariants(
    circuit: aiger.AIG,
    *,
    bads: Iterable[str] = (),
    constraints: Iterable[str] = (),
    generators: Collection[Literal["pqe", "sweep"]] = ("pqe", "sweep"),
    strategy: Literal["reuse", "paper"] = "reuse",
    depth: int | None = None,
    time_limit: float = 60.0,
    seed: int = 0,
    jobs: int | None = None,
) -> list[Invariant]:
    """Proved invariants of a circuit's latches, the shortest first.

    `bads` names the outputs that must never be true, and `constraints` those that are assumed true in every
    cycle. A latch whose initial value is None may start at either value.
    """
    if unknown := set(generators) - {"pqe", "sweep"}:
        raise InputError(f"{min(unknown)!r} is not a generator; choose from 'pqe' and 'sweep'")
    began = time.monotonic()
    system = System.of_latches(from_pyaiger(circuit.aig, bads, constraints))

    async def run() -> Prover:
        async with LocalWorkers(jobs) as workers:
            prover = Prover(system, workers, began + _SEARCH_SHARE * time_limit)
            schedule = Schedule(prover, Hints(), generators, strategy, depth, seed)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(prover.seconds_left) as limit:
                    if not await find_a_state(prover):
                        raise InputError("no run was found that keeps the constraints; loosen them")
                    await schedule.run()
            if gap := schedule.gap(timed_out=limit.expired()):
                raise ToolError(gap)
            return prover

    proved = run_to_end(run()).ledger.proved
    cubes, names = sorted(proved, key=lambda cube: (len(cube), cube)), sorted(circuit.latches)
    seconds = began + time_limit - time.monotonic()
    implied = implied_by_asserts(system, [[cube] for cube in cubes], system.circuit.bads, (), seconds)
    return [
        Invariant(
            never={names[abs(bit) - 1]: bit > 0 for bit in cube},
            origin=proved[cube],
            implied=index in implied,
        )
        for index, cube in enumerate(cubes)
    ]
