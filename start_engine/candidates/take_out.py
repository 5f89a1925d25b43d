"""Local invariants by PQE: take a clause out of ∃X[F_k], and each free clause of the solution is one."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from start_engine.circuit.simulate import Trace
from start_engine.circuit.unroll import TooLarge, Unrolled, unroll
from start_engine.cubes import Cube, cube_of
from start_engine.pqe import Solver
from start_engine.pqe.solver import Strategy
from start_engine.system import System

_CLAUSES_PER_TARGET = 5


class Problem(NamedTuple):
    """One unrolling, and the clauses to take out of it one by one."""

    word: int
    """The word that the targets are meant to cover."""
    prefix: Trace
    """The way from a reachable state to the one that the unrolling starts from."""
    depth: int
    observed: tuple[int, ...]
    """The state bits that stay free: Y. A small Y makes for an easy problem and a short clause."""
    bits: tuple[int, ...] = ()
    """The latch clauses to take out, each known by the cube literal that it keeps from coming out wrongly."""
    guard: int | None = None
    """A gate whose clauses in the last transition are taken out."""
    largest: float = math.inf
    """It is passed over if its formula has more variables."""


@dataclass
class Harvest:
    targets: int = 0
    solved: int = 0
    seconds: float = 0.0
    cubes: dict[Cube, Cube] = field(default_factory=dict)
    """The negation of each free clause, with the whole state that it was derived to exclude."""


def take_out_all(
    system: System, problems: Sequence[Problem], strategy: Strategy, seconds: float
) -> list[Harvest]:
    """Each problem has `seconds` to itself."""
    return [_take_out(system, problem, strategy, seconds) for problem in problems]


def _take_out(system: System, problem: Problem, strategy: Strategy, seconds: float) -> Harvest:
    began = time.monotonic()
    if (start := system.simulator.latches_after(problem.prefix)) is None:
        return Harvest(seconds=time.monotonic() - began)
    observed = [system.literal(bit) for bit in problem.observed]
    try:
        unrolled = unroll(
            system.circuit,
            problem.depth,
            observed=observed,
            start=start.tolist(),
            most_variables=problem.largest,
        )
    except TooLarge:
        return Harvest(seconds=time.monotonic() - began)
    bit_of = dict(zip(unrolled.free, problem.observed, strict=True))
    bit_of |= {-variable: -bit for variable, bit in bit_of.items()}

    harvest = Harvest()
    solver = Solver(unrolled.formula, strategy)
    deadline = time.monotonic() + seconds
    for target in _targets(problem, unrolled):
        if (left := deadline - time.monotonic()) <= 0:
            break
        solution = solver.take_out(
            [target], time_limit=min(left, seconds / 2), max_clauses=_CLAUSES_PER_TARGET
        )
        harvest.targets += 1
        harvest.solved += solution.solved
        for clause, point in zip(solution.clauses, solution.points, strict=True):
            cube = cube_of(bit_of[-literal] for literal in clause)
            harvest.cubes[cube] = cube_of(bit_of[literal] for literal in point) if point else cube
    harvest.seconds = time.monotonic() - began
    return harvest


def _targets(problem: Problem, unrolled: Unrolled) -> list[int]:
    clauses_of = dict(zip(problem.observed, unrolled.latch_clauses, strict=True))
    targets = [clauses_of[abs(bit)][bit < 0] for bit in problem.bits]
    if problem.guard is not None:
        gate = unrolled.unrolling.encoded(problem.guard, problem.depth - 1)
        if (first := unrolled.unrolling.definitions.get(abs(gate or 0))) is not None:
            targets += first + 2, first, first + 1
    return targets
