"""Which PQE problems to pose: round the words, each from a state where it is about to change."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from start_engine.candidates.hints import Guard, Hints
from start_engine.candidates.sweep import is_full
from start_engine.candidates.take_out import Problem
from start_engine.reach.pool import Pool
from start_engine.reach.samples import member_at

_NEIGHBOURHOOD_BITS = 40
_NEIGHBOUR_WIDTH = 12
_RARELY = 64
_GUARDED_WORDS = 2
_URGENT_WORDS = 4


class Scope(Enum):
    WORD = auto()
    """Only the target's word is free. This finds holes in wide words."""
    NEIGHBOURS = auto()
    """So are the narrow words around it. This finds relations."""
    URGENT = auto()
    """The words that the user asked about are free together: the paper's S_data."""
    GUARD = auto()
    """The target belongs to a guard that seldom changes, and a word that it steers is free."""


class Round(NamedTuple):
    scope: Scope
    depth: int
    bits: int
    """How many bits of each word have their two latch clauses taken out."""
    whole_families: bool = False


ROUNDS = (
    Round(Scope.WORD, 1, 1),
    Round(Scope.GUARD, 2, 0),
    Round(Scope.WORD, 3, 8),
    Round(Scope.NEIGHBOURS, 4, 1),
    Round(Scope.WORD, 1, 2, whole_families=True),
    Round(Scope.URGENT, 5, 1, whole_families=True),
    Round(Scope.WORD, 5, 32),
    Round(Scope.NEIGHBOURS, 10, 2),
)


class Targets:
    def __init__(self, pool: Pool, hints: Hints, seed: int, words: Sequence[int] | None = None) -> None:
        """If `words` are given, only those have targets, each on its own. They may be signals."""
        self._alone = words is not None
        self._words = dict.fromkeys(range(len(pool.system.words)) if words is None else words)
        self._pool = pool
        self._system = pool.system
        self._hints = hints
        self._apart = hints.incidental | hints.family_of.keys()
        self._random = random.Random(seed)

    def problems(self, scope: Scope, depth: int, bits: int, whole_families: bool) -> Iterator[Problem]:
        """Made one at a time, so that each has the use of all the states known by then."""
        if self._alone and (scope not in (Scope.WORD, Scope.GUARD) or whole_families):
            return
        if scope is Scope.GUARD:
            guards = sorted(self._hints.guards, key=self._rarer_side)
            yield from (p for guard in guards for p in self._guard_problems(guard, depth))
            return
        words = self._system.every_word
        chosen = (index for index in self._words if whole_families or self._hints.leads(index))
        for index in sorted(chosen, key=lambda index: (index not in self._hints.urgent, -len(words[index]))):
            observed = self._observed(scope, index)
            if not is_full(self._pool, observed):
                picked = self._random.sample(words[index], min(bits, len(words[index])))
                literals = tuple(literal for bit in picked for literal in (bit, -bit))
                yield self._problem(index, depth, observed)._replace(bits=literals)

    def _observed(self, scope: Scope, index: int) -> tuple[int, ...]:
        words, urgent = self._system.every_word, self._hints.urgent
        if scope is Scope.URGENT:
            around = sorted(urgent, key=lambda other: abs(other - index))[:_URGENT_WORDS]
            return tuple(bit for word in sorted(around) for bit in words[word]) if index in urgent else ()
        return words[index] if scope is Scope.WORD else self._neighbourhood(index)

    def _rarer_side(self, guard: Guard) -> int:
        return min(self._pool.when(literal).bit_count() for literal in (guard.literal, guard.literal ^ 1))

    def _guard_problems(self, guard: Guard, depth: int) -> Iterator[Problem]:
        pool = self._pool
        is_gate = guard.literal >> 1 >= self._system.circuit.first_gate
        if is_gate and self._rarer_side(guard) * _RARELY < pool.everything.bit_count():
            steered = (word for word in guard.words if word in self._words and self._hints.leads(word))
            open_words = (word for word in steered if not is_full(pool, self._system.words[word]))
            for _, word in zip(range(_GUARDED_WORDS), open_words, strict=False):
                yield self._problem(word, depth, self._system.words[word])._replace(guard=guard.literal)

    def _problem(self, word: int, depth: int, observed: tuple[int, ...]) -> Problem:
        """The last transition is, on the known run, the one that changes the word."""
        pool = self._pool
        changing = pool.changing(word) or pool.everything
        anchor = min((member_at(changing, self._random.random()) for _ in range(8)), key=pool.depth)
        trace = pool.trace(anchor, enough=depth)
        return Problem(word, trace.first(len(trace) - depth), depth, observed)

    def _neighbourhood(self, index: int) -> tuple[int, ...]:
        words = self._system.words
        bits, seen = list(words[index]), {index}
        queue = [index]
        for word in queue:
            nearby = [other for other in self._system.reads(word) if other not in seen]
            self._random.shuffle(nearby)
            for other in nearby:
                if len(words[other]) <= _NEIGHBOUR_WIDTH and other not in self._apart:
                    if len(bits) + len(words[other]) > len(words[index]) + _NEIGHBOURHOOD_BITS:
                        return tuple(sorted(bits))
                    seen.add(other)
                    queue.append(other)
                    bits += words[other]
        return tuple(sorted(bits))
