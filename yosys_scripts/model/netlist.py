"""What lowering a module yields: logic, the things that hold state, and a trace of where each came from."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from yosys_scripts import limits
from yosys_scripts.model.graph import FALSE, TRUE, Graph, Word
from yosys_scripts.model.names import Namer
from yosys_scripts.reading.rtlil import Case, Cell, Memory, Module, Signal, Switch
from yosys_scripts.source.syntax import OURS
from yosys_scripts.source.unit import Unit
from yosys_scripts.verilog import base_name


@dataclass(slots=True)
class Write:
    """Bits that are stored when `clock` rises, or in every step if there is none."""

    clock: int | None
    enables: Word
    data: Word
    writer: int = 0
    """Of two writes to one bit at once, the later wins if they have one writer. Otherwise they race."""


@dataclass(slots=True)
class Override:
    """Bits that show at once and are then kept: an asynchronous reset, or an open latch."""

    enables: Word
    data: Word


@dataclass(slots=True)
class Store:
    """Bits that hold state: flip-flops, latches or a memory word."""

    nets: Word
    """The value that the rest of the design sees."""
    held: Word
    """The leaves that carry the value over from the step before."""
    source: str
    writes: list[Write] = field(default_factory=list)
    overrides: list[Override] = field(default_factory=list)
    """The first has priority."""


@dataclass(slots=True)
class Check:
    """An assert, assume or cover. It has no triggers if it is not in a clocked block."""

    flavor: str
    name: str
    source: str
    enable: int
    holds: int
    triggers: Word


@dataclass(slots=True)
class Arm:
    """An arm of an `if` or `case`."""

    switch: Switch
    case: Case
    matches: int
    taken: int
    parent: Arm | None
    clocked: bool
    entered: int
    """Whether its `if` or `case` runs."""


@dataclass(slots=True)
class Copy:
    """Bits that pass unchanged from `value` to `target` when `condition` holds."""

    target: Signal
    value: Signal
    source: str = ""
    """The text around the assignment."""
    arm: Arm | None = None
    condition: int = TRUE


class Access(NamedTuple):
    """A read or a write by an index."""

    source: str
    address: Word
    outside: int
    """Whether the index is out of range. For a write, whether that is so while it is enabled."""
    size: str
    """In words, such as `6 bits`."""
    result: Signal
    """Empty for a write."""


class State(NamedTuple):
    """A latch of the model. Its initial value is None if it has none."""

    next: int
    initial: int | None


@dataclass
class Netlist:
    module: Module
    unit: Unit
    namer: Namer
    graph: Graph
    first_step: int
    stores: list[Store] = field(default_factory=list)
    words: list[tuple[Memory, int, Store]] = field(default_factory=list)
    """The stores that are memory words, with their addresses."""
    initial: dict[int, int] = field(default_factory=dict)
    """The value that a net is given at time zero."""
    arbitrary: set[int] = field(default_factory=set)
    """The nets that start with any value, as by `initial r = $random`."""
    checks: list[Check] = field(default_factory=list)
    states: dict[int, State] = field(default_factory=dict)
    asynchronous: Word = field(default_factory=list)
    """The conditions of asynchronous resets."""
    arms: list[Arm] = field(default_factory=list)
    copies: list[Copy] = field(default_factory=list)
    accesses: list[Access] = field(default_factory=list)
    """Those of memories."""
    operators: list[Cell] = field(default_factory=list)
    boxed: set[int] = field(default_factory=set)
    """The nets of black boxes and on their ports."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add_store(self, nets: Word, source: str) -> Store:
        self.stores.append(Store(nets, self.graph.leaves(len(nets)), source))
        return self.stores[-1]

    @cached_property
    def held(self) -> dict[int, int]:
        """The leaf behind each net of a store. Lowering must be over."""
        return {net: leaf for store in self.stores for net, leaf in zip(store.nets, store.held, strict=True)}

    def make_room(self, nodes: int, source: str) -> None:
        """Refuse the design before this many more nodes are made, if they would be too many."""
        limits.check_nodes(len(self.graph.nodes) + nodes, lambda: self.unit.place(source))

    def delay(self, literal: int) -> int:
        """A latch of our own that starts at 0."""
        leaf = self.graph.leaf()
        self.states[leaf] = State(literal, FALSE)
        return leaf

    def is_blocking(self, store: Store) -> bool:
        """Whether its block assigns it with `=`."""
        name = self.name_of(store.nets[0])
        return name is not None and base_name(name) in self.unit.assigned_at_once(store.source)

    def name_of(self, literal: int) -> str | None:
        """The designer's name for a net's signal, if there is one."""
        name = self.module.wire_of(literal).name if self.module.is_net(literal) else "$"
        return name[1:] if is_declared(name) else None


def is_declared(name: str) -> bool:
    """Whether an RTLIL name is the designer's, and not a helper's or a function's local variable."""
    return name[0] == "\\" and "$func$" not in name and ".$" not in name and OURS not in name
