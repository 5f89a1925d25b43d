"""Overflows that the source alone shows: a constant that is cut, a select out of range, an undeclared net."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from pyslang.ast import ArgumentDirection, ExpressionKind, RangeSelectionKind, SymbolKind

from yosys_scripts.facts.live import LiveCode
from yosys_scripts.source.elaboration import Elaboration, Symbol, below, referenced, unconverted, written
from yosys_scripts.source.syntax import Node, start_of


class Misfit(NamedTuple):
    """It happens whenever the code at `at` runs."""

    at: Node
    target: str
    never: str
    cause: str
    steers: tuple[str, ...]
    shown_by: str = ""


def constant_misfits(code: LiveCode) -> list[Misfit]:
    """Those that are there in every instance of their statement."""
    design = code.design
    assigned = [
        (each, each.left, each.right)
        for each in code.everywhere(ExpressionKind.Assignment)
        if not each.isCompound
    ]
    seen: Counter[int] = Counter()
    found: dict[int, list[Misfit]] = {}
    for assignment, target, right in assigned:
        steers = tuple(design.paths.get(each, "") for each in written(assignment))
        for value in _results(code, right):
            seen[start_of(value)] += 1
            if misfit := _cut_constant(design, target, value, steers):
                found.setdefault(start_of(value), []).append(misfit)
    selects = list(code.everywhere(ExpressionKind.ElementSelect, ExpressionKind.RangeSelect))
    for select in selects:
        seen[-select.sourceRange.end.offset] += 1
        if misfit := _out_of_range(design, select):
            found.setdefault(-select.sourceRange.end.offset, []).append(misfit)
    return [misfits[0] for place, misfits in found.items() if len(misfits) == seen[place]]


def _results(code: LiveCode, expression: Symbol) -> Iterator[Symbol]:
    """The expression, or the arms of its `?:` that parameters leave."""
    expression = unconverted(expression)
    if expression.kind != ExpressionKind.ConditionalOp:
        yield from [expression] * (expression.syntax is not None)
        return
    chosen = code.truth(expression.conditions[0].expr)
    for arm, taken in ((expression.left, True), (expression.right, False)):
        if chosen in (None, taken):
            yield from _results(code, arm)


def _cut_constant(
    design: Elaboration, target: Symbol, value: Symbol, steers: tuple[str, ...]
) -> Misfit | None:
    """Ones that fill the word, as in `~0` or `'hffff`, are meant to be cut."""
    if not target.type.isIntegral or target.syntax is None or value.type.bitWidth <= target.type.bitWidth:
        return None
    number, width, code = design.integer(value), target.type.bitWidth, design.unit.code
    if (
        number is None
        or number < 2**width
        or number & (number + 1) == 0
        or (number >> (value.type.bitWidth - 1) and value.type.bitWidth >= 32)
    ):
        return None
    if (
        below(value, ExpressionKind.StringLiteral, ExpressionKind.Replication, ExpressionKind.Concatenation)
        or value.kind == ExpressionKind.UnaryOp
    ):
        return None
    name, constant = code(target.syntax), code(value.syntax)
    needs = f"{constant} needs {number.bit_length()} bits and `{name}` has {width}"
    cause = f"{needs}, so it is assigned {number % 2**width}"
    plain = (
        value.kind == target.kind == ExpressionKind.NamedValue and value.symbol.kind == SymbolKind.Parameter
    )
    scope = value.symbol.hierarchicalPath.partition(".") if plain else ("", "", "")
    shown_by = (
        f"dut.{scope[2]} >> $bits(dut.{steers[0]}) != 0"
        if plain and "::" not in scope[0] and scope[2]
        else ""
    )
    return Misfit(
        value.syntax, steers[0] if steers else name, f"{name} == {constant}", cause, steers, shown_by
    )


def selected_range(design: Elaboration, select: Symbol) -> tuple[int, int] | None:
    """The indices at its two ends, if they are constant."""
    if select.kind == ExpressionKind.ElementSelect:
        index = design.integer(select.selector)
        return None if index is None else (index, index)
    first, last = design.integer(select.left), design.integer(select.right)
    if first is None or last is None:
        return None
    if select.selectionKind == RangeSelectionKind.Simple:
        return first, last
    return first, first + (last - 1) * (1 if select.selectionKind == RangeSelectionKind.IndexedUp else -1)


def _out_of_range(design: Elaboration, select: Symbol) -> Misfit | None:
    whole = select.value
    if not whole.type.hasFixedRange or (whole.syntax is None and whole.kind != ExpressionKind.NamedValue):
        return None
    chosen, ends, variable = selected_range(design, select), whole.type.fixedRange, referenced(whole)[:1]
    if chosen is None or not variable or variable[0] not in design.paths:
        return None
    first, last = chosen
    if ends.lower <= min(first, last) and max(first, last) <= ends.upper:
        return None
    text, wanted = (
        design.unit.code(select.syntax),
        f"[{first}]" if first == last else f"[{max(first, last)}:{min(first, last)}]",
    )
    cause = f"`{text}` selects {wanted}, and `{variable[0].name}` has only [{ends.left}:{ends.right}]"
    return Misfit(select.syntax, design.paths[variable[0]], f"a value in {text}", cause, ())


class NarrowNet(NamedTuple):
    """An output that drives a net with fewer bits."""

    at: Node
    port: str
    net: str
    """These two are paths."""
    width: int
    undeclared: bool


def narrow_nets(design: Elaboration) -> Iterator[NarrowNet]:
    for _, instance in design.members(SymbolKind.Instance):
        for connection in instance.portConnections:
            port, joined = connection.port, connection.expression
            if port.kind != SymbolKind.Port or port.direction != ArgumentDirection.Out or joined is None:
                continue
            net = joined.left if joined.kind == ExpressionKind.Assignment else joined
            if (
                net.kind != ExpressionKind.NamedValue
                or net.syntax is None
                or port.internalSymbol not in design.paths
            ):
                continue
            if 0 < net.type.bitWidth < port.type.bitWidth:
                undeclared = net.symbol.kind == SymbolKind.Net and net.symbol.isImplicit
                yield NarrowNet(
                    net.syntax,
                    design.paths[port.internalSymbol],
                    design.paths.get(net.symbol, net.symbol.name),
                    net.type.bitWidth,
                    undeclared,
                )
