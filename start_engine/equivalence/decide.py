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
from random import Random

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
        self._patience = (deadline - time.monotonic()) / 3
        self._seeds = Random(seed)
        self._merged = pair.alike_latches
        self._reduced = Miter(pair, View.ANY, self._merged)
        self._from_power_up = np.zeros((0, self._reduced.circuit.inputs), dtype=bool)
        self._depth = 0
        self._refutation: Bits | None = None
        """A run that shows that there is no proof."""
        self._found: Bits | None = None
        """A run in which defined outputs differ."""

    def run(self) -> Decision:
        if self._reduced.either == FALSE or self._rounds():
            return Decision(Result.EQUAL)
        if self._found is not None:
            return Decision(
                Result.DIFFERENT, witness(self._defined, self._found, self._depth, self._patience)
            )
        if self._refutation is None:
            return Decision(Result.OPEN, depth=self._depth)
        found = self._without_a_sure_test(self._refutation)
        return Decision(Result.DIFFERENT, found) if found else Decision(Result.UNSHOWABLE, depth=self._depth)

    def _rounds(self) -> bool:
        """Each method in turn, for ever longer. True if it ends in a proof."""
        seconds = budgets.FIRST_ROUND_SECONDS
        while self._is_searching:
            if self._is_inductive(seconds):
                return True
            cycles = min(round(budgets.CYCLES_A_SECOND * seconds), budgets.LONGEST_RUN)
            has_learnt = self._simulate(self._from_power_up, cycles, seconds)
            if (has_learnt and self._is_inductive(seconds)) or self._holds_for_any_data(2 * seconds):
                return True
            self._unroll(self._from_power_up, seconds)
            if self._prove(seconds):
                return True
            if self._has_no_defined_difference(seconds):
                break
            seconds *= 2
        return False

    @property
    def _is_proving(self) -> bool:
        return self._is_searching and self._refutation is None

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

    def _simulate(self, opening: Bits, cycles: int, seconds: float) -> bool:
        """See whether the outputs differ. True if random runs have refuted some guesses, which then go."""
        if self._is_proving:
            deadline = time.monotonic() + self._at_most(seconds)
            seen = simulate(self._whole, opening, cycles, self._seeds.getrandbits(32), deadline)
            if seen.run is not None:
                self._refutation, self._found = seen.run, self._defined.until_parted(seen.run)
            elif not seen.drifted.isdisjoint(self._merged):
                self._merged = {b: a for b, a in self._merged.items() if b not in seen.drifted}
                self._reduced = Miter(self._pair, View.ANY, self._merged)
                return True
        if self._is_searching and self._refutation is not None:
            deadline = time.monotonic() + self._at_most(seconds)
            self._found = simulate(self._defined, opening, cycles, self._seeds.getrandbits(32), deadline).run
        return False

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
        has_followed = False
        while self._is_proving:
            circuit, either = self._reduced.circuit, self._reduced.either
            answer = checker.bounded(circuit, either, budgets.FEW_CYCLES, self._at_most(seconds / 2))
            if answer.run is None:
                answer = checker.unbounded(circuit, either, self._at_most(seconds), induction=True)
            if answer.run is None:
                return answer.proved
            if not self._simulate(answer.run, budgets.FEW_CYCLES, seconds) and self._is_proving:
                raise ToolError("ABC gave a run that does not show what it claimed")
            if not has_followed:  # Latches that differ may need rare inputs to show in an output.
                self._unroll(answer.run, seconds)
                has_followed = True
        return False

    def _unroll(self, opening: Bits, seconds: float) -> None:
        """Look for the shortest way from the end of an opening to a difference."""
        if not self._is_searching:
            return
        miter, circuit = self._defined, self._defined.circuit
        if len(opening):
            following = [latch.next for latch in circuit.latches]
            state = miter.replay(opening, following)[-1].tolist()
            circuit = replace(circuit, latches=tuple(map(Latch, following, state)))
        frames = round(budgets.FRAMES_A_SECOND * seconds)
        answer = checker.bounded(circuit, miter.parted, frames, self._at_most(seconds))
        self._depth = self._depth if len(opening) else max(self._depth, answer.depth)
        self._take(None if answer.run is None else np.concatenate((opening, answer.run)))

    def _has_no_defined_difference(self, seconds: float) -> bool:
        if not self._is_searching or self._refutation is None:
            return False
        miter = self._defined
        answer = checker.unbounded(miter.circuit, miter.parted, self._at_most(seconds), induction=True)
        self._take(answer.run)
        return answer.proved

    def _take(self, run: Bits | None) -> None:
        """No run is believed until it has been replayed."""
        if run is not None:
            self._found = self._defined.until_parted(run)

    def _without_a_sure_test(self, refutation: Bits) -> Witness | None:
        """It is a difference too if it needs the model's power-up values, or if our output is undefined."""
        views = [View.MODELLED] * any(side.unset for side in self._pair.sides)
        views += [View.EXPECTED] * (not self._pair.ours.abstracted)
        seconds = budgets.FIRST_ROUND_SECONDS
        for miter in (Miter(self._pair, view) for view in views):
            run = miter.until_parted(refutation)
            if run is None:
                claimed = checker.unbounded(miter.circuit, miter.parted, seconds, induction=False).run
                run = None if claimed is None else miter.until_parted(claimed)
            if run is not None:
                return witness(miter, run, 0, self._patience)
        return None
