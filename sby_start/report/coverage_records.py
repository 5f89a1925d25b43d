"""What a hunt has to say of a simulation's coverage. `report.json` holds these records field for field."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

HoleStatus = Literal["unreachable", "reachable", "undecided"]
HOLE_STATUSES: tuple[HoleStatus, ...] = get_args(HoleStatus)


@dataclass(frozen=True)
class Hole:
    """A point that no simulation hit."""

    source: str
    """`file:line`."""
    kind: str
    """Verilator's: `line`, `branch`, `toggle`, `expr`, `user` and so on."""
    status: HoleStatus
    testbench: str | None = None
    """For a reachable one, a test that hits it, relative to the report's folder."""
    reason: str = ""
    """Why it is unreachable or undecided, in a phrase."""
    name: str = ""
    """Verilator's, such as `else` or `count[3]:0->1`. So are the next three."""
    column: int = 0
    module: str = ""
    hierarchy: str = ""
    """Below the design's top. A `*` stands for several instances."""
    instances: tuple[str, ...] = ()
    """Those that it stands for. The top's path is empty."""
    place: tuple[int, int] | None = None
    """The line and column of its arm in the saved symbols, if it is told from the others on its line."""
    depth: int | None = None
    """For an undecided one, the cycles from power-up in which no test can hit it."""
    certified: bool = False
    """Whether the folder's certificate proves it unreachable."""


@dataclass(frozen=True)
class Score:
    """The design's points of one kind."""

    kind: str
    points: int
    hit: int
    unreachable: int
    reachable: int


@dataclass(frozen=True)
class CoverageTest:
    testbench: str
    cycles: int
    holes: int
    """Those that name it as their test."""


@dataclass(frozen=True)
class CoverageSummary:
    files: tuple[str, ...]
    scopes: tuple[str, ...]
    """Where the design is in their testbenches."""
    scores: tuple[Score, ...]
    outside: int
    """The points of the testbenches themselves, which are passed over."""
    data_file: str
    """The points that are not unreachable, in Verilator's format, relative to the report's folder."""
    lcov_file: str
    tests: tuple[CoverageTest, ...] = ()
    contradictions: tuple[Hole, ...] = ()
    """Points that were hit, though the model proves them unreachable. With any, nothing is excluded."""
