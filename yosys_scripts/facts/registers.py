"""Which stores are the designer's registers."""

from __future__ import annotations

from collections.abc import Callable, Collection

from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import Word
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Netlist, Store, is_declared
from yosys_scripts.reading.rtlil import Wire
from yosys_scripts.verilog import natural_order


def find_registers(
    netlist: Netlist, subroutines: Collection[str], aig: Aig, reach: Callable[[Word], object]
) -> list[Variable]:
    """`reach` folds literals and all that they depend on. Ports and checks must have been reached."""
    stores = {net: store for store in netlist.stores for net in store.nets}
    variables = [
        variable
        for memory, address, store in netlist.words
        if is_declared(memory.name)
        for variable in netlist.namer.word(memory, address, store.nets)
    ]
    reach([net for variable in variables for net in variable.nets])
    for wire in _stateful_wires(netlist, subroutines, stores, aig, reach):
        variables += [part for part in netlist.namer.wire(wire) if any(net in stores for net in part.nets)]
    reach([net for variable in variables for net in variable.nets])
    return sorted(variables, key=lambda variable: (variable.name.count("."), natural_order(variable.name)))


def _stateful_wires(
    netlist: Netlist,
    subroutines: Collection[str],
    stores: dict[int, Store],
    aig: Aig,
    reach: Callable[[Word], object],
) -> list[Wire]:
    """A variable assigned with `<=` is a register even if unused. One assigned with `=` must be read."""
    read = {net for cell in netlist.operators for port in "ABS" for net in cell.ports.get(port, ())}
    read.update(net for arm in netlist.arms for net in arm.switch.selector)
    wires = []
    for wire in netlist.module.wires.values():
        own = list({id(stores[net]): stores[net] for net in wire.bits if net in stores}.values())
        if own and is_declared(wire.name) and "nosync" not in wire.attributes:
            wires.append((wire, own))
            integer = wire.signed and len(wire.bits) == 32
            local = any(scope in subroutines for scope in wire.name[1:].split(".")[:-1])
            temporary = integer or local or netlist.is_blocking(own[0])
            if not temporary or not read.isdisjoint(wire.bits):
                reach(wire.bits)

    def holds_state(wire: Wire, store: Store) -> bool:
        pairs = zip(store.nets, store.held, strict=True)
        return any(aig.peek(held) is not None for net, held in pairs if wire.bits[0] <= net <= wire.bits[-1])

    return [wire for wire, own in wires if any(holds_state(wire, store) for store in own)]
