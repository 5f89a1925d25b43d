"""Faults in the wiring, in the designer's words: loops, and nets with no driver or with several."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.design import DesignError, listed
from yosys_scripts.model.aig import LoopError
from yosys_scripts.model.netlist import Netlist, is_declared
from yosys_scripts.reading.rtlil import Wire
from yosys_scripts.source.syntax import ALWAYS, find, names_in
from yosys_scripts.verilog import base_name


def loop_error(netlist: Netlist, loop: LoopError) -> DesignError:
    wires = _declared_wires(netlist, loop.literals)
    return _inverted_reset(netlist, set(loop.literals)) or DesignError(
        f"{_place(netlist, wires)}combinational loop through {_names(wires)}; "
        "break it with a register, or leave its module out with --black-box"
    )


def _inverted_reset(netlist: Netlist, loop: set[int]) -> DesignError | None:
    """A reset that is tested at the wrong level makes the block's work an asynchronous load, which loops."""
    unit = netlist.unit
    for store in (store for store in netlist.stores if store.writes and not loop.isdisjoint(store.nets)):
        block = unit.around(store.source, ALWAYS)
        if block is None or not store.overrides:
            continue
        edges = {unit.code(event.expr): event for event in find(block, (Kind.SignalEventExpression,))}
        for test in find(block, (Kind.ConditionalStatement,))[:1]:
            name = next((name for name in names_in(test.predicate) if name in edges), None)
            others = {name for name in map(netlist.name_of, loop) if name} - {netlist.name_of(store.nets[0])}
            if name is not None and not any(base_name(other) == name for other in others):
                falling = edges[name].edge.valueText == "negedge"
                return DesignError(
                    f"{unit.line(test)}: this tests {name} {'high' if falling else 'low'}, while line "
                    f"{unit.line(edges[name]).line} waits for its {'falling' if falling else 'rising'} edge; "
                    f"write `if ({'!' * falling}{name})` for the reset, and give it constants to load"
                )
    return None


def wiring_warnings(netlist: Netlist, free: Collection[int]) -> list[str]:
    """`free` holds the undefined values that the model depends on."""
    contested = _declared_wires(
        netlist, (net for leaf, net in netlist.graph.contested.items() if leaf in free)
    )
    undriven = _declared_wires(netlist, sorted(net for net in free if net not in netlist.boxed))
    faults = {
        "Where several drivers disagree, either value is possible": contested,
        "With no driver, any value is possible": [
            w for w in undriven if w.direction not in ("input", "inout")
        ],
    }
    return [f"{_place(netlist, wires)}{fault}: {_names(wires)}." for fault, wires in faults.items() if wires]


def _declared_wires(netlist: Netlist, literals: Iterable[int]) -> list[Wire]:
    wires = (netlist.module.wire_of(net) for net in literals if netlist.module.is_net(net))
    return list({wire.name: wire for wire in wires if is_declared(wire.name)}.values())


def _place(netlist: Netlist, wires: list[Wire]) -> str:
    return netlist.unit.place(wires[0].attributes.get("src", "")) if wires else ""


def _names(wires: list[Wire]) -> str:
    return listed([wire.name[1:] for wire in wires])
