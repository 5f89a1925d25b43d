"""Filling the pool by simulation. How much is simulated depends on what turns up, and never on the clock."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Awaitable
from itertools import cycle

from start_engine import budgets
from start_engine.cubes import Cube
from start_engine.errors import ToolError
from start_engine.reach.explore import Pace
from start_engine.search.prover import Prover
from start_engine.search.tasks import together

_POLL_SECONDS = 0.05
_BACKGROUND = "background"


async def find_a_state(prover: Prover) -> bool | None:
    """Start the pool. False if the constraints provably allow no counted state, and None if undecided."""
    await prover.wander(prover.planner.cycles // 4)
    if not prover.pool.everything:
        await prover.wander()
    await prover.insist([()], "sweep")
    if not prover.pool.everything and not prover.ledger.is_lost(()) and (gap := prover.gap()):
        raise ToolError(f"no first state was found, because {gap}")
    return True if prover.pool.everything else False if prover.ledger.is_lost(()) else None


async def explore(prover: Prover, share: float = 1.0) -> None:
    """Simulate until nothing new turns up, or this share of the usual work is done."""
    pool, variables = prover.pool, prover.system.circuit.variables
    usual = budgets.EXPLORING_GATES + budgets.EXPLORING_CYCLES * variables
    work = share * min(usual, budgets.EXPLORING_RATE * min(prover.limit, budgets.USUAL_SECONDS))
    lap, quiet = _lap(prover), 0
    for pair in cycle(lap):
        if work <= 0 or quiet == len(lap):
            break
        work -= sum(budgets.JOB_GATES + cycles * variables for cycles in pair)
        quiet = 0 if await prover.wander_at_once(pair) else quiet + 1
    if share >= 1 or pool.has_timers:
        await _wait_for_timers(prover, math.ceil(share * budgets.WAITING_LAPS))


def _lap(prover: Prover) -> list[tuple[int, int]]:
    """The lengths of some pairs of runs. Short ones spread wide, and a long one lets counters climb."""
    short, long = prover.planner.cycles, prover.planner.most_cycles
    return [(short, short), (short, short), (short, short), (long // 4, long)]


async def _wait_for_timers(prover: Prover, laps: int) -> None:
    """Waiting costs far more, so it goes on only if it gets the control to where plain runs have not."""
    pool, planner, quiet = prover.pool, prover.planner, 0
    for _ in range(laps):
        known = pool.coverage.control_values(prover.system)
        news = await prover.wander_at_once([planner.waiting_rows] * 2, Pace.WAITING)
        pool.has_timers |= pool.has_waited and pool.coverage.control_values(prover.system) > known
        if not pool.has_timers:
            return
        news += await prover.wander_at_once([planner.cycles, planner.most_cycles // 4])
        quiet = 0 if news else quiet + 1
        if quiet == budgets.FRUITLESS_LAPS:
            return


async def wind(prover: Prover) -> None:
    """Take the counters through the bits and the open cubes that no run has got to."""
    for _ in range(budgets.WINDINGS):
        refuted = prover.ledger.refuted
        await prover.wander(prover.planner.waiting_rows, Pace.WINDING)
        prover.ledger.still_open(list(prover.ledger.open))
        if prover.ledger.refuted == refuted:
            break


async def simulating(prover: Prover, work: Awaitable[object]) -> None:
    """Do some work, and meanwhile try the open cubes by simulation, which goes far deeper than ABC."""
    await together(work, _simulate_while_it_pays(prover), until=asyncio.FIRST_COMPLETED)


async def _simulate_while_it_pays(prover: Prover) -> None:
    ledger = prover.ledger
    prover.workers.shares[prover.name + _BACKGROUND] = 0.4
    tried: set[Cube] = set()
    quiet = 0
    while True:
        while not (stubborn := {cube for cube, entry in ledger.open.items() if entry.attempts}) or (
            quiet >= budgets.FRUITLESS_LAPS and stubborn <= tried
        ):
            await asyncio.sleep(_POLL_SECONDS)
        tried |= stubborn
        known = len(prover.pool.frontier)
        for _, cycles in _lap(prover):
            await prover.wander(cycles, line=_BACKGROUND)
        if prover.pool.has_timers:
            await prover.wander(prover.planner.waiting_rows, Pace.WAITING, _BACKGROUND)
        quiet = 0 if len(prover.pool.frontier) > known else quiet + 1
