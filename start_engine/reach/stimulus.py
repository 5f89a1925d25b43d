"""Runs with random inputs. How each lane chooses them is in the kernel's `stimulus.hpp`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit import _simulation as kernel
from start_engine.circuit.simulate import ONES, Words, as_rows, blocks
from start_engine.system import System

_UNDEFINED_VALUES = 67
"""Enough for a bus from a black box. It is prime, so that the same bits of two such buses differ."""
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


class Wiring(NamedTuple):
    """Which inputs have random values of their own. A run records only those."""

    environment: kernel.Environment
    driven: list[int]
    columns: NDArray[np.intp]
    """For each input, the place among them of the one whose value it takes."""


@lru_cache(maxsize=8)
def wiring_of(system: System, *, shared: bool) -> Wiring:
    """If `shared`, a crowd of undefined inputs has only a few values between them."""
    circuit, constrained = system.circuit, []
    for constraint in circuit.constraints:
        cone = circuit.cone([constraint], across_latches=False)
        constrained.append(sorted(variable - 1 for variable in cone if variable < circuit.first_latch))
    crowd = sorted(set(system.undefined).difference(*constrained)) if shared else []
    sources = list(range(circuit.inputs))
    for place, index in enumerate(crowd):
        sources[index] = crowd[place % _UNDEFINED_VALUES]
    driven = sorted(set(sources))
    environment = kernel.Environment(
        driven, sources, circuit.constraints, constrained, system.resets, system.buses
    )
    return Wiring(environment, driven, np.searchsorted(driven, sources))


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
    environment = wiring_of(calm if system.circuit.constraints else system, shared=False).environment
    for block in blocks(words):
        lanes = start[:, block], as_rows(inputs)[:, block], moved[:, block]
        plan = kernel.Plan(*lanes, 0, (), 0, obeys=True, seed=seed + block.start, stretch=_STRETCH)
        kernel.record(system.simulator.netlist, environment, plan, literals, as_rows(values)[:, block])
    return RestlessRuns(inputs, moved, values)
