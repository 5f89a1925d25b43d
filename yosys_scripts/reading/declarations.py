"""Types and constants as they were declared, from slang's dump of the elaborated design.

RTLIL knows only flat vectors. This is where structs, array dimensions and enum members come from.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from yosys_scripts.reading.rtlil import Module
from yosys_scripts.reading.sources import Sources
from yosys_scripts.verilog import parse_number

_ATOMS = {"byte": 8, "shortint": 16, "int": 32, "integer": 32, "longint": 64, "time": 64}
_TOKEN = re.compile(r"\$?(?:\[-?\d+:-?\d+\])+|[{};]|[^\s{};\[$]+(?:\$(?!\[)[^\s{};\[$]*)*")
_CHAINED_BLOCK = re.compile(r"genblk\d+\.[^.]+\.")
_SCOPES = ("Instance", "InstanceArray", "GenerateBlock", "GenerateBlockArray", "StatementBlock")


@dataclass(frozen=True)
class Shape:
    """A type: an array if it has `element`, a struct if it has `fields`, else a bit or an opaque vector."""

    width: int
    left: int = 0
    right: int = 0
    element: Shape | None = None
    unpacked: bool = False
    fields: tuple[tuple[str, Shape], ...] = ()
    members: dict[int, str] = field(default_factory=dict)

    def parts(self) -> list[tuple[str, Shape]]:
        """What selects each element or field, least significant first. A plain vector has none."""
        if self.element is None or (self.element.width == 1 and not self.unpacked):
            return [(f".{name}", shape) for name, shape in reversed(self.fields)]
        return [(f"[{index}]", self.element) for index in self.indices()]

    def indices(self) -> range:
        step = 1 if self.left >= self.right else -1
        return range(self.right, self.left + step, step)


@dataclass
class Declarations:
    """Shapes and constants are keyed by path below the top. A package's constants are at the top."""

    shapes: dict[str, Shape] = field(default_factory=dict)
    constants: dict[str, int] = field(default_factory=dict)
    settable: list[str] = field(default_factory=list)
    """The top's parameters."""
    subroutines: set[str] = field(default_factory=set)
    """The names of functions and tasks."""

    def standard_path(self, path: str) -> str:
        """Yosys's own reader gives each `else if` of a generate chain a scope. The standard gives it none."""
        *scopes, name = path.split(".")
        if not self.shapes or not _CHAINED_BLOCK.search(path):
            return path
        optional = [[f"{scope}."] + [""] * bool(re.fullmatch(r"genblk\d+", scope)) for scope in scopes]
        spellings = ("".join(choice) for choice in product(*optional))
        known = (scope for scope in spellings if scope + name.partition("[")[0] in self.shapes)
        return next(known, path[: -len(name)]) + name


def needs_slang_types(module: Module, sources: Sources) -> bool:
    """Whether the sources declare something that RTLIL cannot describe."""
    typed = any("wiretype" in wire.attributes for wire in module.wires.values())
    typed |= any(_CHAINED_BLOCK.search(name) for name in (*module.wires, *module.memories) if name[0] == "\\")
    dimensions = (
        r"\b(?:reg|logic|bit)\s*(?:signed\s*)?(?:\[[^\]]*\]\s*)?(?:\w+\s*\[[^\]]*\]\s*|(?<=[\]\s]))\["
    )
    return typed or any(found[0].count("[") > 1 for _, found in sources.search(dimensions))


def declarations_from_slang(log: str) -> Declarations:
    """Empty if the log holds no dump."""
    import json

    start = log.find('{\n  "name": "$root"')
    if start < 0:
        return Declarations()
    symbols: dict[str, Any] = {}

    def index(node: dict[str, Any]) -> dict[str, Any]:
        if "addr" in node:
            symbols.setdefault(str(node["addr"]), node)
        return node

    root, _ = json.JSONDecoder(object_hook=index, strict=False).raw_decode(log, start)
    walker = _Walker(symbols)
    for member in root["members"]:
        walker.walk(member, "")
    return walker.found


class _Walker:
    def __init__(self, symbols: dict[str, Any]) -> None:
        self.found = Declarations()
        self._symbols = symbols
        self._shapes: dict[str, Shape | None] = {}

    def _linked(self, node: Any) -> Any:
        return self._symbols.get(node.partition(" ")[0], {}) if isinstance(node, str) else node

    def walk(self, scope: dict[str, Any], prefix: str) -> None:
        for member in self._linked(scope.get("body", scope)).get("members", ()):
            kind, path = member.get("kind"), prefix + member.get("name", "")
            if kind in ("Variable", "Net"):
                if shape := self._shape(member["type"]):
                    self.found.shapes[path] = shape
            elif kind in ("Parameter", "EnumValue"):
                if not prefix and member.get("isLocal") is False:
                    self.found.settable.append(path)
                if (value := parse_number(str(member.get("value")))) is not None:
                    self.found.constants[path] = value
            elif kind == "Subroutine":
                self.found.subroutines.add(member["name"])
            elif kind in ("Package", "EnumType"):
                self.walk(member, prefix)
            elif kind in _SCOPES:
                self._enter(member, path)

    def _enter(self, scope: dict[str, Any], path: str) -> None:
        if not scope["kind"].endswith("Array"):
            self.walk(scope, path if not path or path.endswith(".") else f"{path}.")
            return
        lowest = min(map(int, re.findall(r"-?\d+", scope.get("range", "0"))))
        elements = [member for member in scope.get("members", ()) if member.get("kind") in _SCOPES]
        for position, element in enumerate(elements, lowest):
            genvar: dict[str, Any] = next(iter(element.get("members", ())), {})
            self._enter(
                element, f"{path}[{parse_number(genvar['value']) if 'value' in genvar else position}]"
            )

    def _shape(self, text: Any) -> Shape | None:
        if not isinstance(text, str):
            return None
        if text not in self._shapes:
            try:
                self._shapes[text] = self._parse(_TOKEN.findall(text)[::-1])
            except (LookupError, ValueError):  # a string, a real or a class: never a register
                self._shapes[text] = None
        return self._shapes[text]

    def _parse(self, tokens: list[str]) -> Shape:
        """Take one type from the end of `tokens`, such as `logic[1:0]$[0:3]`."""
        word = tokens.pop()
        while tokens and tokens[-1] in ("packed", "signed", "unsigned"):
            tokens.pop()
        if word.isdigit():
            tokens.pop()
            shape = self._named(self._symbols[word])
        elif word in ("struct", "union"):
            shape = self._aggregate(word, tokens)
        else:
            shape = Shape(1 if word in ("logic", "reg", "bit") else _ATOMS[word])
        while tokens and tokens[-1].endswith("]"):
            dimensions = tokens.pop()
            for left, right in reversed(re.findall(r"(-?\d+):(-?\d+)", dimensions)):
                width = shape.width * (abs(int(left) - int(right)) + 1)
                shape = Shape(width, int(left), int(right), shape, dimensions[0] == "$")
        return shape

    def _named(self, symbol: dict[str, Any]) -> Shape:
        base = self._shape(symbol.get("target") or symbol["baseType"])
        if base is None:
            raise ValueError(symbol["name"])
        if symbol["kind"] != "EnumType":
            return base
        values = ((parse_number(member.get("value", "")), member["name"]) for member in symbol["members"])
        members = {value % 2**base.width: name for value, name in values if value is not None}
        return Shape(base.width, base.left, base.right, base.element, members=members)

    def _aggregate(self, keyword: str, tokens: list[str]) -> Shape:
        fields = []
        tokens.pop()
        while tokens[-1] != "}":
            shape = self._parse(tokens)
            fields.append((tokens.pop(), shape))
            tokens.pop()
        del tokens[-2:]  # the brace, and the name that slang makes up
        widths = [shape.width for _, shape in fields]
        return Shape(max(widths)) if keyword == "union" else Shape(sum(widths), fields=tuple(fields))
