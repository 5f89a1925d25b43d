"""Random runs that go on from given states and are never reset, and what stays the same in them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache
from itertools import compress

import numpy as np

from start_engine import budgets
from start_engine.circuit.simulate import Bits, Words, broadcast, unpack
from start_engine.cubes import Cube, cube_of, value_cube
from start_engine.reach.novelty import NARROW
from start_engine.reach.stimulus import ever_true, noise, restless_runs
from start_engine.system import System, Word

_FEW_VALUES = 16
_SHORTEST_RUN = 8
"""If the assumptions end every run sooner, it is they that keep the registers from changing."""


class OnwardRuns:
    """There are 64 runs from each start, which is known by its place."""

    def __init__(self, system: System, starts: Bits, words: Sequence[Word], seed: int) -> None:
        """`starts` has a row of latch values for each. The `words` are watched."""
        self._words = words
        latches = broadcast(starts.T)[:, :, 0]
        runs = restless_runs(system, latches, budgets.TRAP_CYCLES, system.state, seed)
        self._inputs, self._moved, self._state = runs

    def longest(self, start: int) -> Bits | None:
        """The inputs of the longest run, unless even that is short."""
        moved = unpack(self._moved[:, start, None])
        lane = int(moved.sum(axis=0).argmax())
        inputs: Bits = unpack(self._inputs[:, :, start, None])[moved[:, lane], :, lane]
        return inputs if len(inputs) >= _SHORTEST_RUN else None

    def frozen(self, start: int) -> dict[Word, Cube]:
        """The value of each word that never changes."""
        steady = self._steady_bits(start, 0)
        return {
            word: tuple(map(steady.__getitem__, word)) for word in self._words if steady.keys() >= set(word)
        }

    def settled(self, start: int) -> dict[Word, list[Cube]]:
        """The values that each word keeps to in the second half, if it does not take them all."""
        half = len(self._state) // 2
        steady, moved = self._steady_bits(start, half), unpack(self._moved[half:, start, None])
        found = {}
        for word in self._words:
            if 1 < len(word) <= NARROW:
                bits = unpack(self._state[half:, word[0] - 1 : word[-1], start, None]).transpose(0, 2, 1)
                values = np.unique(bits[moved] @ (1 << np.arange(len(word)))).tolist()
                if 0 < len(values) <= min(_FEW_VALUES, (1 << len(word)) - 1):
                    found[word] = [value_cube(word, value) for value in values]
                    continue
            if cube := cube_of(steady[bit] for bit in word if bit in steady):
                found[word] = [cube]
        return found

    def all_end_alike(self, word: Word) -> bool:
        """Whether a word has one value at the end of every run, as a reset's synchroniser has."""
        bits, moved = self._state[-1, word[0] - 1 : word[-1]], self._moved[-1]
        return not any((row & moved).any() and (~row & moved).any() for row in bits)

    def _steady_bits(self, start: int, since: int) -> dict[int, int]:
        """The cube literal of each bit that has one value from a cycle on."""
        state, moved = self._state[since:, :, start], self._moved[since:, start, None]
        ever_set, ever_clear = (np.bitwise_or.reduce(each & moved, axis=0) != 0 for each in (state, ~state))
        bits = (np.flatnonzero(ever_set != ever_clear) + 1).tolist()
        return {bit: bit if ever_set[bit - 1] else -bit for bit in bits}


def stirred(system: System, starts: Bits, words: Sequence[Word], *, waiting: bool) -> list[set[Word]]:
    """For each start, those of the words that change in longer runs. These may wait for timers."""
    affordable = max(budgets.STIRRING_GATES // system.circuit.variables, budgets.TRAP_CYCLES)
    rows = min(affordable, budgets.STIRRING_ROWS)
    return _changing(system, broadcast(starts.T)[:, :, 0], rows, words, waiting)


def shaken(system: System, starts: Bits, frozen: Sequence[Collection[Word]]) -> list[set[Word]]:
    """For each start, the words that change if only the `frozen` ones keep their values. Induction fails."""
    latches = broadcast(starts.T)[:, :, 0]
    scrambled, latches_of = latches.copy(), cache(system.latches_of)
    for index, word in enumerate(system.words):
        if not system.is_stored(index) and latches_of(word):
            uniform, level, *bits = noise((2 + len(latches_of(word)), len(starts)), seed=index)
            # Counters end at all zeros or all ones, so half of the lanes have one of those.
            scrambled[latches_of(word)] = uniform & level | ~uniform & np.array(bits)
    for start, each in enumerate(frozen):
        held = [latch for word in each for latch in latches_of(word)]
        scrambled[held, start] = latches[held, start]
    words = list(dict.fromkeys(word for each in frozen for word in each))
    return _changing(system, scrambled, budgets.SHAKING_ROWS, words, False)


def _changing(
    system: System, start: Words, rows: int, words: Sequence[Word], waiting: bool
) -> list[set[Word]]:
    bits = list(dict.fromkeys(bit for word in words for bit in word))
    literals = [system.literal(sign * bit) for sign in (1, -1) for bit in bits]
    ever = ever_true(system, start, rows, literals, waiting=waiting) != 0
    changing = [set(compress(bits, column)) for column in (ever[: len(bits)] & ever[len(bits) :]).T.tolist()]
    return [{word for word in words if not each.isdisjoint(word)} for each in changing]
