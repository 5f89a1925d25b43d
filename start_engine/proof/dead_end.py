"""Whether the constraints end every run. All that lies beyond that cycle would be proved unreachable."""

from __future__ import annotations

import time
from typing import NamedTuple

from start_engine.proof.frames import Frames
from start_engine.system import System

_MOST_CYCLES = 4096
"""A counter with no inputs unrolls this far in a fraction of a second."""
_MOST_GATES = 2_000_000
"""In all cycles together. One constraint can pull in its whole cone at once, with no look at the clock."""
_MOST_LOOP_GATES = 100_000
"""Looking for a loop only saves time, so it must not cost much."""


class DeadEnd(NamedTuple):
    cycles: int
    """The length of the longest run."""
    constraints: list[int]
    """The places of a minimal set of constraints that no run keeps for longer."""


def dead_end(system: System, seconds: float) -> DeadEnd | None:
    """None if some run goes on for ever, or for as far as there was time to look."""
    deadline = time.thread_time() + seconds
    circuit, frames = system.circuit, Frames.from_power_up(system)
    cone = circuit.cone(circuit.constraints, across_latches=True)
    latches = [literal for literal in circuit.latch_literals if literal >> 1 in cone]

    def repeats(cycle: int, earlier: int) -> int:
        pairs = ((frames.literal(latch, cycle), frames.literal(latch, earlier)) for latch in latches)
        return frames.all_of(-frames.differ(*pair) for pair in pairs)

    most_cycles = min(_MOST_CYCLES, _MOST_GATES // (len(cone) + 1))
    alive = [frames.all_of(())]  # By length, whether a run keeps the constraints for so long.
    possible = 0
    while possible < most_cycles and time.thread_time() < deadline:
        length = min(max(1, 2 * possible), most_cycles)
        while len(alive) <= length and time.thread_time() < deadline:
            holding = [frames.literal(constraint, len(alive) - 1) for constraint in circuit.constraints]
            alive.append(frames.all_of([alive[-1], *holding]))
        length = len(alive) - 1
        answer = frames.solve([alive[length]])
        if answer is False:
            return _narrow_down(frames, alive, possible)
        may_loop = length > possible and length * len(cone) <= _MOST_LOOP_GATES
        if answer is None or (may_loop and frames.solve([alive[length], repeats(length, possible)])):
            return None
        possible = length
    return None


def _narrow_down(frames: Frames, alive: list[int], possible: int) -> DeadEnd:
    """Some run has the length `possible`, and none is as long as the last of `alive`."""
    impossible = len(alive) - 1
    while impossible - possible > 1:
        middle = (possible + impossible) // 2
        if frames.solve([alive[middle]]) is False:
            impossible = middle
        else:
            possible = middle
    selectors = frames.constraint_selectors(range(impossible))
    return DeadEnd(possible, [selectors[each] for each in frames.needed([], list(selectors)) or selectors])
