"""What one SAT question each can tell of conditions, before ABC is asked whether they are reached."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import NamedTuple

from start_engine.proof.covers import misses_at_first
from start_engine.proof.frames import Frames
from start_engine.system import System


class Screened(NamedTuple):
    impossible: list[int]
    """The conditions that are false in every state and for all inputs."""
    late: list[int]
    """Of the others, those that are proved false in the cycles that do not count."""


def screen(system: System, conditions: Sequence[int], reset_steps: int, seconds: float) -> Screened:
    deadline = time.thread_time() + seconds
    frames, opening, found = Frames(system), Frames.from_power_up(system), Screened([], [])
    for condition in conditions:
        if time.thread_time() < deadline and frames.solve([frames.literal(condition)]) is False:
            found.impossible.append(condition)
        elif misses_at_first(opening, condition, reset_steps, deadline):
            found.late.append(condition)
    return found
