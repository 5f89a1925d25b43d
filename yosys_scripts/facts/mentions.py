"""The names under which the source mentions a value: a parameter, an enum member, a macro or a literal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.source.syntax import Node, bare, start_of
from yosys_scripts.source.unit import Unit
from yosys_scripts.verilog import look_up, parse_number

EQUALITIES = (
    *(
        Kind.EqualityExpression,
        Kind.InequalityExpression,
        Kind.CaseEqualityExpression,
        Kind.CaseInequalityExpression,
    ),
    *(Kind.WildcardEqualityExpression, Kind.WildcardInequalityExpression),
)
_NUMBERS = (Kind.IntegerLiteralExpression, Kind.IntegerVectorExpression)
_LAST_DIGIT = 9
_LOOP_VARIABLES = ("i", "j", "k", "n")


class Mentions:
    def __init__(self, unit: Unit, constants: Mapping[str, int]) -> None:
        self._unit = unit
        self._constants = constants

    def name_of(self, value: int, width: int, expression: Node, path: str) -> str | None:
        """A name that stands alone in the expression for this value of the register at `path`."""
        for operand in _lone_operands(expression):
            for name, known in self._meanings(operand, path):
                if known is not None and known % 2**width == value and name not in _LOOP_VARIABLES:
                    return name
        return None

    def spelling_of(self, value: int, width: int, expression: Node) -> str | None:
        """A literal that stands alone in the expression for this value. A bare digit says as much as most."""
        for operand in _lone_operands(expression):
            if operand.kind == Kind.StringLiteralExpression:
                text = self._unit.code(operand)
                if text.isascii() and "\\" not in text and int.from_bytes(text[1:-1].encode()) == value:
                    return text
            elif operand.kind in _NUMBERS:
                text = "".join(self._unit.code(operand).split())
                is_pattern = text.lower().startswith(f"{width}'b") and len(text.partition("'")[2]) > width > 1
                if parse_number(text) == value and (value > _LAST_DIGIT or is_pattern):
                    return text
        return None

    def bit_names(self, label: Node, path: str) -> Iterator[tuple[str, int | None]]:
        """`IDLE` and its value for the label `state[IDLE]`."""
        label = bare(label)
        if label.kind == Kind.IdentifierSelectName and label.selectors[-1].selector.kind == Kind.BitSelect:
            yield from self._meanings(_unqualified(label.selectors[-1].selector.expr), path)

    def _meanings(self, operand: Node, path: str) -> list[tuple[str, int | None]]:
        if operand.kind in _NUMBERS:
            number = parse_number(self._unit.code(operand))
            return [macro for macro in self._unit.origin(start_of(operand)).macros if macro[1] == number]
        sliced = (
            operand.kind == Kind.IdentifierSelectName
            and operand.selectors[-1].selector.kind != Kind.BitSelect
        )
        if sliced or operand.kind == Kind.IdentifierName:
            name = operand.identifier.valueText
            return [(name, look_up(name, self._constants, path))]
        return []


def _unqualified(name: Node) -> Node:
    return name.right if name.kind == Kind.ScopedName and name.separator.rawText == "::" else name


def _lone_operands(expression: Node) -> Iterator[Node]:
    """The operands of a test and the results of a choice, but not those of arithmetic."""
    expression = bare(expression)
    if expression.kind in EQUALITIES or expression.kind == Kind.ConditionalExpression:
        parts = [expression.left, expression.right]
    elif expression.kind == Kind.TimingControlExpression:
        parts = [expression.expr]
    elif expression.kind in (Kind.CastExpression, Kind.SignedCastExpression):
        parts = [expression.right if expression.kind == Kind.CastExpression else expression.inner]
    else:
        yield _unqualified(expression)
        return
    for part in parts:
        yield from _lone_operands(part)
