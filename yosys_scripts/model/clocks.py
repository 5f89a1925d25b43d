"""Decide what a step of the model is, and when each clock ticks.

If every register is clocked by the same edge of one signal, a step is a clock cycle. Otherwise each
clock input has a level, and may change it as any step ends. An edge that this change causes is *early*:
it stores the data of the step that is ending. An edge caused by a register or a data input is *late*:
as in a simulator, it sees the new values of whatever changed before it. A register that is assigned with
`=` changes before all the others, so its edges count as those of its own clock do.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from yosys_scripts.design import DesignError
from yosys_scripts.model.graph import FALSE, TRUE, Rewriter, Substitution, Word
from yosys_scripts.model.netlist import Netlist, Store, Write

_CLOCK_NAME = re.compile(r"cl(oc)?k|sck|tck", re.IGNORECASE)


@dataclass
class Clocking:
    sources: Word = field(default_factory=list)
    """The leaves that clocks come from: top-level inputs, or undriven nets."""
    multiclock: bool = False
    falling_edge: bool = False
    next_levels: dict[int, int] = field(default_factory=dict)
    """With `multiclock`, the leaf for the level that each source takes as the step ends."""
    early: dict[int | None, int] = field(default_factory=lambda: {None: TRUE})
    """For each write's clock, whether it ticks as the step ends."""
    late: dict[int | None, tuple[int, Rewriter]] = field(default_factory=dict)
    """Whether a derived clock has just ticked, and the view of the logic that its registers had then."""
    blurred: dict[int | None, Substitution] = field(default_factory=dict)
    """The logic at an early edge, if it reads a clock as data. One that moves just then has either level."""

    def sampled(self, write: Write) -> Write:
        """The write as an early edge of its clock sees it."""
        view = self.blurred.get(write.clock)
        if view is None:
            return write
        return Write(
            write.clock, list(map(view.apply, write.enables)), list(map(view.apply, write.data)), write.writer
        )


def plan_clocks(netlist: Netlist, multiclock: bool, resets: Collection[int]) -> Clocking:
    """Latches must have been driven, and flip-flops not yet."""
    graph = netlist.graph
    plain = Rewriter(graph)
    used = [write.clock for store in netlist.stores for write in store.writes]
    used += [trigger for check in netlist.checks for trigger in check.triggers]
    clocks = {clock: plain.rewrite(clock) for clock in dict.fromkeys(used) if clock is not None}
    edges = [edge for edge in dict.fromkeys(clocks.values()) if edge > TRUE]
    others = {bit for store in netlist.stores for bit in (*store.nets, *store.held)} | netlist.states.keys()
    others |= set(resets)
    direct = [edge & ~1 for edge in edges if graph.nodes[edge >> 1] is None and edge & ~1 not in others]
    gates = {
        enable for store in netlist.stores for override in store.overrides for enable in override.enables
    }
    gating = set(graph.support(plain.word(gates)))
    if not multiclock and len(edges) == len(direct) <= 1 and gating.isdisjoint(direct):
        clocking = Clocking(direct, falling_edge=any(edge & 1 for edge in edges))
        clocking.early |= {clock: int(edge > TRUE) for clock, edge in clocks.items()}
        return clocking
    sources = dict.fromkeys(direct)
    for edge in edges:
        sources |= dict.fromkeys(_sources_behind(netlist, edge, sources.keys(), others))
    clocking = Clocking(list(sources), True, next_levels={source: graph.leaf() for source in sources})
    _Edges(netlist, clocking).find(clocks)
    return clocking


def _sources_behind(netlist: Netlist, edge: int, known: Collection[int], others: Collection[int]) -> Word:
    """Which inputs of a gated or multiplexed clock are clocks. The guess only decides who wins a tie."""
    leaves = sorted(leaf for leaf in netlist.graph.support([edge]) if leaf not in others)
    if any(leaf in known for leaf in leaves):
        return []
    named = [leaf for leaf in leaves if _CLOCK_NAME.search(netlist.name_of(leaf) or "")]
    return [leaf for leaf in named if not re.search("en|sel", netlist.name_of(leaf) or "")] or named or leaves


class _Edges:
    def __init__(self, netlist: Netlist, clocking: Clocking) -> None:
        self._netlist = netlist
        self._graph = netlist.graph
        self._clocking = clocking
        self._flops = {net: store for store in netlist.stores if store.writes for net in store.nets}
        self._levels: dict[int | None, int] = {None: FALSE}
        self._ranks: dict[int | None, int | None] = {}
        self._afters: dict[int, int] = {}
        self._latched = {
            held: net
            for store in netlist.stores
            if not store.writes
            for held, net in zip(store.held, store.nets, strict=True)
        }

    def find(self, clocks: dict[int, int]) -> None:
        graph, clocking = self._graph, self._clocking
        levels = {edge: self._by_phase(edge) for edge in dict.fromkeys(clocks.values())}
        self._levels |= {clock: levels[edge] for clock, edge in clocks.items()}
        writes = [write for store in self._netlist.stores for write in store.writes]
        read = set(graph.support({bit for write in writes for bit in (*write.enables, *write.data)}))
        late: dict[int, tuple[int, Rewriter]] = {}
        for clock in clocks:
            level, rank = self._levels[clock], self._rank(clock)
            clocking.early[clock] = self._early(clock)
            if rank and level not in late:
                late[level] = self._late(level, self._after(level), rank)
            if rank:
                clocking.late[clock] = late[level]
        views = {level: self._blur(level, read) for level in levels.values()}
        clocking.blurred = {clock: view for clock in clocks if (view := views[self._levels[clock]])}

    def _early(self, clock: int | None) -> int:
        level = self._levels[clock]
        return TRUE if clock is None else self._graph.both(level ^ 1, self._after(level))

    def _after(self, level: int) -> int:
        """A clock's level once the sources have moved, and the `=` that they set off have run."""
        if level not in self._afters:
            stored = {net: self._stored(net) for net in self._made_from(level)}
            moved = Rewriter(self._graph, self._clocking.next_levels | self._latched | stored)
            self._afters[level] = moved.rewrite(level)
        return self._afters[level]

    def _made_from(self, level: int) -> Word:
        """The flip-flops behind a clock that are assigned with `=`."""
        flops = (leaf for leaf in self._graph.support([level]) if leaf in self._flops)
        return [leaf for leaf in flops if self._netlist.is_blocking(self._flops[leaf])]

    def _stored(self, net: int) -> int:
        """A flip-flop's value after the early edges."""
        graph, store = self._graph, self._flops[net]
        position, value = store.nets.index(net), net
        for write in store.writes:
            value = graph.mux(
                graph.both(self._early(write.clock), write.enables[position]), write.data[position], value
            )
        for override in reversed(store.overrides):
            value = graph.mux(override.enables[position], override.data[position], value)
        return value

    def _blur(self, level: int, read: Collection[int]) -> Substitution | None:
        graph = self._graph
        moving = {source: after for source, after in self._clocking.next_levels.items() if source in read}
        blocks = {self._flops[net].source for net in self._made_from(level)}
        for net, store in self._flops.items() if blocks else ():
            if net in read and store.source in blocks and self._netlist.is_blocking(store):
                moving[net] = self._stored(net)
        if not moving:
            return None
        either = {net: graph.mux(graph.xor(net, after), graph.leaf(), net) for net, after in moving.items()}
        return Substitution(graph, {net: net for net in self._latched.values()} | either)

    def _by_phase(self, edge: int) -> int:
        """Split on the clocks' levels. A clock gate then no longer seems to depend on its enable."""
        for source in [leaf for leaf in self._graph.support([edge]) if leaf in self._clocking.next_levels][
            :4
        ]:
            high, low = (Rewriter(self._graph, {source: level}).rewrite(edge) for level in (TRUE, FALSE))
            edge = self._graph.mux(source, high, low)
        return edge

    def _late(self, level: int, after: int, rank: int) -> tuple[int, Rewriter]:
        netlist = self._netlist
        ticked = self._graph.all([netlist.first_step ^ 1, netlist.delay(after) ^ 1, level])
        blocks = {self._flops[net].source for net in self._made_from(level)}
        unchanged = {
            net: held
            for store in netlist.stores
            if store.writes and self._store_rank(store) >= rank
            if not (store.source in blocks and netlist.is_blocking(store))
            for net, held in zip(store.nets, store.held, strict=True)
        }
        return ticked, Rewriter(self._graph, unchanged)

    def _store_rank(self, store: Store) -> int:
        return max(self._rank(write.clock) for write in store.writes)

    def _rank(self, clock: int | None) -> int:
        """0 if the clock has only early edges. Otherwise, more than that of any `<=` that it is made from."""
        if clock not in self._ranks:
            self._ranks[clock] = None
            leaves = self._graph.support([self._levels[clock]])
            causes = [
                leaf
                for leaf in leaves
                if leaf not in self._clocking.next_levels and leaf not in self._latched
            ]
            flops = (self._flops[leaf] for leaf in causes if leaf in self._flops)
            after = [self._store_rank(store) + (not self._netlist.is_blocking(store)) for store in flops]
            self._ranks[clock] = max([1, *after]) if causes else 0
        rank = self._ranks[clock]
        if rank is None:
            store = next(
                store for store in self._flops.values() if any(w.clock == clock for w in store.writes)
            )
            raise DesignError(
                f"{self._netlist.unit.place(store.source)}this block's clock is made from a register "
                "that it clocks, so it depends on delays; use an enable, or a clock gate with a latch"
            )
        return rank
