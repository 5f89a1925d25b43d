"""Runs with random inputs. How each lane chooses them is in the kernel's `stimulus.hpp`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from start_engine.circuit import _simulation as kernel
from start_engine.circuit.simulate import ONES, Words, as_rows, blocks
from start_engine.system import System

_STRETCH = 16
"""In a restless run, each lane changes its ways after so many cycles."""


class RestlessRuns(NamedTuple):
    """Each is by cycle first, and by word of lanes last."""

    inputs: Words
    moved: Words
    """The lanes that took each cycle. The others found no inputs that keep the constraints."""
    values: Words
    """Those of each literal. They are 0 in a lane that has not moved."""


def noise(shape: tuple[int, ...]) -> Words:
    """Words of random bits, the same on each call."""
    words: Words = np.random.SFC64(0).random_raw(shape)
    return words


@lru_cache(maxsize=4)
def environment_of(system: System) -> kernel.Environment:
    circuit, constrained = system.circuit, []
    for constraint in circuit.constraints:
        cone = circuit.cone([constraint], across_latches=False)
        constrained.append(sorted(variable - 1 for variable in cone if variable < circuit.first_latch))
    return kernel.Environment(circuit.constraints, constrained, system.resets, system.buses)


def restless_runs(
    system: System, start: Words, cycles: int, literals: Sequence[int] = (), seed: int = 0
) -> RestlessRuns:
    """Go on from some latch values with no reset."""
    start, words = np.array(start, order="C"), start.shape[1]
    inputs = np.zeros((cycles, system.circuit.inputs, words), dtype=np.uint64)
    inputs[0] = noise(inputs.shape[1:])
    moved = np.full((cycles, words), ONES)
    values = np.empty((cycles, len(literals), words), dtype=np.uint64)
    calm = system.assuming((*system.circuit.constraints, *(reset ^ 1 for reset in system.resets)))
    environment = environment_of(calm if system.circuit.constraints else system)
    for block in blocks(words):
        lanes = start[:, block], as_rows(inputs)[:, block], moved[:, block]
        plan = kernel.Plan(*lanes, 0, (), 0, obeys=True, seed=seed + block.start, stretch=_STRETCH)
        kernel.record(system.simulator.netlist, environment, plan, literals, as_rows(values)[:, block])
    return RestlessRuns(inputs, moved, values)
