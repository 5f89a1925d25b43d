"""Runs with random inputs. How each lane chooses them is in the kernel's `stimulus.hpp`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from start_engine import budgets
from start_engine.circuit import _simulation as kernel
from start_engine.circuit.simulate import LANES, ONES, Words, as_rows, blocks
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


def noise(shape: tuple[int, ...], seed: int = 0) -> Words:
    """Words of random bits."""
    words: Words = np.random.SFC64(seed).random_raw(shape)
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


def waiters_for(system: System, rows: int) -> int:
    """How many lanes can afford to look for timers all through a run. Each takes about a step a row."""
    steps = budgets.WAITING_GATES // (system.circuit.variables + budgets.JUMP_GATES)
    return min(max(steps // rows, LANES // 64), LANES)


def restless_runs(
    system: System, start: Words, cycles: int, literals: Sequence[int] = (), seed: int = 0
) -> RestlessRuns:
    """Go on from some latch values with no reset."""
    words = start.shape[1]
    inputs = np.zeros((cycles, system.circuit.inputs, words), dtype=np.uint64)
    inputs[0] = noise(inputs.shape[1:])
    moved = np.full((cycles, words), ONES)
    values = np.empty((cycles, len(literals), words), dtype=np.uint64)
    start, environment = np.array(start, order="C"), wiring_of(_calm(system), shared=False).environment
    for block in blocks(words):
        lanes = start[:, block], as_rows(inputs)[:, block], moved[:, block]
        plan = kernel.Plan(*lanes, 0, (), 0, obeys=True, seed=seed + block.start, stretch=_STRETCH)
        kernel.record(system.simulator.netlist, environment, plan, literals, as_rows(values)[:, block])
    return RestlessRuns(inputs, moved, values)


def ever_true(system: System, start: Words, rows: int, literals: Sequence[int], *, waiting: bool) -> Words:
    """For each literal, the lanes in which it is true at some time, in longer such runs."""
    wiring, start = wiring_of(_calm(system), shared=True), np.array(start, order="C")
    netlist, waiters = system.simulator.netlist, 2 * LANES // 64 * waiting
    values = np.zeros((len(literals), start.shape[1]), dtype=np.uint64)
    inputs = noise(
        (rows * len(wiring.driven), LANES // 64)
    )  # The first row is the habit, and the rest is room.
    for block in blocks(start.shape[1]):
        moved = np.full((rows, values[:, block].shape[1]), ONES)
        lanes = start[:, block], inputs, moved
        plan = kernel.Plan(
            *lanes, 0, (), budgets.STIRRING_GATES, obeys=True, stretch=_STRETCH, waiters=waiters
        )
        kernel.record(netlist, wiring.environment, plan, literals, values[:, block], merged=True)
    return values


@lru_cache(maxsize=4)
def _calm(system: System) -> System:
    """A lane that breaks a constraint tries other inputs, and must not hit upon a reset then."""
    constraints = system.circuit.constraints
    return system.assuming((*constraints, *(reset ^ 1 for reset in system.resets))) if constraints else system
