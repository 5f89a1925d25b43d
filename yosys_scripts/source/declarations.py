"""Types and constants as they were declared.

RTLIL knows only flat vectors. This is where ranges, structs, array dimensions and enum members come from.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import product

from pyslang.ast import SymbolKind

from yosys_scripts.source.elaboration import Elaboration, Symbol, as_integer
from yosys_scripts.verilog import UNNAMED_BLOCK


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


class Declarations:
    """Shapes and constants are keyed by path below the top. A package's constants are at the top."""

    def __init__(self, design: Elaboration) -> None:
        self._by_type: dict[Symbol, Shape | None] = {}
        shapes = ((path, self._shape(symbol.type)) for symbol, path in design.paths.items())
        self.shapes = {path: shape for path, shape in shapes if shape}
        self.constants: dict[str, int] = {}
        for prefix, symbol in design.members(SymbolKind.Parameter, SymbolKind.EnumValue):
            if (value := as_integer(symbol.value)) is not None:
                self.constants[prefix + symbol.name] = value
        self.subroutines = {symbol.name for _, symbol in design.members(SymbolKind.Subroutine)}
        """The names of functions and tasks."""
        parameters = design.top.body.parameters if design.top else ()
        self.settable = [parameter.name for parameter in parameters if not parameter.isLocalParam]
        """The top's parameters."""

    def standard_path(self, path: str) -> str:
        """Yosys's own reader gives each `else if` of a generate chain a scope. The standard gives it none."""
        *scopes, name = path.split(".")
        if path in self.shapes or "genblk" not in path:
            return path
        optional = [[f"{scope}."] + [""] * bool(UNNAMED_BLOCK.fullmatch(scope)) for scope in scopes]
        spellings = ("".join(choice) for choice in product(*optional))
        known = (scope for scope in spellings if scope + name.partition("[")[0] in self.shapes)
        return next(known, path[: -len(name)]) + name

    def _shape(self, declared: Symbol) -> Shape | None:
        """None for a string, a real or a class: never a register."""
        kind = declared.canonicalType
        if kind not in self._by_type:
            self._by_type[kind] = self._new_shape(kind)
        return self._by_type[kind]

    def _new_shape(self, kind: Symbol) -> Shape | None:
        if kind.isEnum and (base := self._shape(kind.baseType)):
            values = ((as_integer(member.value), member.name) for member in kind)
            members = {value % 2**base.width: name for value, name in values if value is not None}
            return Shape(base.width, base.left, base.right, base.element, members=members)
        if kind.isArray and kind.hasFixedRange and (element := self._shape(kind.elementType)):
            ends = kind.fixedRange
            return Shape(element.width * ends.width, ends.left, ends.right, element, kind.isUnpackedArray)
        if kind.isStruct:
            fields = [
                (member.name, self._shape(member.type)) for member in kind if member.kind == SymbolKind.Field
            ]
            known = tuple((name, shape) for name, shape in fields if shape)
            return (
                Shape(sum(shape.width for _, shape in known), fields=known)
                if len(known) == len(fields)
                else None
            )
        return Shape(kind.bitWidth) if kind.isIntegral else None
