"""How sets of lost states bear on the asserts and on each other.

Each function takes the sets in order of interest, knows them by their place, and answers for as many as
its time allows.
"""

from __future__ import annotations

import time
from collections.abc import Sequence

from start_engine.cubes import Cube
from start_engine.proof.frames import Frames
from start_engine.system import System

States = Sequence[Cube]


def implied_by_asserts(
    system: System, sets: Sequence[States], bads: Sequence[int], stuck: Sequence[int], seconds: float
) -> set[int]:
    """The sets in which every state breaks an assert: the paper's Sp ⇒ Q.

    Asserts are mostly written for a running design, so resets are taken to be off, and the `stuck` bits
    (such as a flag that says that `$past` is valid) to have their one value.
    """
    deadline = time.thread_time() + seconds
    frames = Frames(system)
    specification = frames.all_of(-frames.literal(bad) for bad in bads)
    context = {bit: frames.inside([(bit,)], 0) for bit in stuck if frames.encoded(system.literal(bit), 0)}
    implied = set()
    for index, cubes in enumerate(sets):
        if time.thread_time() > deadline:
            break
        own = {abs(bit) for cube in cubes for bit in cube}
        given = [
            frames.running(0),
            frames.inside(cubes, 0),
            *(x for b, x in context.items() if abs(b) not in own),
        ]
        if frames.solve([*given, specification]) is False and frames.solve(given):
            implied.add(index)
    return implied


def causes(system: System, sets: Sequence[States], seconds: float) -> dict[int, list[int]]:
    """For each set that can only be entered from some of the others, a minimal list of those."""
    deadline = time.thread_time() + seconds
    frames = Frames(system)
    frames.constrain(range(2))
    away = frames.selectors([-frames.inside(cubes, 0) for cubes in sets])
    found = {}
    for own, index in away.items():
        if time.thread_time() > deadline:
            break
        entered = [frames.literal(system.counted, 0), own, frames.inside(sets[index], 1)]
        if needed := frames.needed(entered, [literal for literal in away if literal != own]):
            found[index] = [away[literal] for literal in needed]
    return found


def explanations(
    system: System, sets: Sequence[States], effects: Sequence[States], seconds: float
) -> dict[int, list[int]]:
    """For each effect that needs a state of the sets in its own cycle, a minimal list of those sets."""
    deadline = time.thread_time() + seconds
    frames = Frames(system)
    away = frames.selectors([-frames.inside(cubes, 0) for cubes in sets])
    found = {}
    for index, cubes in enumerate(effects):
        if time.thread_time() > deadline:
            break
        if needed := frames.needed([frames.literal(system.counted), frames.inside(cubes, 0)], list(away)):
            found[index] = [away[literal] for literal in needed]
    return found


def can_be_entered(system: System, states: States) -> bool:
    """Whether any state outside a set, reachable or not, may have a successor in it."""
    frames = Frames(system)
    return frames.solve([-frames.inside(states, 0), frames.inside(states, 1)]) is not False
