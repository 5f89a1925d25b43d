"""The model's net behind each bit of each signal, by the name that a coverage file gives it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from pyslang.ast import SymbolKind

from yosys_scripts import limits
from yosys_scripts.coverage.instances import Instances
from yosys_scripts.model.graph import Word
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Netlist, is_declared
from yosys_scripts.sites import Net
from yosys_scripts.source.declarations import Shape
from yosys_scripts.source.elaboration import Symbol
from yosys_scripts.source.survey import Survey

Probing = Callable[[Word], tuple[int, ...]]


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

    def signals(self) -> Iterator[tuple[str, Symbol, list[str], Word]]:
        """Each one's scope, with what selects each of its bits, and their nets if the model has them all."""
        for scope, symbol in self._design.members(SymbolKind.Variable, SymbolKind.Net):
            path, shape = scope + symbol.name, self._shapes.get(scope + symbol.name)
            selects = _selects(shape) if shape and shape.width <= limits.TOGGLED_BITS else []
            nets = [net for select in selects if (net := self._named(path + select)) is not None]
            yield (scope, symbol, selects, nets) if len(nets) == len(selects) else (scope, symbol, [], [])

    def describe(self, instances: Instances, at_any_time: Callable[[int], int], probe: Probing) -> Iterator[Net]:
        for scope, symbol, selects, nets in self.signals():
            instance, path = instances.around(scope), scope + symbol.name
            others = [_selects(self._shapes[path], arrays=True, vectors=old) for old in (False, True) if nets]
            yield Net(
                instance,
                path.removeprefix(f"{instance}."),
                self._design.unit.origin(symbol.location.offset).line,
                tuple(selects),
                probe(list(map(at_any_time, nets))),
                probe(nets),
                tuple(map(tuple, others)) if any(each != selects for each in others) else (),
            )


def _selects(shape: Shape, *, arrays: bool = False, vectors: bool = False) -> list[str]:
    """Least significant first. Packed `arrays` and `vectors` may count up from there, whatever their range."""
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
