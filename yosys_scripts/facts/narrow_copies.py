"""Assignments that copy data into a target that is a little too narrow for it.

To take the low byte of a word by its bare name is common, and meant. To miss by one bit is seldom meant, and
nor is it to spell out a select or a concatenation that does not fit, unless the target shifts itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from pyslang.ast import ExpressionKind, SymbolKind

from yosys_scripts.facts.live import LiveCode
from yosys_scripts.facts.misfits import selected_range
from yosys_scripts.model.graph import Word
from yosys_scripts.model.netlist import Netlist
from yosys_scripts.model.words import word_of
from yosys_scripts.source.elaboration import Elaboration, Symbol, referenced, unconverted, written
from yosys_scripts.source.syntax import PLAIN_ASSIGNMENTS, Node

_SELECTS = (ExpressionKind.ElementSelect, ExpressionKind.RangeSelect)


class NarrowCopy(NamedTuple):
    at: Node
    target: str
    """The variable's path."""
    kept: Word
    dropped: Word
    is_continuous: bool
    never: str
    cause: str
    shown_by: str


def narrow_copies(code: LiveCode, netlist: Netlist) -> Iterator[NarrowCopy]:
    design = code.design
    continuous = {each.assignment for _, each in design.members(SymbolKind.ContinuousAssign)}
    for assignment in code.everywhere(ExpressionKind.Assignment):
        if assignment.syntax.kind not in PLAIN_ASSIGNMENTS:  # as for `+=`, a port or an argument
            continue
        left, right = assignment.left, unconverted(assignment.right)
        if not _is_too_wide(right, left) or design.constant(right):
            continue
        variables = written(assignment)
        if len(variables) != 1 or variables[0] in referenced(right):
            continue
        target, bits = design.paths.get(variables[0]), _bits(design, netlist, right)
        if not target or not bits:
            continue
        width, name = left.type.bitWidth, design.unit.code(assignment.syntax.left)
        shown_by = ""
        if left.kind == right.kind == ExpressionKind.NamedValue:
            shown_by = f"dut.{design.paths[right.symbol]} >> $bits(dut.{target}) != 0"
        yield NarrowCopy(
            assignment.syntax,
            target,
            bits[:width],
            bits[width:],
            assignment in continuous,
            f"{name} >= {2**width if width < 16 else f'2**{width}'}",
            f"`{design.unit.code(assignment.syntax.right)}` has {len(bits)} bits, and `{name}` only {width}",
            shown_by,
        )


def _is_too_wide(value: Symbol, target: Symbol) -> bool:
    """A signed value may only lose copies of its sign, and a single bit is often a test of the lowest."""
    if not (value.type.isIntegral and target.type.bitWidth > 1) or value.type.isSigned:
        return False
    excess = value.type.bitWidth - target.type.bitWidth
    if value.kind == ExpressionKind.NamedValue:
        return bool(excess == 1)
    return bool(excess > 0 and value.kind in (ExpressionKind.RangeSelect, ExpressionKind.Concatenation))


def _bits(design: Elaboration, netlist: Netlist, value: Symbol) -> Word | None:
    """Its nets, lowest first, if it is only wiring: names, constant selects and constants, side by side."""
    value = unconverted(value)
    if (number := design.integer(value)) is not None:
        return word_of(number, value.type.bitWidth)
    if value.kind == ExpressionKind.Concatenation:
        parts = [_bits(design, netlist, operand) for operand in reversed(list(value.operands))]
        return None if None in parts else [bit for part in parts for bit in part or ()]
    if value.kind == ExpressionKind.NamedValue:
        wire = netlist.module.wires.get(f"\\{design.paths.get(value.symbol)}")
        return list(wire.bits) if wire and len(wire.bits) == value.type.bitWidth else None
    if value.kind not in _SELECTS or not value.value.type.isSimpleBitVector:
        return None
    whole, chosen = _bits(design, netlist, value.value), selected_range(design, value)
    ends = value.value.type.fixedRange
    if not whole or not chosen or min(chosen) < ends.lower or max(chosen) > ends.upper:
        return None
    low, high = sorted(abs(index - ends.right) for index in chosen)
    return whole[low : high + 1]
