"""The states that a branch or a cover is waiting for."""

from __future__ import annotations

import time
from collections.abc import Sequence

from start_engine import budgets
from start_engine.cubes import Cube, cube_of
from start_engine.proof.frames import Frames
from start_engine.system import System

_MOST_CUBES = 32


def enabling_states(system: System, conditions: Sequence[int], seconds: float) -> dict[int, list[Cube]]:
    """For each condition, the states in which some input makes it true, if a few cubes can say that."""
    deadline = time.thread_time() + seconds
    found = {}
    for condition in conditions:
        if time.thread_time() > deadline:
            break
        if cubes := _enabling(system, condition):
            found[condition] = cubes
    return found


def _enabling(system: System, condition: int) -> list[Cube]:
    cone = system.circuit.cone([condition], across_latches=False)
    if len(cone) > budgets.CONDITION_GATES:
        return []
    frames = Frames(system)
    bits = {frames.cut(literal): bit for bit, literal in enumerate(system.state, 1) if literal >> 1 in cone}
    bits |= {-variable: -bit for variable, bit in bits.items()}
    goal = frames.literal(condition)
    leaves = [frames.literal(2 * variable) for variable in cone if variable < system.circuit.first_gate]
    others = [variable for variable in leaves if variable not in bits]
    cubes: list[Cube] = []
    while (answer := frames.solve([goal, *(-frames.inside([cube], 0) for cube in cubes)])) and len(
        cubes
    ) < _MOST_CUBES:
        model = frames.model()
        inputs = [variable if variable in model else -variable for variable in others]
        needed = frames.needed([-goal, *inputs], [literal for literal in bits if literal in model])
        if not needed:
            return []
        cubes.append(cube_of(bits[literal] for literal in needed))
    return cubes if answer is False else []
