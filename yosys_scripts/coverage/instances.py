"""The design's instances, and which of them a name in the flat module belongs to."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection

from pyslang.ast import SymbolKind

from yosys_scripts.sites import Instance, Parameter
from yosys_scripts.source.elaboration import Elaboration, Symbol, as_integer
from yosys_scripts.source.syntax import end_of
from yosys_scripts.verilog import parse_number, without_unnamed_blocks

_PREFIXES = re.compile(r"^\$flatten|^\$|\\")


class Instances:
    def __init__(self, design: Elaboration, boxed: Collection[str]) -> None:
        assert design.top is not None
        self._unit = design.unit
        self.symbols: dict[str, Symbol] = {"": design.top}
        for prefix, symbol in design.members(SymbolKind.Instance):
            element = symbol.hierarchicalPath.rpartition(".")[2]  # of an array, it has no name of its own
            self.symbols[prefix + (symbol.name or element)] = symbol
        self._left_out: defaultdict[str, list[tuple[str, int, int]]] = defaultdict(list)
        for scope, block in design.members(SymbolKind.GenerateBlock):
            if block.isUninstantiated and block.syntax is not None:
                first, last = self._unit.line(block.syntax), self._unit.origin(end_of(block.syntax) - 1)
                self._left_out[self.around(scope)].append((first.file, first.line, last.line))
        self.listed = [self._describe(path, symbol, boxed) for path, symbol in self.symbols.items()]
        self.listed += [
            Instance(f"{each.name}::", each.name) for _, each in design.members(SymbolKind.Package)
        ]
        self._by_plain_path: defaultdict[str, list[str]] = defaultdict(list)
        for path in self.symbols:
            self._by_plain_path[without_unnamed_blocks(path)].append(path)

    def around(self, scope: str) -> str:
        """The instance that a scope of the elaborated design, such as `u.lane[1].`, lies in."""
        path = scope.removesuffix(".")
        while path not in self.symbols:
            path = path.rpartition(".")[0]
        return path

    def owner(self, name: str) -> str | None:
        """The instance of a wire, cell or process. The readers number unnamed blocks in their own ways."""
        path = without_unnamed_blocks(_PREFIXES.sub("", name).partition("$")[0]).rpartition(".")[0]
        while path not in self._by_plain_path:
            path = path.rpartition(".")[0]
        found = self._by_plain_path[path]
        return found[0] if len(found) == 1 else None

    def _describe(self, path: str, symbol: Symbol, boxed: Collection[str]) -> Instance:
        parameters = []
        for each in symbol.body.parameters:
            if each.kind == SymbolKind.TypeParameter:
                parameters.append(Parameter(each.name, text=str(each.targetType.type), is_type=True))
            elif not each.isLocalParam:
                clause = getattr(each.syntax, "initializer", None) if each.isOverridden else None
                default = parse_number(self._unit.code(clause.expr)) if clause is not None else None
                value, bits = as_integer(each.value), each.type.bitWidth
                parameters.append(Parameter(each.name, value, default, bits, str(each.value)))
        module = symbol.definition.name
        return Instance(path, module, tuple(parameters), module in boxed, tuple(self._left_out[path]))
