"""The paper's test t*: a model of (F_k ∖ {C}) ∧ ¬Q.

C is a guard's clause where one will do, since its line is then the likely cause and the run is likely
to be a be-test as it stands. Else it is a latch clause, and the run ends one bit away from the lost state.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.simulate import Bits
from start_engine.cubes import Cube
from start_engine.proof.frames import Frames
from start_engine.reach.pool import Pool
from start_engine.system import System

_DEPTHS = (1, 3)
_ANCHOR_VALUES = 24
_MOST_ANCHORS = 64


class Approach(NamedTuple):
    """A way from a reachable state into the lost ones, with one node misbehaving."""

    guard: int | None
    """The variable that had to be inverted, or None if it was a bit of the state."""
    anchor: int
    """Which of the given states it starts from."""
    inputs: Bits


def anchors(pool: Pool, cubes: Sequence[Cube]) -> NDArray[np.intp]:
    """Samples to start from: close to the cubes, or where one of their words is about to change."""
    system = pool.system
    sets = [pool.nearest(order) for cube in cubes[:4] for order in (cube, cube[::-1])]
    for index in system.words_of(cubes[0]):
        word = system.every_word[index]
        if changing := pool.changing(index):
            others = [bit for bit in cubes[0] if abs(bit) not in word]
            sets += changing, pool.nearest(others, changing), pool.nearest(cubes[0], changing)
            sets += pool.nearest(word[::-1], changing), pool.nearest((-bit for bit in word[::-1]), changing)
        sets += (pool.values(word, _ANCHOR_VALUES, changing or None) or {}).values()
    samples = sorted({pool.earliest(samples) for samples in sets[:_MOST_ANCHORS]}, key=pool.depth)
    return np.array(samples, dtype=np.intp)


def approaches(
    system: System, cubes: Sequence[Cube], guards: Sequence[int], starts: Bits, seconds: float
) -> list[Approach]:
    """One approach for each guard that alone keeps the cubes away. `starts` holds each anchor's latches."""
    deadline = time.thread_time() + seconds
    own = {system.literal(bit) >> 1 for cube in cubes for bit in cube}
    nodes = sorted({guard >> 1 for guard in guards if guard >> 1 >= system.circuit.first_latch} - own)
    for depth in _DEPTHS if nodes else ():
        if found := _with_a_guard_inverted(system, cubes, nodes, depth, starts, deadline):
            return found
    return _with_a_bit_inverted(system, cubes, starts, deadline)


def _with_a_guard_inverted(
    system: System, cubes: Sequence[Cube], nodes: list[int], depth: int, starts: Bits, deadline: float
) -> list[Approach]:
    frames = Frames(system)
    latches = _latches_at_start(frames, cubes)
    chosen = {node: frames.fresh() for node in nodes}
    for frame in range(depth):
        for node in nodes:
            switch = frames.flip(2 * node, frame)
            frames.clauses.append((-switch, chosen[node]))
    any_earlier = frames.fresh()
    for literal in chosen.values():
        frames.clauses.append((-literal, -any_earlier))
        any_earlier = -frames.both(-any_earlier, -literal)
    frames.constrain(range(depth + 1))
    goal = [frames.inside(cubes, depth), *(frames.running(frame) for frame in range(depth + 1))]

    found: list[Approach] = []
    for anchor, start in enumerate(starts):
        state = [variable if start[index] else -variable for index, variable in latches.items()]
        while time.thread_time() < deadline and frames.solve([*goal, *state]):
            model = frames.model()
            node = next((node for node, literal in chosen.items() if literal in model), 0)
            if not node:  # The cubes are only bounded, and here is a way in.
                return [Approach(None, anchor, input_rows(frames, model, depth + 1))]
            found.append(Approach(node, anchor, input_rows(frames, model, depth + 1)))
            goal.append(-chosen[node])
    return found


def _with_a_bit_inverted(
    system: System, cubes: Sequence[Cube], starts: Bits, deadline: float
) -> list[Approach]:
    frames = Frames(system)
    latches = _latches_at_start(frames, cubes)
    frames.constrain(range(2))
    neighbours = [
        (*cube[:i], -cube[i], *cube[i + 1 :]) for cube in cubes[:4] for i in range(min(len(cube), 8))
    ]
    goal = [frames.inside(neighbours, 1), frames.running(0), frames.running(1)]
    for anchor, start in enumerate(starts):
        state = [variable if start[index] else -variable for index, variable in latches.items()]
        if time.thread_time() < deadline and frames.solve([*goal, *state]):
            return [Approach(None, anchor, input_rows(frames, frames.model(), 2))]
    return []


def _latches_at_start(frames: Frames, cubes: Sequence[Cube]) -> dict[int, int]:
    """The CNF variable of each latch that can matter, taken before any of them is inverted."""
    system, circuit = frames.system, frames.circuit
    roots = [system.counted, *circuit.constraints, *(system.literal(bit) for cube in cubes for bit in cube)]
    cone = circuit.cone(roots, across_latches=True)
    return {
        i: frames.literal(literal) for i, literal in enumerate(circuit.latch_literals) if literal >> 1 in cone
    }


def input_rows(frames: Frames, model: set[int], cycles: int) -> Bits:
    """The inputs in a model. Those that it says nothing of are 0."""
    rows = np.zeros((cycles, frames.circuit.inputs), dtype=bool)
    for place, variable in frames.inputs.items():
        rows[place] = variable in model
    return rows
