"""A variant of a system that has a signal for each goal, and counts every cycle from power-up."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from start_engine.circuit.aig import FALSE, TRUE, Builder, Latch
from start_engine.cubes import Cube
from start_engine.system import System


class Goal(NamedTuple):
    """Some literals are all true in one cycle, after a cycle in which another was."""

    literals: tuple[int, ...]
    after: int = TRUE


class Watching(NamedTuple):
    system: System
    """Its inputs and its first latches are the original's."""
    cubes: dict[Goal, Cube]
    """The same for each variant that is made of the same goals."""

    def literal(self, goal: Goal) -> int:
        return self.system.literal(self.cubes[goal][0])


def watching(
    system: System, goals: Iterable[Goal], zeros: Collection[int], *, from_zero: bool = False
) -> Watching:
    """The inputs with the indexes `zeros` are held at 0. With `from_zero`, unset latches start so."""
    old, listed = system.circuit, list(dict.fromkeys(goals))
    remembered = list(dict.fromkeys(goal.after for goal in listed if goal.after != TRUE))
    builder = Builder(old.inputs, len(old.latches) + len(remembered))
    image = {variable: 2 * variable for variable in range(old.first_gate)}
    image |= {1 + index: FALSE for index in zeros}
    roots = [*system.state, *system.events, *old.constraints, *(latch.next for latch in old.latches)]
    roots += [system.counted, *remembered, *(literal for goal in listed for literal in goal.literals)]
    needed = old.cone(roots, across_latches=False)
    builder.copy(old, sorted(variable for variable in needed if variable >= old.first_gate), image)

    def copied(literal: int) -> int:
        return image[literal >> 1] ^ (literal & 1)

    latches = [
        Latch(copied(each.next), bool(each.reset) if from_zero else each.reset) for each in old.latches
    ]
    has_been = {TRUE: TRUE}
    for literal in remembered:  # Such a latch changes only once, so it hinders no jump over a timer.
        has_been[literal] = builder.latch(len(latches))
        latches.append(Latch(builder.any_of((has_been[literal], copied(literal))), False))
    signals = [builder.all_of((has_been[goal.after], *map(copied, goal.literals))) for goal in listed]
    variant = System(
        builder.finish(latches, constraints=map(copied, old.constraints)),
        tuple(map(copied, system.state)),
        system.words,
        resets=system.resets,
        buses=system.buses,
        undefined=system.undefined,
        events=tuple(map(copied, system.events)),
        storage=frozenset(image[variable] >> 1 for variable in system.storage if variable in image),
        signals=tuple((signal,) for signal in signals),
        past_reset=copied(system.counted),
    )
    return Watching(variant, {goal: (bit,) for bit, goal in enumerate(listed, len(system.state) + 1)})
