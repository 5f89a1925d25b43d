"""The largest inductive part of some guesses, found as in Flanagan and Leino's Houdini."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Sequence

from start_engine.certify.claims import Never
from start_engine.circuit.aig import Circuit
from start_engine.proof.frames import Frames
from start_engine.system import System


class Induction:
    """What is `held` is true at power-up, and in each cycle after one in which all of it was.

    The circuit's constraints are assumed in both cycles. A question that is too hard counts as a failure.
    """

    def __init__(self, circuit: Circuit) -> None:
        system = System(circuit, (), ())
        self._first, self._step = _Cycles(Frames.from_power_up(system), 1), _Cycles(Frames(system), 2)
        self.held: dict[Never, None] = {}

    def extend(self, guesses: Iterable[Never], deadline: float) -> None:
        """Hold as many more as can be. The deadline is on the clock of `time.thread_time`."""
        new = [guess for guess in dict.fromkeys(guesses) if guess not in self.held]
        self.held |= dict.fromkeys(
            self._step.survivors(self._first.survivors(new, (), deadline), self.held, deadline)
        )

    def support(self, wanted: Iterable[Never], deadline: float) -> list[Never]:
        """Some that are held, and few others, such that these are inductive by themselves."""
        needed = dict.fromkeys(wanted)
        unexplained = list(needed)
        while unexplained:
            reasons = self._step.reasons(unexplained, self.held) if time.thread_time() < deadline else None
            if reasons is None:
                return list(self.held)
            unexplained = [reason for reason in reasons if reason not in needed]
            needed |= dict.fromkeys(unexplained)
        return list(needed)


class _Cycles:
    """One cycle or two. Guesses are tested in the last, and assumed in the one before, if there is one."""

    def __init__(self, frames: Frames, count: int) -> None:
        frames.constrain(range(count))
        self._frames = frames
        self._last = count - 1
        self._breaches: dict[tuple[Never, int], int] = {}

    def survivors(self, guesses: Sequence[Never], held: Iterable[Never], deadline: float) -> list[Never]:
        """The most guesses of which none can be the first to break. There are none if time runs out."""
        alive = {guess: self._breach(guess, self._last) for guess in guesses}
        given = self._assumed(held)
        pending = [list(alive)]
        while pending:
            if time.thread_time() > deadline:
                return []
            batch = pending.pop()
            answer = self._can_break([alive[guess] for guess in batch], [*given, *self._assumed(alive)])
            if answer is None and len(batch) > 1:
                pending += batch[len(batch) // 2 :], batch[: len(batch) // 2]
            elif answer is not False:
                broken = self._frames.model() if answer else {alive[batch[0]]}
                alive = {guess: breach for guess, breach in alive.items() if breach not in broken}
                pending = [list(alive)]
        return list(alive)

    def reasons(self, guesses: Iterable[Never], held: Collection[Never]) -> list[Never] | None:
        """Those of `held` that keep the guesses from breaking, unless that is too hard to tell."""
        assumed = dict(zip(self._assumed(held), held, strict=True))
        if self._can_break([self._breach(guess, self._last) for guess in guesses], assumed) is not False:
            return None
        core = self._frames.core()
        return [guess for literal, guess in assumed.items() if literal in core]

    def _can_break(self, breaches: Sequence[int], assumed: Iterable[int]) -> bool | None:
        frames = self._frames
        asked = frames.fresh()
        frames.clauses.append((-asked, *breaches))
        answer = frames.solve([*assumed, asked])
        frames.clauses.append((-asked,))
        return answer

    def _assumed(self, guesses: Iterable[Never]) -> list[int]:
        return [-self._breach(guess, 0) for guess in guesses] if self._last else []

    def _breach(self, guess: Never, frame: int) -> int:
        if (guess, frame) not in self._breaches:
            frames = self._frames
            self._breaches[guess, frame] = frames.all_of(frames.literal(each, frame) for each in guess)
        return self._breaches[guess, frame]
