"""One batch of simulation: scripted inputs first, then random ones.

A lane whose inputs break a constraint tries others, and stands still for that cycle if none will do.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.simulate import ONES, Bits, Simulator, Words, pack, unpack
from start_engine.cubes import Cube
from start_engine.reach.novelty import Coverage
from start_engine.reach.samples import Samples, as_set
from start_engine.reach.stimulus import Noise, mix, random_inputs
from start_engine.system import System

_RETRIES = 4
RECORDED_WORDS = 1 << 22


@dataclass(frozen=True)
class Plan:
    start: Words
    """The latches of each lane."""
    habit: Words
    """Inputs that each lane may go on with."""
    script: Words
    """Inputs by cycle, input and word. The lanes' scripts all end in the same cycle."""
    scripted: Words
    """By cycle and word, the lanes whose script has begun. The others wait."""
    cycles: int
    """How many random cycles follow."""
    fill: int
    """How many ordinary states to keep beside the novel ones."""
    seed: int


@dataclass(frozen=True)
class Run:
    inputs: Words
    moved: Words
    """By cycle and word, the lanes that took the cycle."""
    table: Words
    """The kept states, as the rows of `Samples`."""
    places: NDArray[np.intp]
    """The cycle and lane of each kept state."""
    frontier: int
    """The first so many of them are the best places to go on from."""


def explore(system: System, plan: Plan, coverage: Coverage, cubes: Sequence[Cube]) -> Run:
    """Simulate, and keep the scripts' last states, the novel states, and one in each of `cubes`."""
    noise, words = Noise(plan.seed), plan.start.shape[1]
    inputs = np.concatenate((plan.script, random_inputs(system, plan.cycles, plan.habit, noise)))
    moved = np.concatenate((plan.scripted, np.full((plan.cycles, words), ONES)))
    values = simulate_lanes(system, plan, inputs, moved, noise)
    skipped = len(inputs) - len(values)
    valid = (values[:, -1] & moved[skipped:]).ravel()
    table = np.concatenate((values[:, :-1], _changes(system, values, inputs[skipped:])), axis=1)
    samples = Samples(
        system, np.ascontiguousarray(table.transpose(1, 0, 2).reshape(-1, len(valid))), as_set(valid)
    )

    novel, frontier = coverage.select(samples, valid, cubes)
    lanes, candidates = 64 * words, np.flatnonzero(unpack(valid))
    script_ends = candidates[candidates // lanes + skipped == len(plan.script) - 1].tolist()
    ordinary = np.random.default_rng(plan.seed).permutation(candidates)[: plan.fill].tolist()
    kept = np.array(list(dict.fromkeys(frontier + script_ends + novel + ordinary)), dtype=np.intp)
    places = np.column_stack((kept // lanes + skipped, kept % lanes))
    return Run(inputs, moved, pack(samples.columns(kept)), places, len(frontier))


def simulate_lanes(system: System, plan: Plan, inputs: Words, moved: Words, noise: Noise) -> Words:
    """The watched variables and `counted` in the last cycles that fit. Mends `inputs` and `moved`."""
    simulator = Simulator(system.circuit)
    rows = simulator.rows([*(2 * variable for variable in system.watched), system.counted])
    words = plan.start.shape[1]
    recorded = min(len(inputs), max(plan.cycles + 1, RECORDED_WORDS // (len(rows) * words)))
    values = np.empty((recorded, len(rows), words), dtype=np.uint64)
    constraints, supports = simulator.rows(system.circuit.constraints), _constrained_inputs(system)
    latches = plan.start
    for cycle, applied in enumerate(inputs):
        simulator.evaluate(latches, applied)
        if len(constraints):
            for attempt in range(_RETRIES if cycle >= len(plan.script) else 0):
                broken = ~simulator.read(constraints)
                if not broken.any():
                    break
                blamed = np.bitwise_or.reduce(np.where(supports, broken[:, None], np.uint64(0)), axis=0)
                # Most protocols allow holding an input, and most of the rest allow it to be low.
                other = inputs[cycle - 1] if attempt == 0 else noise(applied.shape, 2 if attempt & 1 else 8)
                applied[:] = mix(blamed, other, applied)
                simulator.evaluate(latches, applied)
            moved[cycle] &= simulator.allowed()
        if (place := cycle - len(inputs) + recorded) >= 0:
            values[place] = simulator.read(rows)
        latches = mix(moved[cycle], simulator.next_latches(), latches)
    return values


def _constrained_inputs(system: System) -> Bits:
    """By constraint and input, whether the one reads the other."""
    circuit = system.circuit
    reads = np.zeros((len(circuit.constraints), circuit.inputs, 1), dtype=bool)
    for index, constraint in enumerate(circuit.constraints):
        cone = circuit.cone([constraint], across_latches=False)
        reads[index, [variable - 1 for variable in cone if variable < circuit.first_latch]] = True
    return reads


def _changes(system: System, values: Words, inputs: Words) -> Words:
    """By cycle, word of the system and word of lanes, whether the word differs in the next cycle."""
    changes = np.zeros((len(values), len(system.words), values.shape[2]), dtype=np.uint64)
    if system.words and len(values) > 1:
        state = values[:, [system.watched[literal >> 1] for literal in system.state]]
        changes[:-1] = np.bitwise_or.reduceat(
            state[1:] ^ state[:-1], [w[0] - 1 for w in system.words], axis=1
        )
    for reset in system.resets:
        calm = inputs[:, (reset >> 1) - 1, None] ^ (np.uint64(0) if reset & 1 else ONES)
        changes[:-1] &= calm[:-1] & calm[1:]
    return changes
