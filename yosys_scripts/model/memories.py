"""Lower memories to one store a word. Out of range, a write is dropped and a read is free."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from yosys_scripts.design import DesignError
from yosys_scripts.model import words
from yosys_scripts.model.graph import FALSE, TRUE, Rewriter, Word
from yosys_scripts.model.netlist import Access, Copy, Netlist, Store, Write
from yosys_scripts.reading.rtlil import Cell, Memory, Signal, number

_INTEGER_BITS = 32
"""An index that may be negative has at least as many: see `mends.indices`."""


class WritePort(NamedTuple):
    memory: str
    clock: int | None
    address: Word
    enables: Word
    data: Signal
    writer: int
    source: str


def write_ports(netlist: Netlist, cells: Sequence[Cell]) -> list[WritePort]:
    """The ports among one memory's cells, in order of priority."""
    ports: list[WritePort] = []
    writers: dict[int, int] = {}
    for cell in sorted(
        (cell for cell in cells if cell.kind == "$memwr_v2"), key=lambda cell: cell.number("PORTID")
    ):
        if not cell.number("CLK_ENABLE"):
            raise DesignError(f"{netlist.unit.place(cell.source)}a memory is written with no clock; add one")
        beaten = cell.number("PRIORITY_MASK").bit_length() - 1
        writer = writers[cell.number("PORTID")] = writers.get(beaten, id(cell))
        clock, address, enables = (netlist.graph.value(cell.ports[port]) for port in ("CLK", "ADDR", "EN"))
        rising = clock[0] ^ 1 ^ cell.number("CLK_POLARITY")
        ports.append(
            WritePort(
                cell.parameters["MEMID"], rising, address, enables, cell.ports["DATA"], writer, cell.source
            )
        )
    return ports


def lower_memory(netlist: Netlist, memory: Memory, cells: Sequence[Cell], ports: Sequence[WritePort]) -> None:
    """The rest of the logic must be in place, so that constant addresses can be seen to be so."""
    source = memory.attributes.get("src", "")
    constants = Rewriter(netlist.graph)
    stores = {
        address: netlist.add_store(netlist.graph.leaves(memory.width), source)
        for address in range(memory.offset, memory.offset + memory.size)
    }
    netlist.words += [(memory, address, store) for address, store in stores.items()]
    if memory.offset < 0:  # as in `[0:-1]`. Its addresses are counted from the lowest.
        stores = dict(enumerate(stores.values()))
    for port in ports:
        _write(
            netlist, memory, stores, port._replace(address=_address(netlist, constants, port.address, memory))
        )
    for cell in sorted(cells, key=lambda cell: cell.number("PRIORITY")):
        address = _address(netlist, constants, netlist.graph.value(cell.ports["ADDR"]), memory)
        if cell.kind.startswith("$meminit"):
            _initialise(netlist, memory, stores, cell, address, constants)
        elif cell.kind.startswith("$memrd"):
            _read(netlist, memory, stores, cell, address)


def _address(netlist: Netlist, constants: Rewriter, address: Word, memory: Memory) -> Word:
    """The address with its constant bits made plain, and wide enough to be compared with the size."""
    plain = [value if (value := constants.rewrite(bit)) <= TRUE else bit for bit in address]
    if memory.offset < 0:
        plain = words.resize(plain, max(len(plain), _INTEGER_BITS))
        return words.add(netlist.graph, plain, words.word_of(-memory.offset, len(plain)))
    return words.resize(plain, max(len(plain), _range(memory).stop.bit_length()))


def _inside(netlist: Netlist, memory: Memory, address: Word) -> int:
    graph, valid = netlist.graph, _range(memory)
    below = words.less(graph, address, words.word_of(valid.start, len(address))) if valid.start else FALSE
    return graph.both(below ^ 1, words.less(graph, address, words.word_of(valid.stop, len(address))))


def _write(netlist: Netlist, memory: Memory, stores: dict[int, Store], port: WritePort) -> None:
    graph = netlist.graph
    data = graph.value(port.data)
    selects = words.decode(graph, port.address, _range(memory))
    dropped = graph.both(graph.any(dict.fromkeys(port.enables)), _inside(netlist, memory, port.address) ^ 1)
    netlist.accesses.append(Access(port.source, port.address, dropped, f"{memory.size} words", []))
    netlist.make_room(2 * len(selects) * memory.width, port.source)
    for address, chosen in selects.items():
        enables = {enable: graph.both(enable, chosen) for enable in dict.fromkeys(port.enables)}
        store = stores[address]
        store.writes.append(
            Write(port.clock, [enables[enable] for enable in port.enables], data, port.writer)
        )
        netlist.copies.append(Copy(store.nets, port.data, port.source))


def _read(netlist: Netlist, memory: Memory, stores: dict[int, Store], cell: Cell, address: Word) -> None:
    graph, output, valid = netlist.graph, cell.ports["DATA"], _range(memory)
    if cell.number("CLK_ENABLE") or len(output) != memory.width:
        raise DesignError(
            f"{netlist.unit.place(cell.source)}the memory {memory.name[1:]} has been through synthesis; "
            "give its source in place of the netlist"
        )
    fixed = number(address)
    choices = {at: stores[at].nets for at in (valid if fixed is None else [fixed]) if at in stores}
    if not choices:
        return
    netlist.make_room(len(choices) * memory.width, cell.source)
    netlist.copies += [Copy(output, choice) for choice in choices.values()]
    inside = _inside(netlist, memory, address)
    netlist.accesses.append(Access(cell.source, address, inside ^ 1, f"{memory.size} words", output))
    word = words.select(graph, address, choices)
    graph.drive_word(output, graph.choose(inside, word, graph.leaves(memory.width)))


def _initialise(
    netlist: Netlist, memory: Memory, stores: dict[int, Store], cell: Cell, address: Word, constants: Rewriter
) -> None:
    first = number(address)
    enables = constants.word(netlist.graph.value(cell.ports.get("EN", [TRUE] * memory.width)))
    if first is None or number(enables) is None:
        raise DesignError(
            f"{netlist.unit.place(cell.source)}the memory {memory.name[1:]} is initialised at an address "
            "or under a condition that is not constant; use constants"
        )
    data = netlist.graph.value(cell.ports["DATA"])
    for position, bit in enumerate(data):
        row, column = divmod(position, memory.width)
        if enables[column] and first + row in stores:
            netlist.initial[stores[first + row].nets[column]] = bit


def _range(memory: Memory) -> range:
    return range(max(memory.offset, 0), max(memory.offset, 0) + memory.size)
