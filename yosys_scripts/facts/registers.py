"""Which stores are the designer's registers, and what they are called."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache

from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import Word
from yosys_scripts.model.netlist import Netlist, Store, is_declared
from yosys_scripts.reading.declarations import Declarations, Shape
from yosys_scripts.reading.rtlil import Memory, Wire
from yosys_scripts.reading.text import IDENTIFIER, Span
from yosys_scripts.symbols import Location
from yosys_scripts.verilog import base_name, evaluate, natural_order

SELECTS = r"(?:\s*\[(?:[^\[\];]|\[[^\[\];]*\])*\]|\s*\.\s*\w+)*"
_BLOCKING = re.compile(rf"({IDENTIFIER}{SELECTS}|\{{[^{{}}=;]*\}})\s*(?:=(?!=)|\+\+|--|[-+|&^]=)")
_BLOCK_END = re.compile(r"\b(?:always\w*|initial|assign|endmodule|endinterface)\b")
_TASK = re.compile(r"task\b.*?\bendtask\b", re.DOTALL)
_WORD = re.compile(r"(.*)\[(\d+)\]")


@dataclass
class Variable:
    """A register, a memory word, or one field of a struct."""

    name: str
    nets: Word
    labels: tuple[str, ...]
    source: Location | None
    wire: tuple[str, int, int]
    memory: str | None = None
    members: dict[int, str] = field(default_factory=dict)

    @property
    def group(self) -> str:
        return self.memory or self.name


def block_around(span: Span) -> Span:
    """slang gives only the start of a block."""
    if span.end > span.start:
        return span
    end = _BLOCK_END.search(span.file.code, span.start + 1)
    return Span(span.file, span.start, end.start() if end else len(span.file.code))


def find_registers(
    netlist: Netlist, declarations: Declarations, aig: Aig, reach: Callable[[Word], object]
) -> list[Variable]:
    """`reach` folds literals and all that they depend on. Ports and checks must have been reached."""
    stores = {net: store for store in netlist.stores for net in store.nets}
    namer = _Namer(netlist, declarations)
    variables = [
        variable
        for memory, address, store in netlist.words
        if is_declared(memory.name)
        for variable in namer.word(memory, address, store.nets)
    ]
    reach([net for variable in variables for net in variable.nets])
    for wire in _stateful_wires(netlist, declarations, stores, aig, reach):
        variables += [part for part in namer.wire(wire) if any(net in stores for net in part.nets)]
    reach([net for variable in variables for net in variable.nets])
    return sorted(variables, key=lambda variable: (variable.name.count("."), natural_order(variable.name)))


def _stateful_wires(
    netlist: Netlist,
    declarations: Declarations,
    stores: dict[int, Store],
    aig: Aig,
    reach: Callable[[Word], object],
) -> list[Wire]:
    """A variable assigned with `<=` is a register even if unused. One assigned with `=` must be read."""
    read = {net for cell in netlist.operators for port in "ABS" for net in cell.ports.get(port, ())}
    read.update(net for arm in netlist.arms for net in arm.switch.selector)

    tasks = cache(lambda file: _TASK.findall(file.code) if "endtask" in file.code else [])

    @cache
    def assigned_at_once(source: str) -> set[str]:
        """In the block, or in a task that it may call."""
        span = netlist.sources.span(source)
        code = " ".join([block_around(span).code, *tasks(span.file)]) if span else ""
        names = (
            re.findall(IDENTIFIER, re.sub(r"\[[^\]]*\]", "", target)) for target in _BLOCKING.findall(code)
        )
        return {name.removeprefix("\\") for found in names for name in found}

    subroutines = declarations.subroutines
    wires = []
    for wire in netlist.module.wires.values():
        own = list({id(stores[net]): stores[net] for net in wire.bits if net in stores}.values())
        if own and is_declared(wire.name) and "nosync" not in wire.attributes:
            wires.append((wire, own))
            integer = wire.signed and len(wire.bits) == 32
            local = not subroutines.isdisjoint(wire.name[1:].split(".")[:-1])
            temporary = integer or local or base_name(wire.name[1:]) in assigned_at_once(own[0].source)
            if not temporary or not read.isdisjoint(wire.bits):
                reach(wire.bits)

    def holds_state(wire: Wire, store: Store) -> bool:
        pairs = zip(store.nets, store.held, strict=True)
        return any(aig.peek(held) is not None for net, held in pairs if wire.bits[0] <= net <= wire.bits[-1])

    return [wire for wire, own in wires if any(holds_state(wire, store) for store in own)]


class _Namer:
    def __init__(self, netlist: Netlist, declarations: Declarations) -> None:
        self._sources = netlist.sources
        self._shapes = declarations.shapes
        self._standard = declarations.standard_path
        self._parameters = netlist.module.parameters()
        self._word_range = cache(self._declared_range)
        self._labels = cache(lambda indices: tuple(f"[{index}]" for index in indices))

    def wire(self, wire: Wire) -> Iterator[Variable]:
        name, width = self._standard(wire.name[1:]), len(wire.bits)
        source = self._sources.location(wire.attributes.get("src", ""))
        shape, memory = self._shapes.get(name), None
        word = _WORD.fullmatch(name)
        if word and not any(f".{name}".endswith(f".{escaped}") for escaped in self._sources.escaped_names):
            memory = word[1]  # Yosys has made a wire of each word
            name, shape = self._element(memory, int(word[2]), width)
        if shape is None or shape.width != width:
            ends = (wire.offset + width - 1, wire.offset)[:: -1 if wire.ascending else 1]
            members = {
                int(key.removeprefix("enum_value_"), 2): member.removeprefix("\\").rpartition("::")[2]
                for key, member in wire.attributes.items()
                if re.fullmatch("enum_value_[01]+", key)
            }
            shape = Shape(width, ends[0], ends[1], Shape(1), members=members)
        return self._split(Variable(name, wire.bits, (), source, (wire.name[1:], width, 0), memory), shape)

    def word(self, memory: Memory, address: int, nets: Word) -> Iterator[Variable]:
        source = memory.attributes.get("src", "")
        path = self._standard(memory.name[1:])
        name, shape = self._element(path, address, memory.width)
        shape = shape or self._word_range(memory.name[1:], source, memory.width)
        wire = f"{memory.name[1:]}[{address}]", memory.width, 0
        return self._split(Variable(name, nets, (), self._sources.location(source), wire, path), shape)

    def _element(self, memory: str, address: int, width: int) -> tuple[str, Shape | None]:
        shape = self._shapes.get(memory)
        if shape is None or shape.element is None:
            return f"{memory}[{address}]", None
        if shape.element.width == width:
            return f"{memory}[{address}]", shape.element
        # Yosys's own reader counts through all the dimensions, from the leftmost word.
        position = address * width
        while shape.element is not None and shape.width > width and position < shape.width:
            index, position = divmod(position, shape.element.width)
            memory, shape = f"{memory}[{shape.indices()[-1 - index]}]", shape.element
        return memory, shape

    def _declared_range(self, path: str, source: str, width: int) -> Shape:
        """RTLIL keeps no range for a memory's words, so it is read from the declaration."""
        span = self._sources.span(source)
        before = span.file.code[max(span.start - 200, 0) : span.start].rpartition(";")[2] if span else ""
        found = re.search(r"\[([^\[\]:]*):([^\[\]:]*)\]", before)
        left, right = (
            evaluate(end, self._parameters, path) for end in (found.groups() if found else ("", "0"))
        )
        if left is not None and (left < right if right is not None else left <= 1):
            return Shape(width, left, left + width - 1, Shape(1))
        return Shape(width, (right or 0) + width - 1, right or 0, Shape(1))

    def _split(self, whole: Variable, shape: Shape) -> Iterator[Variable]:
        parts = shape.parts()
        if not parts:
            indices = shape.indices() if shape.element else range(shape.width)
            whole.labels = self._labels(indices) if shape.width > 1 else ()
            whole.members = shape.members
            yield whole
        low = 0
        for suffix, part in parts:
            memory = whole.memory or (None if shape.fields else whole.name)
            nets = whole.nets[low : low + part.width]
            wire = *whole.wire[:2], whole.wire[2] + low
            yield from self._split(Variable(whole.name + suffix, nets, (), whole.source, wire, memory), part)
            low += part.width
