"""What has become of each candidate."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from start_engine.cubes import Cube, CubeIndex
from start_engine.reach.samples import Samples

Origin = Literal["pqe", "sweep", "reference"]


@dataclass
class Candidate:
    origin: Origin
    attempts: int = 0
    depth: int = 0
    """It is not reached in so many cycles from power-up."""
    busy: bool = False
    tried: bool = False
    """Whether an attempt that could have proved it has run its course."""
    fault: str | None = None
    """Why an attempt was lost, if one was."""


class Ledger:
    """A cube is proved unreachable, still open, or refuted by a state in the pool and forgotten."""

    def __init__(self, pool: Samples) -> None:
        self.pool = pool
        self.proved: dict[Cube, Origin] = {}
        self.open: dict[Cube, Candidate] = {}
        self.refuted = 0
        self.swept: set[Cube] = set()
        """What the sweep has proposed, whoever proved it. Only this is the same for every seed."""
        self.enabling: dict[int, list[Cube]] = {}
        """The states that each condition waits for, of those that simulation never made true."""
        self._index = CubeIndex()

    def is_lost(self, cube: Cube) -> bool:
        """Whether the cube lies inside a proved one."""
        return self._index.contains(cube)

    def admit(self, cubes: Iterable[Cube], origin: Origin) -> list[Cube]:
        """Open the cubes that are not yet known in any way, and return them."""
        unseen = [cube for cube in dict.fromkeys(cubes) if not self.pool.where(cube)]
        if origin == "sweep":
            self.swept.update(unseen)
        new = [cube for cube in unseen if cube not in self.open and not self.is_lost(cube)]
        self.open |= {cube: Candidate(origin) for cube in new}
        return new

    def still_open(self, cubes: Iterable[Cube]) -> list[Cube]:
        """Close those of the cubes that the pool or a wider proof has settled, and return the rest."""
        listed = [cube for cube in cubes if cube in self.open]
        for cube in listed:
            if self.pool.where(cube):
                self.refuted += 1
                self.swept.discard(cube)
                del self.open[cube]
            elif self.is_lost(cube):
                del self.open[cube]
        return [cube for cube in listed if cube in self.open]

    def watched(self, most: int) -> list[Cube]:
        """The open cubes that simulation is to look for: the oldest and the newest, if there are too many."""
        cubes = list(self.open)
        del cubes[most // 2 : -most // 2]
        return sorted(self.still_open(cubes))

    def record_proof(self, cube: Cube, origin: Origin) -> None:
        self.open.pop(cube, None)
        if not self.is_lost(cube):
            self.proved[cube] = origin
            self._index.add(cube)
