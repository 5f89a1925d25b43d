"""Faults in the wiring, in the designer's words: loops, and nets with no driver or with several."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from yosys_scripts.design import DesignError
from yosys_scripts.model.aig import LoopError
from yosys_scripts.model.netlist import Netlist, is_declared
from yosys_scripts.reading.rtlil import Wire
from yosys_scripts.reading.top import listed


def loop_error(netlist: Netlist, loop: LoopError) -> DesignError:
    wires = _declared_wires(netlist, loop.literals)
    return DesignError(
        f"{_place(netlist, wires)}combinational loop through {_names(wires)}; "
        "break it with a register, or leave its module out with --black-box"
    )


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
    return netlist.sources.place(wires[0].attributes.get("src", "")) if wires else ""


def _names(wires: list[Wire]) -> str:
    return listed([wire.name[1:] for wire in wires])
