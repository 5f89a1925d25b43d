"""What a certificate speaks of. A claim may be about any gates and inputs, where a cube is about words."""

from __future__ import annotations

from collections.abc import Iterable

from start_engine.circuit.aig import FALSE, TRUE
from start_engine.cubes import Cube
from start_engine.system import System

Never = tuple[int, ...]
"""Literals of a circuit that are never all true in one cycle, ascending. Its negation is a clause."""


def never(literals: Iterable[int]) -> Never:
    wanted = set(literals) - {TRUE}
    is_absurd = FALSE in wanted or any(literal ^ 1 in wanted for literal in wanted)
    return (FALSE,) if is_absurd else tuple(sorted(wanted))


def never_counted(system: System, cube: Cube) -> Never:
    """That a cube is unreachable."""
    return never((system.counted, *map(system.literal, cube)))
