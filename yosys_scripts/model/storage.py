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
    known = {net: value for net, value in netlist.initial.items() if value <= TRUE}
    pending = {net: value for net, value in netlist.initial.items() if value > TRUE}
    driven = {net for net in netlist.initial if graph.nodes[net >> 1] is not None}
    while pending:  # one may be made from another, as by `initial b = a;`
        view = Rewriter(
            graph, {net: known[net] for net in known.keys() - driven} | {netlist.first_step & ~1: FALSE}
        )
        pending = {net: view.rewrite(value) for net, value in pending.items()}
        found = {net: pending.pop(net) for net in list(pending) if pending[net] <= TRUE}
        if not found:
            break
        known |= found
    _refuse_inputs(netlist, [value for net, value in pending.items() if net in netlist.held])
    netlist.initial = known
    for net, value in known.items():
        if net not in netlist.held and graph.nodes[net >> 1] is None and not _is_input(netlist, net):
            graph.drive(net, value)  # a variable that is given a value once and never again


def _is_input(netlist: Netlist, net: int) -> bool:
    return netlist.module.is_net(net) and netlist.module.wire_of(net).direction in ("input", "inout")


def _refuse_inputs(netlist: Netlist, initial_values: Word) -> None:
    for leaf in netlist.graph.support(initial_values):
        if _is_input(netlist, leaf):
            wire = netlist.module.wire_of(leaf)
            raise DesignError(
                f"{netlist.sources.place(wire.attributes.get('src', ''))}an initial value is taken from the "
                f"input {wire.name[1:]}; use a constant, or load the register on reset"
            )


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
