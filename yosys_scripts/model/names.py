"""What the designer calls the bits of a wire or a memory word."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from yosys_scripts.model.graph import Word
from yosys_scripts.reading.rtlil import Memory, Wire
from yosys_scripts.source.declarations import Declarations, Shape
from yosys_scripts.source.unit import Unit
from yosys_scripts.symbols import Location
from yosys_scripts.verilog import split_index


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


class Namer:
    def __init__(self, unit: Unit, declarations: Declarations) -> None:
        self._unit = unit
        self._shapes = declarations.shapes
        self._standard = cache(declarations.standard_path)
        self._labels = cache(lambda indices: tuple(f"[{index}]" for index in indices))

    def declared_as(self, name: str) -> tuple[str, int | None]:
        """The variable's path for an RTLIL name, with the address if Yosys has made a wire of each word."""
        path, address = split_index(name[1:])
        if address is not None and any(
            f".{name[1:]}".endswith(f".{each}") for each in self._unit.escaped_names
        ):
            path, address = name[1:], None
        return self._standard(path), address

    def wire(self, wire: Wire) -> Iterator[Variable]:
        (name, address), width = self.declared_as(wire.name), len(wire.bits)
        shape, memory = self._shapes.get(name), None
        if address is not None:
            memory = name
            name, shape = self._element(memory, address, width)
        if shape is None or shape.width != width:
            left, right = (wire.offset + width - 1, wire.offset)[:: -1 if wire.ascending else 1]
            shape = Shape(width, left, right, Shape(1), members=_enum_members(wire))
        source = self._unit.location(wire.attributes.get("src", ""))
        return self._split(Variable(name, wire.bits, (), source, (wire.name[1:], width, 0), memory), shape)

    def word(self, memory: Memory, address: int, nets: Word) -> Iterator[Variable]:
        source = self._unit.location(memory.attributes.get("src", ""))
        path = self._standard(memory.name[1:])
        name, shape = self._element(path, address, memory.width)
        if shape is None or shape.width != memory.width:
            shape = Shape(memory.width)
        wire = f"{memory.name[1:]}[{address}]", memory.width, 0
        return self._split(Variable(name, nets, (), source, wire, path), shape)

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


def _enum_members(wire: Wire) -> dict[int, str]:
    """As a netlist has them."""
    values = ((key.removeprefix("enum_value_"), name) for key, name in wire.attributes.items())
    return {
        int(digits, 2): name.removeprefix("\\").rpartition("::")[2]
        for digits, name in values
        if not digits.strip("01")
    }
