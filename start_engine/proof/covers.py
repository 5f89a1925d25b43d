"""Which sets of lost states keep a cover from being hit.

A cover is blocked if no run hits it in any cycle, those of the opening reset too. The proof has two
parts. A window of counted cycles that avoids the sets cannot end in a hit. The cycles that come before the
end of the first such window are unrolled from power-up.
"""

from __future__ import annotations

import time
from collections.abc import Sequence

from start_engine.proof.frames import Frames
from start_engine.proof.relate import States
from start_engine.system import System

_LONGEST_WINDOW = 34
"""Enough for `$past(x, 32)`."""


def blockers(
    system: System, sets: Sequence[States], covers: Sequence[int], reset_steps: int, seconds: float
) -> dict[int, list[int]]:
    """For each cover that the sets are proved to block, a minimal list of them that favours the first.

    The sets must be unreachable, and cycles count from `reset_steps` on. Both lists are known by place.
    """
    deadline = time.thread_time() + seconds
    windows: dict[int, _Window] = {}
    registers = system.circuit.cone(system.state, across_latches=False)
    found: dict[int, list[int]] = {}
    for index, cover in enumerate(covers):
        # Two cycles come first, since they show the cause of a lost state as well as the state.
        for length in (2, 1, *range(3, _reach_into_past(system, cover, registers) + 1)):
            if time.thread_time() > deadline:
                return found
            if length not in windows:
                windows[length] = _Window(system, sets, length)
            if blamed := windows[length].blame(cover):
                if misses_at_first(Frames.from_power_up(system), cover, reset_steps + length - 1, deadline):
                    found[index] = blamed
                break
    return found


class _Window:
    """Some counted cycles in a row, from any state."""

    def __init__(self, system: System, sets: Sequence[States], length: int) -> None:
        self._frames = frames = Frames(system)
        self._last = length - 1
        cycles = range(length)
        self._counted = frames.all_of(frames.literal(system.counted, cycle) for cycle in cycles)
        self._away = frames.selectors([frames.all_of(-frames.inside(s, c) for c in cycles) for s in sets])
        self._assumptions = list(frames.constraint_selectors(cycles))

    def blame(self, cover: int) -> list[int]:
        """The sets without which the last cycle could hit the cover. Empty if it can anyway, or never can."""
        frames, away = self._frames, list(self._away)
        hit = [self._counted, frames.literal(cover, self._last)]
        needed = frames.needed([*hit, *self._assumptions], away)
        if needed == []:  # An assumption forbids the hit outright. The states that it loses may do so too.
            assumptions = frames.needed([*hit, *away], self._assumptions)
            needed = None if assumptions is None else frames.needed([*hit, *assumptions], away)
        return [self._away[selector] for selector in needed or ()]


def _reach_into_past(system: System, cover: int, registers: set[int]) -> int:
    """How many cycles a cover sees through latches that are no part of the state, as `$past` makes them."""
    circuit = system.circuit
    roots, seen = [cover], set(registers)
    for length in range(1, _LONGEST_WINDOW):
        cone = circuit.cone(roots, across_latches=False) - seen
        seen |= cone
        latches = [v - circuit.first_latch for v in cone if circuit.first_latch <= v < circuit.first_gate]
        if not latches:
            return length
        roots = [circuit.latches[latch].next for latch in latches]
    return _LONGEST_WINDOW


def misses_at_first(frames: Frames, cover: int, cycles: int, deadline: float) -> bool:
    """Whether it is proved that no run hits the cover in its first cycles. The frames start at power-up."""
    lawful: list[int] = []
    for cycle in range(cycles):
        lawful += (frames.literal(constraint, cycle) for constraint in frames.circuit.constraints)
        if (
            time.thread_time() > deadline
            or frames.solve([*lawful, frames.literal(cover, cycle)]) is not False
        ):
            return False
    return True
