"""The C++ kernel, from `kernel/bindings.cpp`. The headers beside that file say what each field means."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Rows = NDArray[np.uint64]
_Numbers = Sequence[int]
_Hold = tuple[int, int, int]

LANES: int

class Netlist:
    def __init__(
        self, inputs: int, following: _Numbers, gates: NDArray[np.int64], registers: Sequence[_Numbers], /
    ) -> None: ...

class Environment:
    def __init__(
        self,
        driven: _Numbers,
        sources: _Numbers,
        constraints: _Numbers,
        constrained: Sequence[_Numbers],
        resets: _Numbers,
        buses: Sequence[_Numbers],
        /,
    ) -> None: ...

class Outlook:
    def __init__(
        self, watched: _Numbers, counted: int, resets: _Numbers, words: Sequence[_Numbers], registers: int, /
    ) -> None: ...

class Plan:
    def __init__(
        self,
        start: _Rows,
        inputs: _Rows,
        moved: _Rows,
        scripted: int,
        holds: Sequence[_Hold],
        effort: int,
        obeys: bool = False,
        may_reset: bool = False,
        seed: int = 0,
        stretch: int = 1,
        waiters: int = 0,
    ) -> None: ...

class Wishes:
    def __init__(
        self,
        unseen: _Numbers,
        rare: _Numbers,
        stops: _Numbers,
        stops_at_cubes: bool,
        tallied: Sequence[tuple[int, int, int]],
        seen: bytes,
        peaks: Sequence[tuple[int, int]],
        cubes: Sequence[_Numbers],
        script_end: int,
        traces: int,
        fill_every: int,
        most: int,
    ) -> None: ...

def record(
    netlist: Netlist,
    environment: Environment,
    plan: Plan,
    literals: _Numbers,
    values: _Rows,
    merged: bool = False,
) -> None: ...
def explore(
    netlist: Netlist, environment: Environment, plan: Plan, outlook: Outlook, wishes: Wishes, /
) -> tuple[bytes, bytes, bytes, list[int], list[int], list[tuple[int, int]], list[_Hold]]:
    """The kept table, its valid samples and their places; the frontier; new values; peaks; holds."""
