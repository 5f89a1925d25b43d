"""Which words keep to given values for ever, once they have them and no reset comes."""

from __future__ import annotations

import math
import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache

from start_engine.cubes import Cube
from start_engine.proof.frames import Frames
from start_engine.system import System, Word

Values = Mapping[Word, Sequence[Cube]]
"""Some values for each of some words. A word may be a part of another."""


class TimeIsUp(Exception):
    """Half an answer would pass for a trap, so none is given."""


class Step:
    """One cycle from any state, with no reset. An undecided question counts as a way out."""

    def __init__(self, system: System) -> None:
        self.deadline = math.inf
        """On the clock of `time.thread_time`."""
        self._frames = frames = Frames(system)
        frames.constrain(range(2))
        self._in_cubes = cache(frames.inside)
        self._running = [frames.running(0), frames.running(1)]

    def keeps(self, values: Values, word: Word, given: Iterable[Word] = ()) -> bool:
        """Whether a word cannot leave its values while the `given` words have theirs."""
        before = self._inside(values, (word, *given), 0)
        return self._frames.solve([*self._running, *before, -self._frames.inside(values[word], 1)]) is False

    def inductive(self, values: Values, wanted: Collection[Word] | None = None) -> list[Word]:
        """The most words that keep each other in their values. None of them, if no `wanted` one would."""
        frames, kept = self._frames, list(values)
        while kept:
            if wanted is not None and set(wanted).isdisjoint(kept):
                return []
            after = self._inside(values, kept, 1)
            answer = frames.solve([*self._running, *self._inside(values, kept, 0), -frames.all_of(after)])
            if answer is None:
                return []
            if not answer:
                break
            model = frames.model()
            kept = [word for word, stays in zip(kept, after, strict=True) if -stays not in model]
        return kept

    def sealed(self, values: Values) -> list[Word]:
        """The words that keep their values with no circle of waiting: each needs only those before it."""
        sealed: list[Word] = []
        pending = self.inductive(values)
        while more := [word for word in pending if self.keeps(values, word, sealed)]:
            sealed += more
            pending = [word for word in pending if word not in more]
        return sealed

    def support(self, values: Values, word: Word, among: Sequence[Word]) -> list[Word]:
        """The word, and few of the inductive words `among`, such that these are inductive by themselves."""
        frames, chosen = self._frames, [word]
        for current in chosen:
            others = [other for other in among if other not in chosen]
            selectors = frames.selectors(self._inside(values, others, 0))
            leaves = [*self._running, *self._inside(values, chosen, 0), -frames.inside(values[current], 1)]
            needed = frames.needed(leaves, list(selectors))
            if needed is None:
                return chosen + others
            chosen += [others[selectors[selector]] for selector in needed]
        return chosen

    def _inside(self, values: Values, words: Iterable[Word], frame: int) -> list[int]:
        if time.thread_time() > self.deadline:
            raise TimeIsUp
        return [self._in_cubes(tuple(values[word]), frame) for word in words]
