"""Traps: reachable states after which a control register never changes, unless a reset comes.

Simulation guesses the registers that are frozen. Induction proves that of all states in which a few of
them have their values, or else ABC proves it of the one start. A register whose logic has no way out of
its value is meant to keep it, and so is all that follows from that alone. What is left is a deadlock.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from start_engine import budgets
from start_engine.circuit.simulate import Bits
from start_engine.cubes import Cube, cube_of
from start_engine.errors import JobLost
from start_engine.proof.closure import Step, TimeIsUp, Values
from start_engine.proof.prove import Method, prove
from start_engine.reach.onward import OnwardRuns, shaken, stirred
from start_engine.reach.pool import Pool
from start_engine.reach.samples import member_at
from start_engine.system import System, Word

_MOST_VALUES = 32
_COMPARED_WORDS = 4


class Controls(NamedTuple):
    """The words that may be trapped."""

    machines: tuple[Word, ...]
    flags: tuple[Word, ...]
    """One bit each. It may be part of a register that has a flag for each of several channels."""
    timed: bool = False
    """Whether they may be waiting for a timer."""


class Trap(NamedTuple):
    value: Cube
    states: Cube | None
    """Every state in this cube is trapped. None if that is proved only of the start."""
    start: int
    inputs: Bits
    """A run from the start."""
    sticky: bool = False
    """Whether there is no circle of waiting, but only a register that nothing sets back."""
    frozen: frozenset[int] = frozenset()
    """The cube literals of all words that keep their values in runs from the start."""

    def holds(self, frozen: frozenset[int]) -> bool:
        """Whether a start in which these literals are frozen is in this trap."""
        return frozen.issuperset(self.states or self.value)

    def repeats(self, other: Trap) -> bool:
        return self.value == other.value or other.holds(self.frozen)


def trap_starts(pool: Pool, controls: Controls, seed: int) -> list[int]:
    """A sample for each value of each word, the least often left first. Then the deepest for each."""
    chance, by_exits = np.random.default_rng(seed), []
    for word in (*controls.machines, *controls.flags):
        changing = pool.changing(pool.system.words_of(word)[0])
        for samples in (pool.values(word, _MOST_VALUES) or {}).values():
            exits = (samples & changing).bit_count() / samples.bit_count()
            staying = samples & ~changing & ~pool.remote
            if staying:
                drawn = [member_at(staying, share) for share in chance.random(8).tolist()]
                by_exits.append((word in controls.flags, exits, drawn[0], max(drawn, key=pool.depth)))
    by_exits.sort()
    return list(dict.fromkeys([*(row[2] for row in by_exits), *(row[3] for row in by_exits)]))


def find_traps(
    system: System, starts: Bits, controls: Controls, known: Sequence[Trap], seed: int
) -> list[Trap]:
    """New traps, each from one of the reachable `starts`, which have a row of latch values each."""
    return _TrapSearch(system, starts, controls, known, seed).run()


def exits_of(value: Cube) -> list[Cube]:
    """All other values of a word."""
    return [(-bit,) for bit in value]


class _TrapSearch:
    def __init__(
        self, system: System, starts: Bits, controls: Controls, known: Sequence[Trap], seed: int
    ) -> None:
        self._system = system
        self._starts = starts
        self._controls = controls
        self._known = list(known)
        words = [
            word
            for word in (*system.words, *controls.flags)
            if system.literal(word[0]) >> 1 not in system.storage
        ]
        self._runs = OnwardRuns(system, starts, list(dict.fromkeys(words)), seed)
        self._frozen = [self._runs.frozen(start) for start in range(len(starts))]
        self._stirred = stirred(system, starts, (*controls.machines, *controls.flags), waiting=controls.timed)
        self._shaken = shaken(system, starts, self._frozen)
        self._step = Step(system)
        self._excuses: Counter[Cube] = Counter()
        self._failures: Counter[Cube] = Counter()
        self._has_exit: dict[Cube, bool] = {}

    def run(self) -> list[Trap]:
        """Induction has half of the time, and ABC the rest for the starts that promise most."""
        began, old = time.thread_time(), len(self._known)
        self._step.deadline = began + 2 * budgets.TRAP_SECONDS
        doubtful = []
        with suppress(TimeIsUp):
            for start in sorted(range(len(self._starts)), key=self._steadiness, reverse=True):
                if time.thread_time() > began + budgets.TRAP_SECONDS:
                    break
                if (len(self._known) - old) * len(self._system.circuit.gates) > budgets.TRAP_GATES:
                    return self._known[old:]
                if self._suspects(start) and not self._by_induction(start):
                    doubtful.append(start)
            for _ in range(min(budgets.TRAP_PROOFS, len(doubtful))):
                start = max(doubtful, key=self._promise)
                doubtful.remove(start)
                self._by_abc(start)
        return self._known[old:]

    def _suspects(self, start: int) -> list[Word]:
        """The frozen control words whose logic has a way out, unless the start is in a known trap."""
        frozen = self._frozen[start]
        if any(trap.holds(self._held(start)) for trap in self._known):
            return []
        suspects = []
        for word in (*self._controls.machines, *self._controls.flags):
            value = frozen.get(word)
            if value and word not in self._stirred[start] and self._excuses[value] < budgets.TRAP_EXCUSES:
                if value not in self._has_exit:
                    self._has_exit[value] = not self._step.keeps({word: [value]}, word)
                if self._has_exit[value] and all(trap.value != value for trap in self._known):
                    suspects.append(word)
        return suspects

    def _held(self, start: int) -> frozenset[int]:
        return frozenset(bit for value in self._frozen[start].values() for bit in value)

    def _steadiness(self, start: int) -> int:
        return len(self._frozen[start].keys() - self._shaken[start] - self._stirred[start])

    def _promise(self, start: int) -> tuple[int, int]:
        suspects = self._suspects(start)
        return sum(word in self._controls.machines for word in suspects), len(suspects)

    def _by_induction(self, start: int) -> bool:
        frozen, shaky = self._frozen[start], self._shaken[start] | self._stirred[start]
        hopeful = [word for word in self._suspects(start) if word not in shaky]
        if all(self._failures[frozen[word]] >= budgets.TRAP_FAILURES for word in hopeful):
            return False
        values = {word: [value] for word, value in frozen.items() if word not in shaky}
        inductive = self._step.inductive(values, hopeful)
        self._failures.update(frozen[word] for word in hopeful if word not in inductive)
        proved = [word for word in hopeful if word in inductive]
        return bool(proved) and self._judge(start, proved, values, inductive)

    def _by_abc(self, start: int) -> None:
        frozen, suspects = self._frozen[start], self._suspects(start)
        exits = [(word, cube) for word in suspects for cube in exits_of(frozen[word])]
        if not exits:
            return
        system, cubes = self._system.running_from(self._starts[start]), [cube for _, cube in exits]
        outcome = prove(system, cubes, (), Method.THOROUGH, budgets.TRAP_PROOF_SECONDS)
        if outcome.fault:
            raise JobLost(outcome.fault)
        leaving = {word for index, (word, _) in enumerate(exits) if index not in outcome.proved}
        self._excuses.update(frozen[word] for word in leaving)
        if proved := [word for word in suspects if word not in leaving]:
            self._judge(start, proved, {}, [])

    def _judge(self, start: int, proved: list[Word], values: Values, inductive: list[Word]) -> bool:
        """Record one trap for the start, unless all of its proved words are meant to stay."""
        inputs, frozen = self._runs.longest(start), self._frozen[start]
        settled = self._runs.settled(start)
        sealed = self._step.sealed(settled)
        stuck = [word for word in proved if word not in sealed]
        waiting = [word for word in proved if not stuck and self._waits_for_a_flag(word, settled, sealed)]
        if inputs is None or not (stuck or waiting):
            self._excuses.update(frozen[word] for word in proved)
            return False
        words = [word for word in stuck or waiting if word in self._controls.machines]
        # A flag that is stuck set, such as a request or a grant, says more than those that are idle.
        words = words or [word for word in stuck if frozen[word][0] > 0] or stuck
        word, states = words[0], None
        if inductive:  # Those in the circle need the fewest others.
            supports = [self._step.support(values, word, inductive) for word in words[:_COMPARED_WORDS]]
            support = min(supports, key=len)
            word, states = support[0], cube_of(bit for each in support for bit in frozen[each])
        self._known.append(Trap(frozen[word], states, start, inputs, not stuck, self._held(start)))
        return True

    def _waits_for_a_flag(self, word: Word, settled: Values, sealed: list[Word]) -> bool:
        """Whether a state machine is held by a register that some runs never set, and by no other machine."""
        if word not in self._controls.machines or word not in sealed:
            return False
        holders = self._step.support(settled, word, sealed[: sealed.index(word)])[1:]
        optional = [other for other in holders if not self._runs.all_end_alike(other)]
        return bool(optional) and set(holders).isdisjoint(self._controls.machines)
