"""One batch of simulation: scripted inputs first, then random ones.

A lane whose inputs break a constraint tries others, and stands still for that cycle if none will do.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from start_engine import budgets
from start_engine.circuit import _simulation as kernel
from start_engine.circuit.simulate import ONES, Words, as_rows, unpack
from start_engine.cubes import Cube
from start_engine.reach.novelty import Coverage, layout_of
from start_engine.reach.stimulus import waiters_for, wiring_of
from start_engine.system import System

Hold = tuple[int, int, int]
"""A row, a lane, and the cycles for which the lane keeps that row's inputs."""


class Pace(Enum):
    PLAIN = auto()
    WAITING = auto()
    """Some lanes jump over timers, to where something happens."""
    WINDING = auto()
    """They also jump to where a counter shows a new bit or enters a cube, if only that happens."""


@dataclass(frozen=True)
class Script:
    """The lanes' scripts all end in the same row."""

    inputs: Words
    """By row, input and word."""
    begun: Words
    """By row and word, the lanes whose script has begun. The others wait."""
    holds: Sequence[Hold]
    traces: int
    """So many lanes have a script whose last state is wanted."""


@dataclass(frozen=True)
class Plan:
    start: Words
    """The latches of each lane."""
    opening: Script | Words
    """A script, or else the inputs that each lane may go on with."""
    cycles: int
    """How many random rows follow."""
    seed: int
    room: int
    """For how many more states the pool has room."""
    pace: Pace = Pace.PLAIN


@dataclass(frozen=True)
class Run:
    inputs: Words
    columns: NDArray[np.intp]
    """Where each of the circuit's inputs is among those."""
    moved: Words
    """By row and word, the lanes that took the row."""
    holds: NDArray[np.int64]
    table: Words
    """The kept states, as the rows of `Samples`."""
    valid: Words
    """The columns of the table that hold a state."""
    places: NDArray[np.intp]
    """The row and lane of each column."""
    frontier: list[int]
    """The columns that are the best places to go on from, the earliest first."""
    values: dict[int, list[int]]
    """By word, the values of its low bits that are new."""
    peaks: list[tuple[int, int]]


def explore(system: System, plan: Plan, coverage: Coverage, cubes: Sequence[Cube]) -> Run:
    """Simulate, and keep the scripts' last states, the novel states, and one in each of `cubes`."""
    opening, words = plan.opening, plan.start.shape[1]
    script = opening if isinstance(opening, Script) else None
    scripted, wiring = len(script.inputs) if script else 0, wiring_of(system, shared=not script)
    inputs = np.empty((scripted + plan.cycles, len(wiring.driven), words), dtype=np.uint64)
    moved = np.full((len(inputs), words), ONES)
    if isinstance(opening, Script):
        inputs[:scripted], moved[:scripted] = opening.inputs, opening.begun
    else:
        inputs[0] = opening[wiring.driven]

    plain = plan.pace is Pace.PLAIN
    lanes = kernel.Plan(
        np.array(plan.start, order="C"),
        as_rows(inputs),
        moved,
        scripted,
        script.holds if script else (),
        budgets.REPLAY_GATES if plain else budgets.WAITING_GATES,
        obeys=True,
        may_reset=True,
        seed=plan.seed,
        stretch=budgets.STEADY_CYCLES,
        waiters=0 if plain else waiters_for(system, plan.cycles),
    )
    layout, search = layout_of(system), coverage.search(system, cubes)
    wishes = kernel.Wishes(
        unseen=search.unseen,
        rare=search.rare,
        stops=() if plain else layout.stops(search.unseen, counters_too=plan.pace is Pace.WINDING),
        stops_at_cubes=plan.pace is Pace.WINDING,
        tallied=search.tallied,
        seen=search.seen,
        peaks=list(coverage.peaks.items()),
        cubes=[layout.marks(cube) for cube in cubes],
        script_end=max(scripted - 1, 0),
        traces=script.traces if script else 0,
        fill_every=_fill_every(len(inputs), plan.room) if plain else 0,
        most=max(plan.room // 4, budgets.FEWEST_KEPT),
    )
    table, valid, places, frontier, values, peaks, holds = kernel.explore(
        system.simulator.netlist, wiring.environment, lanes, layout.outlook, wishes
    )

    kept = np.frombuffer(valid, dtype=np.uint64)
    where = np.frombuffer(places, dtype=np.uint32).reshape(-1, 2).astype(np.intp)
    needed = int(where[unpack(kept), 0].max(initial=-1)) + 1
    return Run(
        inputs[:needed],
        wiring.columns,
        moved[:needed],
        np.array(holds, dtype=np.int64).reshape(-1, 3),
        np.frombuffer(table, dtype=np.uint64).reshape(len(kept), len(coverage.counts)).T,
        kept,
        where,
        sorted(set(frontier), key=lambda sample: (where[sample, 0], sample)),
        search.by_word(values),
        peaks,
    )


def _fill_every(rows: int, room: int) -> int:
    """Ordinary states refute relations. Short runs give them a small share of the room that is left."""
    groups = min(room // 32, budgets.MOST_FILLED) // 64
    return -(-rows // groups) if groups > 0 and rows <= budgets.STEADY_CYCLES else 0
