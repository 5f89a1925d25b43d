"""Two versions of a circuit, and what in one stands for what in the other."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from start_engine.system import System


class Twins(NamedTuple):
    """The literals of one word in each version, least significant first. The narrower has zeros in front."""

    ours: tuple[int, ...]
    theirs: tuple[int, ...]


_NOTHING = Twins((), ())


@dataclass(frozen=True, eq=False)
class Side:
    system: System
    undefined: frozenset[int] = frozenset()
    """The inputs that no test can drive. Each may be anything, whatever the other side's are."""
    unconnected: frozenset[int] = frozenset()
    """The inputs that only this side has. A proof covers all their values, and a run holds them at 0."""
    unset: frozenset[int] = frozenset()
    """The latches that power up at a value in the model, which a test cannot give them."""
    abstracted: bool = False
    """Whether some undefined inputs stand for logic that was left out, and so cannot really be anything."""


@dataclass(frozen=True, eq=False)
class Pair:
    ours: Side
    theirs: Side
    outputs: tuple[Twins, ...]
    """What must be equal in each counted cycle."""
    inputs: dict[int, int]
    """Our input for each of theirs that is driven with it."""
    applied: Twins = _NOTHING
    """What those inputs come to behind a forced reset or clock. Only runs in which they agree compare."""
    latches: dict[int, int] = field(default_factory=dict)
    """Our latch for some of theirs, one for one. If both may power up at either value, it is the same one.

    Beyond that they are guesses, which make a proof fast where they hold.
    """
    registers: tuple[Twins, ...] = ()
    """Words that may differ. They tell where a difference began."""

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.ours, self.theirs

    @property
    def alike_latches(self) -> dict[int, int]:
        """The paired latches that power up equal."""
        ours, theirs = (side.system.circuit.latches for side in self.sides)
        return {b: a for b, a in self.latches.items() if ours[a].reset == theirs[b].reset}
