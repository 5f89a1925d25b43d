"""Lower a flat module's connections, cells, processes and memories into one netlist."""

from __future__ import annotations

from collections import defaultdict

from yosys_scripts import limits
from yosys_scripts.design import Design, DesignError, listed
from yosys_scripts.model import operators
from yosys_scripts.model.graph import FALSE, TRUE, Graph
from yosys_scripts.model.memories import WritePort, lower_memory, write_ports
from yosys_scripts.model.names import Namer
from yosys_scripts.model.netlist import Check, Copy, Netlist, Override, State, Write
from yosys_scripts.model.processes import lower_process
from yosys_scripts.reading.readers import Reading
from yosys_scripts.reading.rtlil import Cell, Memory, constant
from yosys_scripts.source.modules import declared_modules

_BLACK_BOX = "The module {} is a black box: its outputs are free."
_BOXED_MEMORY = "The memory {} is a black box: what is read from it is free."
_IGNORED = ("$scopeinfo", "$print", "$specify2", "$specify3", "$specrule", "$live", "$fair", "$input_port")
_FREE = ("$anyseq", "$allseq")
_CHECKS = ("$check", "$assert", "$assume", "$cover")
_STORAGE = (
    *("$ff", "$anyinit", "$dff", "$dffe", "$adff", "$adffe", "$aldff", "$aldffe", "$dffsr", "$dffsre"),
    *("$sdff", "$sdffe", "$sdffce", "$dlatch", "$adlatch", "$dlatchsr", "$sr"),
)


def lower(reading: Reading, design: Design) -> Netlist:
    """Top-level inputs and the outputs of stores are left undriven."""
    module = reading.module
    graph = Graph(len(module.owners))
    started = graph.leaf()
    namer = Namer(reading.unit, reading.survey.declarations)
    netlist = Netlist(module, reading.unit, namer, graph, started ^ 1, states={started: State(TRUE, FALSE)})
    arrays = {reading.survey.design.paths[symbol] for symbol in reading.survey.boxed}
    _check_black_boxes(netlist, set(design.black_boxes).difference(reading.erased), arrays)
    netlist.notes += map(_BLACK_BOX.format, reading.erased)
    memories = _modelled_memories(netlist, design)
    for wire in module.wires.values():
        if "init" in wire.attributes:
            netlist.initial.update(
                zip(wire.bits, graph.value(constant(wire.attributes["init"])), strict=False)
            )
    for target, value in module.connections:
        graph.drive_word(target, graph.value(value))
        netlist.copies.append(Copy(target, value))
    memory_cells: defaultdict[str, list[Cell]] = defaultdict(list)
    for cell in module.cells:
        if "MEMID" in cell.parameters:
            memory_cells[cell.parameters["MEMID"]].append(cell)
        else:
            _lower_cell(netlist, cell, design.black_boxes)
    ports: defaultdict[str, list[WritePort]] = defaultdict(list)
    for process in module.processes:
        for port in lower_process(netlist, process):
            ports[port.memory].append(port)
    for name, memory in memories.items():
        cells = memory_cells[name]
        lower_memory(netlist, memory, cells, ports[name] + write_ports(netlist, cells))
    _box_registers(netlist, arrays)
    return netlist


def _modelled_memories(netlist: Netlist, design: Design) -> dict[str, Memory]:
    """Those that are not black boxes, if they are within the limit."""
    memories = {
        name: memory for name, memory in netlist.module.memories.items() if not design.boxes_memory(name[1:])
    }
    boxed = sorted(netlist.module.memories.keys() - memories.keys())
    netlist.notes += [_BOXED_MEMORY.format(name[1:]) for name in boxed]
    limits.check_memories(
        {name[1:]: memory.width * memory.size for name, memory in memories.items()},
        lambda name: netlist.unit.place(memories[f"\\{name}"].attributes.get("src", "")),
    )
    return memories


def _box_registers(netlist: Netlist, arrays: set[str]) -> None:
    """A reader may have made plain registers of a memory that is a black box."""
    nets: set[int] = set()
    for wire in netlist.module.wires.values() if arrays else ():
        if (path := netlist.namer.declared_as(wire.name)[0]) in arrays:
            nets.update(wire.bits)
            netlist.notes.append(_BOXED_MEMORY.format(path))
    for net in nets:
        netlist.graph.nodes[net >> 1] = None
        netlist.initial.pop(net, None)
    netlist.stores = (
        [store for store in netlist.stores if nets.isdisjoint(store.nets)] if nets else netlist.stores
    )
    netlist.boxed |= nets


def _check_black_boxes(netlist: Netlist, names: set[str], arrays: set[str]) -> None:
    module = netlist.module
    for name in sorted(names):
        choices = [*(path[1:] for path in module.memories), *sorted(arrays), *declared_modules(netlist.unit)]
        choices += [cell.kind[1:] for cell in module.cells if cell.kind[0] == "\\"]
        if not any(f".{choice}".endswith(f".{name}") for choice in choices):
            raise DesignError(
                f"--black-box {name}: no module or memory has this name; choose from: {listed(choices)}"
            )


def _lower_cell(netlist: Netlist, cell: Cell, black_boxes: tuple[str, ...]) -> None:
    graph, kind = netlist.graph, cell.kind
    if operators.is_operator(kind):
        _operator(netlist, cell)
    elif kind in _STORAGE:
        _storage(netlist, cell)
    elif kind in _CHECKS:
        _check(netlist, cell)
    elif kind in ("$anyconst", "$allconst"):
        for net in cell.ports["Y"]:
            graph.drive(net, graph.mux(netlist.first_step, graph.leaf(), netlist.delay(net)))
    elif kind in _FREE:
        graph.drive_word(cell.ports["Y"], graph.leaves(len(cell.ports["Y"])))
    elif kind == "$initstate":
        graph.drive(cell.ports["Y"][0], netlist.first_step)
    elif kind == "$tribuf":
        enable, data = graph.value(cell.ports["EN"])[0], graph.value(cell.ports["A"])
        graph.drive_word(cell.ports["Y"], graph.choose(enable, data, graph.leaves(len(data))))
    elif kind[0] == "\\" or kind.startswith("$paramod"):
        _black_box(netlist, cell, black_boxes)
    elif kind not in _IGNORED:
        raise DesignError(
            f"{netlist.unit.place(cell.source)}the Yosys cell {kind} is not modelled; "
            "give the design's RTL, or leave its module out with --black-box"
        )


def _operator(netlist: Netlist, cell: Cell) -> None:
    operands, output = operators.Operands(netlist.graph, cell), cell.ports["Y"]
    netlist.make_room(operators.cost(cell), cell.source)
    result = operators.evaluate(operands)
    netlist.graph.drive_word(output, result)
    netlist.operators.append(cell)
    if cell.kind in ("$pos", "$buf"):
        netlist.copies.append(Copy(output, result))
    elif cell.kind == "$mux":
        for value, condition in ((operands.a, operands.s[0] ^ 1), (operands.b, operands.s[0])):
            netlist.copies.append(Copy(output, value, cell.source, condition=condition))
    elif cell.kind in ("$bmux", "$pmux", "$bwmux") and output:
        choices = operands.a + operands.b
        for start in range(0, len(choices), len(output)):
            netlist.copies.append(Copy(output, choices[start : start + len(output)], cell.source))


def _storage(netlist: Netlist, cell: Cell) -> None:
    """Yosys's flip-flops and latches differ only in which of these ports they have."""
    graph, width = netlist.graph, len(cell.ports["Q"])
    store = netlist.add_store(cell.ports["Q"], cell.source)

    def active(port: str) -> list[int]:
        """For each bit, whether the control is asserted."""
        bits = [bit ^ 1 ^ cell.number(f"{port}_POLARITY") for bit in graph.value(cell.ports[port])]
        return bits if len(bits) == width else bits * width

    def fixed(parameter: str) -> list[int]:
        return constant(cell.parameters[parameter])[:width]

    forced = {"CLR": [FALSE] * width, "SET": [TRUE] * width, "ALOAD": cell.ports.get("AD", [])}
    for port in (port for port in ("CLR", "SET", "ALOAD", "ARST") if port in cell.ports and width):
        value = fixed("ARST_VALUE") if port == "ARST" else forced[port]
        kept = (
            held if bit == net else bit for net, bit, held in zip(store.nets, value, store.held, strict=True)
        )
        store.overrides.append(Override(active(port), graph.value(list(kept))))
        netlist.asynchronous.append(store.overrides[-1].enables[0])
        netlist.copies.append(Copy(store.nets, value, cell.source))
    if "D" not in cell.ports or not width:
        return
    data, enables = graph.value(cell.ports["D"]), active("EN") if "EN" in cell.ports else [TRUE] * width
    netlist.copies.append(Copy(store.nets, cell.ports["D"], cell.source))
    if "latch" in cell.kind:
        store.overrides.append(Override(enables, data))
        return
    if "SRST" in cell.ports:
        data = graph.choose(active("SRST")[0], graph.value(fixed("SRST_VALUE")), data)
        enables = enables if cell.kind == "$sdffce" else list(map(graph.either, active("SRST"), enables))
    store.writes.append(Write(active("CLK")[0] if "CLK" in cell.ports else None, enables, data))


def _check(netlist: Netlist, cell: Cell) -> None:
    graph = netlist.graph
    flavor = cell.parameters.get("FLAVOR", cell.kind[1:])
    if flavor not in ("assert", "assume", "cover"):
        return
    enable, holds = graph.value(cell.ports["EN"])[0], graph.value(cell.ports["A"])[0]
    polarities, triggers = cell.number("TRG_POLARITY"), graph.value(cell.ports.get("TRG", ()))
    triggers = [trigger ^ 1 ^ (polarities >> index & 1) for index, trigger in enumerate(triggers)]
    if cell.number("TRG_ENABLE") and not triggers:
        enable = graph.both(netlist.first_step, enable)
    netlist.checks.append(Check(flavor, cell.name, cell.source, enable, holds, triggers))


def _black_box(netlist: Netlist, cell: Cell, black_boxes: tuple[str, ...]) -> None:
    """Its outputs are left undriven, which makes them free."""
    name = cell.kind.split("\\")[1] if "\\" in cell.kind else cell.kind
    if name not in black_boxes and name not in declared_modules(netlist.unit):
        raise DesignError(
            f"{netlist.unit.place(cell.source)}the module {name} is not defined; "
            f"add its file, or leave it out with --black-box {name}"
        )
    netlist.boxed.update(net for signal in cell.ports.values() for net in signal)
    netlist.notes.append(_BLACK_BOX.format(name))
