"""The model's net behind each bit of each signal, by the name that a coverage file gives it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from pyslang.ast import SymbolKind

from yosys_scripts import limits
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Netlist, is_declared
from yosys_scripts.source.declarations import Shape
from yosys_scripts.source.elaboration import Symbol
from yosys_scripts.source.survey import Survey
from yosys_scripts.symbols import Location


class Signal(NamedTuple):
    """A variable or net of one instance. It has no bits here unless the model has them all."""

    scope: str
    symbol: Symbol
    source: Location
    selects: tuple[str, ...] = ()
    nets: tuple[int, ...] = ()
    renumbered: tuple[tuple[str, ...], ...] = ()


class Nets:
    def __init__(self, netlist: Netlist, survey: Survey) -> None:
        self._design = survey.design
        self._shapes = survey.declarations.shapes
        self._by_name: dict[str, int] = {}
        namer = netlist.namer
        for wire in netlist.module.wires.values():
            if is_declared(wire.name) and "nosync" not in wire.attributes:
                self._add(namer.wire(wire))
        for memory, address, store in netlist.words:
            if is_declared(memory.name) and memory.width * memory.size <= limits.TOGGLED_BITS:
                self._add(namer.word(memory, address, store.nets))

    def _add(self, variables: Iterator[Variable]) -> None:
        for variable in variables:
            for label, net in zip(variable.labels or ("",), variable.nets, strict=False):
                self._by_name[variable.name + label] = net

    def bit(self, signal: Symbol, select: str) -> int | None:
        path = self._design.paths.get(signal, "")
        return self._named(path + select)

    def _named(self, name: str) -> int | None:
        """A vector of one bit goes by its own name in the model."""
        return self._by_name.get(name, self._by_name.get(name.rpartition("[")[0]))

    def signals(self) -> Iterator[Signal]:
        for scope, symbol in self._design.members(SymbolKind.Variable, SymbolKind.Net):
            path, shape = scope + symbol.name, self._shapes.get(scope + symbol.name)
            signal = Signal(scope, symbol, self._design.unit.origin(symbol.location.offset).location)
            selects = _selects(shape) if shape and shape.width <= limits.TOGGLED_BITS else []
            nets = [net for select in selects if (net := self._named(path + select)) is not None]
            if shape and nets and len(nets) == len(selects):
                others = [_selects(shape, arrays=True, vectors=is_old) for is_old in (False, True)]
                renumbered = tuple(map(tuple, others)) if others != [selects, selects] else ()
                signal = signal._replace(selects=tuple(selects), nets=tuple(nets), renumbered=renumbered)
            yield signal


def _selects(shape: Shape, *, arrays: bool = False, vectors: bool = False) -> list[str]:
    """Least significant first. Packed `arrays` and `vectors` may count up from it, whatever the range."""
    if shape.fields:
        parts = [(f".{name}", field) for name, field in reversed(shape.fields)]
    elif shape.element:
        is_vector = shape.element.element is None and shape.element.width == 1
        is_renumbered = not shape.unpacked and (vectors if is_vector else arrays)
        indices = sorted(shape.indices()) if is_renumbered else shape.indices()
        parts = [(f"[{index}]", shape.element) for index in indices]
    else:
        return [f"[{index}]" for index in range(shape.width)] if shape.width > 1 else [""]
    return [head + tail for head, part in parts for tail in _selects(part, arrays=arrays, vectors=vectors)]
