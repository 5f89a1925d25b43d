"""The order in which a proof and a difference are looked for.

A proof guesses that paired latches are always equal, and merges them. What the change did not touch is then
the same gates on both sides, and drops out. A run that refutes a guess costs only that guess, and is a good
place from which to look for a difference in the outputs.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from start_engine.circuit.aig import FALSE, Latch
from start_engine.circuit.simulate import Bits
from start_engine.equivalence import budgets, checker
from start_engine.equivalence.abstraction import without_shared_data
from start_engine.equivalence.miter import Miter, View
from start_engine.equivalence.pair import Pair
from start_engine.equivalence.simulation import simulate
from start_engine.equivalence.witness import Witness, witness
from start_engine.errors import ToolError
from start_engine.reach.stimulus import Noise


class Result(Enum):
    EQUAL = auto()
    """In every run, whatever the undefined values are. Both sides also allow the same runs."""
    DIFFERENT = auto()
    UNSHOWABLE = auto()
    """Not equal, but no test was found: it takes an undefined value, or a run that only one side has."""
    OPEN = auto()


@dataclass(frozen=True)
class Decision:
    result: Result
    witness: Witness | None = None
    depth: int = 0
    """No run of so many cycles has an output that is defined on both sides and differs."""


def decide(pair: Pair, seconds: float, seed: int = 0) -> Decision:
    """Raises `ToolError` if ABC fails."""
    return _Search(pair, time.monotonic() + seconds, seed).run()


class _Search:
    def __init__(self, pair: Pair, deadline: float, seed: int) -> None:
        self._pair = pair
        self._deadline = deadline
        self._noise = Noise(seed)
        self._merged = pair.alike_latches
        self._reduced = Miter(pair, View.ANY, self._merged)
        self._from_power_up = np.zeros((0, self._reduced.circuit.inputs), dtype=bool)
        self._depth = 0
        self._refuted = False
        """Whether a run has shown that there is no proof."""
        self._found: Bits | None = None
        """A run in which defined outputs differ."""
        self._lead: Bits | None = None
        """The last run that made paired latches differ."""

    def run(self) -> Decision:
        if self._reduced.either == FALSE or self._rounds():
            return Decision(Result.EQUAL)
        if self._found is not None:
            return Decision(
                Result.DIFFERENT, witness(self._defined, self._found, self._depth, self._deadline)
            )
        if not self._refuted:
            return Decision(Result.OPEN, depth=self._depth)
        return self._by_our_undefined_values() or Decision(Result.UNSHOWABLE, depth=self._depth)

    def _rounds(self) -> bool:
        """Each method in turn, for ever longer. True if it ends in a proof."""
        seconds, cycles = budgets.FIRST_ROUND_SECONDS, budgets.FIRST_CYCLES
        if self._is_inductive(seconds):
            return True
        self._simulate(self._from_power_up, cycles, seconds)
        while self._is_searching:
            if self._is_inductive(seconds) or self._holds_for_any_data(2 * seconds):
                return True
            self._unroll(seconds)
            cycles = min(16 * cycles, budgets.LONGEST_RUN)
            self._simulate(self._from_power_up, cycles, seconds)
            if self._prove(seconds):
                return True
            self._unroll_after_lead(seconds)
            if self._has_no_defined_difference(seconds):
                break
            seconds *= 2
        return False

    @property
    def _is_proving(self) -> bool:
        return self._is_searching and not self._refuted

    @property
    def _is_searching(self) -> bool:
        return self._found is None and time.monotonic() < self._deadline

    def _at_most(self, seconds: float) -> float:
        return max(min(seconds, self._deadline - time.monotonic()), 0)

    @cached_property
    def _whole(self) -> Miter:
        return Miter(self._pair, View.ANY)

    @cached_property
    def _defined(self) -> Miter:
        return Miter(self._pair, View.DEFINED)

    def _simulate(self, opening: Bits, cycles: int, seconds: float) -> None:
        """Give up the guesses that random runs refute, and see whether the outputs differ."""
        if self._is_proving:
            deadline = time.monotonic() + self._at_most(seconds)
            seen = simulate(self._whole, opening, cycles, self._noise, deadline)
            if seen.run is not None:
                self._refuted, self._found = True, self._defined.until_parted(seen.run)
            elif not seen.drifted.isdisjoint(self._merged):
                self._merged = {b: a for b, a in self._merged.items() if b not in seen.drifted}
                self._reduced = Miter(self._pair, View.ANY, self._merged)
        if self._is_searching and self._refuted:
            deadline = time.monotonic() + self._at_most(seconds)
            self._found = simulate(self._defined, opening, cycles, self._noise, deadline).run

    def _is_inductive(self, seconds: float) -> bool:
        """Whether merged latches, in any state, give equal outputs and stay equal."""
        miter = self._reduced
        return self._is_proving and checker.in_no_state(miter.circuit, miter.either, self._at_most(seconds))

    def _holds_for_any_data(self, seconds: float) -> bool:
        if not self._is_proving:
            return False
        circuit, either = without_shared_data(self._reduced)
        return checker.unbounded(circuit, either, self._at_most(seconds), induction=False).proved

    def _prove(self, seconds: float) -> bool:
        """Try for as long as each failure takes a wrong guess away."""
        while self._is_proving:
            miter = self._reduced
            answer = checker.bounded(
                miter.circuit, miter.either, budgets.FIRST_CYCLES, self._at_most(seconds / 2)
            )
            if answer.run is None:
                answer = checker.unbounded(
                    miter.circuit, miter.either, self._at_most(seconds), induction=True
                )
            if answer.run is None:
                return answer.proved
            self._lead = answer.run
            self._simulate(answer.run, budgets.FIRST_CYCLES, seconds)
            if self._is_proving and self._reduced is miter:
                raise ToolError("ABC gave a run that does not show what it claimed")
        return False

    def _unroll(self, seconds: float) -> None:
        if self._is_searching:
            miter = self._defined
            answer = checker.bounded(miter.circuit, miter.parted, _frames(seconds), self._at_most(seconds))
            self._depth = max(self._depth, answer.depth)
            self._take(answer.run)

    def _unroll_after_lead(self, seconds: float) -> None:
        """A difference in the latches may need rare inputs to come out, too late to unroll from the start."""
        if not self._is_searching or self._lead is None:
            return
        miter = self._defined
        state = miter.simulator.latches_after(miter.trace(self._lead)).tolist()
        latches = tuple(
            Latch(old.next, value) for old, value in zip(miter.circuit.latches, state, strict=True)
        )
        onward = replace(miter.circuit, latches=latches)
        answer = checker.bounded(onward, miter.parted, _frames(seconds), self._at_most(seconds))
        self._take(None if answer.run is None else np.concatenate((self._lead, answer.run)))

    def _has_no_defined_difference(self, seconds: float) -> bool:
        if not self._is_searching or not self._refuted:
            return False
        miter = self._defined
        answer = checker.unbounded(miter.circuit, miter.parted, self._at_most(seconds), induction=True)
        self._take(answer.run)
        return answer.proved

    def _take(self, run: Bits | None) -> None:
        """No run is believed until it has been replayed."""
        if run is not None:
            self._found = self._defined.until_parted(run)

    def _by_our_undefined_values(self) -> Decision | None:
        """An output that was defined, and now is not, is a difference too."""
        if self._pair.ours.abstracted:
            return None
        miter, seconds = Miter(self._pair, View.EXPECTED), budgets.FIRST_ROUND_SECONDS
        deadline = time.monotonic() + seconds
        run = simulate(miter, self._from_power_up, budgets.FIRST_CYCLES, self._noise, deadline).run
        if run is None:
            claimed = checker.unbounded(miter.circuit, miter.parted, seconds, induction=False).run
            run = None if claimed is None else miter.until_parted(claimed)
        return None if run is None else Decision(Result.DIFFERENT, witness(miter, run, 0, deadline))


def _frames(seconds: float) -> int:
    return round(budgets.FRAMES_A_SECOND * seconds)
