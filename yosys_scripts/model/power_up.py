"""The value that each net has at time zero."""

from __future__ import annotations

from collections.abc import Iterator

from yosys_scripts.design import DesignError
from yosys_scripts.model.graph import FALSE, TRUE, Rewriter, Word
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Netlist, is_declared
from yosys_scripts.source.initial import InitialValues


def resolve_initial_values(netlist: Netlist, evaluated: InitialValues) -> None:
    """Leave only constants in `netlist.initial`. What has been `evaluated` goes before the reader's word."""
    _overrule_reader(netlist, evaluated)
    _make_constants(netlist, evaluated.tables)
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
    # An X, or the net's own value, is no initial value.
    _refuse_inputs(netlist, [value for net, value in pending.items() if net in netlist.held])
    netlist.initial = known
    for net, value in known.items():
        if net not in netlist.held and graph.nodes[net >> 1] is None and not _is_input(netlist, net):
            graph.drive(net, value)  # a variable that is given a value once and never again


def _overrule_reader(netlist: Netlist, evaluated: InitialValues) -> None:
    nodes = netlist.graph.nodes
    for path, variable in _variables(netlist, evaluated):
        digits = evaluated.digits.get(variable.name, "")
        for net, digit in zip(variable.nets, reversed(digits), strict=False):
            if digit == "x" or len(digits) != len(variable.nets) or net in netlist.boxed:
                continue
            if digit == "?":
                netlist.initial.pop(net, None)
                netlist.arbitrary.add(net)
            else:
                netlist.initial[net] = int(digit)
            driver = nodes[net >> 1]
            if path in evaluated.fixed and isinstance(driver, int) and not netlist.module.is_net(driver):
                nodes[net >> 1] = None  # slang has wired it to a constant


def _make_constants(netlist: Netlist, tables: set[str]) -> None:
    """Their words are left as variables that are given a value once."""
    words = {
        id(store)
        for memory, _, store in netlist.words
        if tables and netlist.namer.declared_as(memory.name)[0] in tables and not store.writes
    }
    if words:
        netlist.words = [word for word in netlist.words if id(word[2]) not in words]
        netlist.stores = [store for store in netlist.stores if id(store) not in words]


def _variables(netlist: Netlist, evaluated: InitialValues) -> Iterator[tuple[str, Variable]]:
    namer = netlist.namer
    for wire in netlist.module.wires.values() if evaluated.variables else ():
        if is_declared(wire.name) and (path := namer.declared_as(wire.name)[0]) in evaluated.variables:
            yield from ((path, part) for part in namer.wire(wire))
    for memory, address, store in netlist.words if evaluated.variables else ():
        if (path := namer.declared_as(memory.name)[0]) in evaluated.variables:
            yield from ((path, part) for part in namer.word(memory, address, store.nets))


def _is_input(netlist: Netlist, net: int) -> bool:
    return netlist.module.is_net(net) and netlist.module.wire_of(net).direction in ("input", "inout")


def _refuse_inputs(netlist: Netlist, initial_values: Word) -> None:
    for leaf in netlist.graph.support(initial_values):
        if _is_input(netlist, leaf):
            wire = netlist.module.wire_of(leaf)
            raise DesignError(
                f"{netlist.unit.place(wire.attributes.get('src', ''))}an initial value is taken from the "
                f"input {wire.name[1:]}; use a constant, or load the register on reset"
            )
