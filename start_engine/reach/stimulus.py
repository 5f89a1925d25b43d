"""Random inputs. Uniform noise alone never fills a FIFO, so each lane drives each input in its own way."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from start_engine.circuit.simulate import ONES, Words
from start_engine.system import System

_STRETCH = 16


class Noise:
    """Words of random bits."""

    def __init__(self, seed: int) -> None:
        self._raw: Callable[..., Words] = np.random.SFC64(seed).random_raw

    def __call__(self, shape: tuple[int, ...], one_in: int = 2) -> Words:
        """Each bit is set once in `one_in` times, which is a power of two."""
        words: Words = np.bitwise_and.reduce(self._raw((one_in.bit_length() - 1, *shape)), axis=0)
        return words


def mix(mask: Words, chosen: Words, otherwise: Words) -> Words:
    return otherwise ^ (mask & (chosen ^ otherwise))


def random_inputs(system: System, cycles: int, habit: Words, noise: Noise) -> Words:
    """Values by cycle, input and word. `habit` holds inputs that each lane might do well to go on with.

    Each input of each lane has a usual value, and leaves it never, seldom, or half of the time.
    """
    inputs, words = habit.shape
    lanes, each, always = (1, words), (inputs, words), (cycles, inputs, words)
    usual = mix(noise(lanes), habit, mix(noise(lanes, 4), noise(lanes), noise(each)))
    drift = np.bitwise_xor.accumulate(
        noise(always, 8) & (noise(always, 4) | noise(lanes)) & noise(lanes), axis=0
    )
    busy = mix(noise(lanes), noise(each, 8), noise(each)) | noise(lanes, 8)
    restless = noise(each) & noise(lanes)
    values: Words = usual ^ drift ^ (noise(always) & busy) ^ (noise(always, 8) & restless)
    # A bus may set a delay or a length, and then only small numbers let anything happen.
    all_small = noise(lanes, 4)
    for bus in system.buses:
        small = all_small | noise(lanes, 8)
        values[:, list(bus[2:])] &= ~small
        values[:, list(bus[:2])] &= ~(small & noise((2, words)))
    for reset in system.resets:
        asserted = noise((cycles, words), 32) & noise(lanes, 8)
        values[:, (reset >> 1) - 1] = asserted ^ ONES if reset & 1 else asserted
    return values


def restless_inputs(system: System, cycles: int, words: int, noise: Noise) -> Words:
    """Random inputs in which each lane changes its ways every few cycles, and no reset is asserted."""
    shape = (system.circuit.inputs, words)
    stretches = [random_inputs(system, _STRETCH, noise(shape), noise) for _ in range(0, cycles, _STRETCH)]
    values: Words = np.concatenate(stretches)[:cycles]
    for reset in system.resets:
        values[:, (reset >> 1) - 1] = ONES if reset & 1 else 0
    return values
