"""The arms and blocks of the source, and each way by which the code comes to one."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from yosys_scripts.sites import Form
from yosys_scripts.source.elaboration import Symbol
from yosys_scripts.source.syntax import Node
from yosys_scripts.source.unit import Span


class Level(NamedTuple):
    """One bit of a signal at one value. For an edge, it is the value that follows."""

    signal: Symbol
    select: str
    is_high: bool


@dataclass(eq=False)
class Procedure:
    """One copy of a block or a continuous assignment."""

    edges: list[Level | None] = field(default_factory=list)
    """None for one that is not of a plain signal."""
    resets: list[Level] = field(default_factory=list)
    """The edges that the block tests."""
    runs_once: bool = False


class How(Enum):
    """How a copy of a part depends on the code around it."""

    ALWAYS = auto()
    PERHAPS = auto()
    """In some way that is not followed."""
    BY_LOGIC = auto()
    BY_RESET = auto()


@dataclass(eq=False)
class Choice:
    """An `if`, a `case` or a `?:` of one instance."""

    instance: str
    node: Node
    copies: int = 0
    live: int = 0
    """The copies that constants do not keep from running."""
    open: int = 0
    """Those of them that constants do not decide either."""
    is_counted: bool = True
    """False in a loop whose rounds are not known."""
    may_be_folded: bool = False
    """Whether even Yosys's own reader may drop a copy: in a subroutine, or beside an asynchronous reset."""


@dataclass(eq=False)
class Part:
    instance: str
    form: Form
    place: Span
    condition: str = ""
    choice: Choice | None = None
    body: Node | None = None
    """For a case's item, which tells the readers' arms apart."""
    visits: list[Visit] = field(default_factory=list)
    ruled_out: str = ""
    """Why a copy has no visit."""
    jumps: bool = False
    """Whether it holds a `return`, `break`, `continue` or `disable`."""


@dataclass(eq=False)
class Visit:
    """One copy of a part that may run."""

    part: Part | None
    procedure: Procedure
    outer: Visit | None = None
    how: How = How.ALWAYS
    level: Level | None = None
    """What `BY_RESET` waits for."""
    is_guarded: bool = False
    """Whether it is in a call that a simulator may skip, though the readers do not."""
