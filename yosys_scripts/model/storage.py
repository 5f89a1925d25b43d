"""Give each store its visible value, its next value and its power-up value."""

from __future__ import annotations

from collections.abc import Iterable

from yosys_scripts.design import DesignError
from yosys_scripts.model.clocks import Clocking
from yosys_scripts.model.graph import FALSE, TRUE, Graph, Rewriter, Word
from yosys_scripts.model.netlist import Netlist, State, Store, Write, is_declared


def resolve_initial_values(netlist: Netlist) -> None:
    """Leave only constants in `netlist.initial`. An X, or the net's own value, is no initial value."""
    graph = netlist.graph
    plain = Rewriter(graph, {netlist.first_step & ~1: FALSE})
    stores = {net: store for store in netlist.stores for net in store.nets}
    resolved = {}
    for net, literal in netlist.initial.items():
        value = literal if literal <= TRUE else plain.rewrite(literal)
        if value > TRUE and value != net:
            others = graph.support([value])
            value = _from_other_initial_values(netlist, value, others) if net in stores else value
        if value <= TRUE:
            resolved[net] = value
    netlist.initial = resolved
    for net, value in resolved.items():
        if net not in stores and graph.nodes[net >> 1] is None and not _is_input(netlist, net):
            graph.drive(net, value)  # a variable that is given a value once and never again


def _is_input(netlist: Netlist, net: int) -> bool:
    return netlist.module.is_net(net) and netlist.module.wire_of(net).direction in ("input", "inout")


def _from_other_initial_values(netlist: Netlist, value: int, leaves: Word) -> int:
    """`initial b = a;` is a race unless `a` has a constant initial value."""
    plain = Rewriter(netlist.graph)
    known = {leaf: plain.rewrite(netlist.initial[leaf]) for leaf in leaves if leaf in netlist.initial}
    value = Rewriter(netlist.graph, known).rewrite(value)
    for leaf in netlist.graph.support([value]):
        if _is_input(netlist, leaf):
            wire = netlist.module.wire_of(leaf)
            raise DesignError(
                f"{netlist.sources.place(wire.attributes.get('src', ''))}an initial value is taken from the "
                f"input {wire.name[1:]}; use a constant, or load the register on reset"
            )
    return value


def settle_latches(netlist: Netlist) -> None:
    for store in netlist.stores:
        if not store.writes:
            _settle(netlist, store, store.held, Clocking())


def settle_flip_flops(netlist: Netlist, clocking: Clocking) -> None:
    stores = [store for store in netlist.stores if store.writes]
    # The views for late edges are taken while every flip-flop is still a leaf.
    ticked = [_after_late_edges(netlist.graph, store, clocking) for store in stores]
    for store, value in zip(stores, ticked, strict=True):
        _settle(netlist, store, value, clocking)


def _after_late_edges(graph: Graph, store: Store, clocking: Clocking) -> Word:
    writes = []
    for write in store.writes:
        if write.clock in clocking.late:
            ticked, view = clocking.late[write.clock]
            writes.append(
                (ticked, Write(None, view.word(write.enables), view.word(write.data), write.writer))
            )
    return _written(graph, store.held, writes)


def _written(graph: Graph, word: Word, writes: Iterable[tuple[int, Write]]) -> Word:
    """The word after those of the writes whose clocks tick."""
    earlier: list[tuple[int, Word]] = []
    for ticks, write in writes:
        gated = {enable: graph.both(ticks, enable) for enable in dict.fromkeys(write.enables)}
        enables, data = [gated[enable] for enable in write.enables], write.data
        rivals = [others for writer, others in earlier if writer != write.writer]
        if rivals:  # either write may win a race
            raced = (graph.any(bits) for bits in zip(*rivals, strict=True))
            data = [
                graph.mux(graph.both(race, graph.leaf()), old, new)
                for race, old, new in zip(raced, word, data, strict=True)
            ]
        word = list(map(graph.mux, enables, data, word))
        earlier.append((write.writer, enables))
    return word


def _settle(netlist: Netlist, store: Store, visible: Word, clocking: Clocking) -> None:
    graph, nets = netlist.graph, store.nets
    following = _written(graph, nets, ((clocking.early[write.clock], write) for write in store.writes))
    helper = (
        netlist.module.is_net(nets[0]) and not is_declared(netlist.module.wire_of(nets[0]).name)
        if nets
        else False
    )
    initial = [netlist.initial.get(net) for net in nets]
    if helper:  # `--init zero` is about the designer's registers: `$past` starts with any value
        visible = [
            graph.mux(netlist.first_step, graph.leaf(), bit) if value is None else bit
            for bit, value in zip(visible, initial, strict=True)
        ]
        initial = [value or FALSE for value in initial]
    for override in reversed(store.overrides):
        visible = list(map(graph.mux, override.enables, override.data, visible))
        following = list(map(graph.mux, override.enables, override.data, following))
    graph.drive_word(nets, visible)
    following = following if store.writes else nets
    netlist.states.update(zip(store.held, map(State, following, initial), strict=True))
