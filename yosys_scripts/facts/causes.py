"""Why a piece of the source can never have an effect, where that looks like a mistake."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from pyslang.ast import BinaryOperator, CaseStatementCondition, ExpressionKind, StatementKind, SymbolKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.facts.live import LiveCode, parameters_in
from yosys_scripts.source.elaboration import Symbol, below, referenced, unconverted, written
from yosys_scripts.source.syntax import Node, ancestor, end_of, find, start_of

_FEATURE = re.compile(r"(?<![a-z])(?:en|enable|extension|ext|support|has|have|with|use)(?![a-z])")
_EQUAL = (BinaryOperator.Equality, BinaryOperator.CaseEquality)
_NEVER_IF_RIGHT_IS_LARGER = (*_EQUAL, BinaryOperator.GreaterThan, BinaryOperator.GreaterThanEqual)
_NEVER_IF_LEFT_IS_LARGER = (*_EQUAL, BinaryOperator.LessThan, BinaryOperator.LessThanEqual)
_OPPOSITES = {
    BinaryOperator.Inequality: BinaryOperator.Equality,
    BinaryOperator.LessThan: BinaryOperator.GreaterThanEqual,
    BinaryOperator.LessThanEqual: BinaryOperator.GreaterThan,
    BinaryOperator.GreaterThan: BinaryOperator.LessThanEqual,
    BinaryOperator.GreaterThanEqual: BinaryOperator.LessThan,
}
_SIGNALS = (
    ExpressionKind.NamedValue,
    ExpressionKind.ElementSelect,
    ExpressionKind.RangeSelect,
    ExpressionKind.MemberAccess,
)


class Cause(NamedTuple):
    at: Node
    """The comparison, the label or the assignment."""
    words: str
    variables: tuple[str, ...] = ()
    """The paths of those that the assignment writes."""
    related: Node | None = None
    constant: str = ""
    """The one that does not fit, as written."""
    holds: bool = False
    """Whether the comparison is always true, and not always false."""
    excuses: tuple[str, ...] = ()
    """If no harm is done, the parameters whose values make it so."""


def misfit_tests(code: LiveCode) -> dict[int, Cause]:
    """Comparisons and case labels whose constant does not fit the signal, by where they start."""
    found = list(
        filter(None, (_misfit_comparison(code, test) for test in code.everywhere(ExpressionKind.BinaryOp)))
    )
    for case in code.everywhere(StatementKind.Case):
        labels = [label for item in case.items for label in item.expressions]
        for label in labels if case.condition == CaseStatementCondition.Normal else ():
            if reason := _misfit(code, case.expr, label):
                node = unconverted(label).syntax
                found.append(
                    Cause(node, f"the label cannot match, as {reason}", constant=code.design.unit.code(node))
                )
    return {start_of(cause.at): cause for cause in found}


def _misfit_comparison(code: LiveCode, test: Symbol) -> Cause | None:
    text = code.design.unit.code
    for operator, holds in ((test.op, False), (_OPPOSITES.get(test.op), True)):
        sides = [(test.left, test.right)] * (operator in _NEVER_IF_RIGHT_IS_LARGER)
        sides += [(test.right, test.left)] * (operator in _NEVER_IF_LEFT_IS_LARGER)
        for signal, constant in sides:
            if reason := _misfit(code, signal, constant):
                value, size = code.design.integer(constant) or 0, 2 ** unconverted(signal).type.bitWidth
                # `address < DEPTH` guards a range, and `pointer == DEPTH - 1` a wrap, perhaps for nothing.
                harmless = (
                    value % size == size - 1 and _only_zeroes(test.syntax)
                    if operator in _EQUAL
                    else value == size
                )
                words = f"`{text(test.syntax)}` {'always holds' if holds else 'cannot hold'}, as {reason}"
                written_as = text(unconverted(constant).syntax)
                excuses = (parameters_in(constant) or (written_as,)) if harmless else ()
                return Cause(test.syntax, words, constant=written_as, holds=holds, excuses=excuses)
    return None


def _only_zeroes(test: Node) -> bool:
    """Whether the arm that the test chooses does no more than give a 0."""
    choice = ancestor(test, (Kind.ConditionalStatement, Kind.ConditionalExpression))
    if choice is None or choice.kind == Kind.ConditionalExpression:
        values = [] if choice is None else [choice.left]
    else:
        values = [
            each.right
            for each in find(
                choice.statement, (Kind.AssignmentExpression, Kind.NonblockingAssignmentExpression)
            )
        ]
    return len(values) == 1 and values[0].getLastToken().rawText in ("0", "'0")


def _misfit(code: LiveCode, signal: Symbol, constant: Symbol) -> str | None:
    signal, design = unconverted(signal), code.design
    if (
        signal.kind not in _SIGNALS
        or signal.syntax is None
        or not signal.type.isIntegral
        or signal.type.isSigned
    ):
        return None
    value, width, node = design.integer(constant), signal.type.bitWidth, unconverted(constant).syntax
    if value is None or value < 2**width or node is None or design.constant(signal):
        return None
    needs = f"needs {value.bit_length()} bits and `{design.unit.code(signal.syntax)}` has {width}"
    return f"{design.unit.code(node)} {needs}"


def overridden_assignments(code: LiveCode) -> Iterator[Cause]:
    """Each `<=` that a later one to the same bits always overrides. A constant default is meant to be."""
    design, live = code.design, set(code.everywhere(ExpressionKind.Assignment))
    for sequence in (each for root, _ in code.roots for each in below(root, StatementKind.List)):
        last = {design.unit.code(each.left.syntax): each for each in _direct(sequence) if each in live}
        direct = _direct(sequence) if last else []
        for earlier in below(sequence, ExpressionKind.Assignment) if last else ():
            later = (
                last.get(design.unit.code(earlier.left.syntax)) if earlier.left.syntax is not None else None
            )
            if (
                later is None
                or earlier not in live
                or not earlier.isNonBlocking
                or end_of(earlier) > start_of(later)
            ):
                continue
            if not (any(earlier is each for each in direct) and design.constant(earlier.right)):
                paths = tuple(design.paths.get(variable, "") for variable in written(earlier))
                yield Cause(
                    earlier.syntax,
                    f"line {design.unit.line(later.syntax).line} always overrides it",
                    paths,
                    later.syntax,
                )


def _direct(sequence: Symbol) -> list[Symbol]:
    """The `<=` to whole variables that run whenever the statements do."""
    expressions = (each.expr for each in sequence.list if each.kind == StatementKind.ExpressionStatement)
    assignments = (
        each for each in expressions if each.kind == ExpressionKind.Assignment and each.isNonBlocking
    )
    return [
        each
        for each in assignments
        if each.left.kind == ExpressionKind.NamedValue and each.left.syntax is not None
    ]


def dead_though_enabled(code: LiveCode) -> Iterator[Cause]:
    """`r <= live && !FEATURE`, where the feature is on and nothing takes `live` in its place."""
    design = code.design
    gates = [
        each for each in code.everywhere(ExpressionKind.BinaryOp) if each.op == BinaryOperator.LogicalAnd
    ]
    for assignment in code.everywhere(ExpressionKind.Assignment):
        gate = unconverted(assignment.right)
        if (
            not assignment.isNonBlocking
            or gate.kind != ExpressionKind.BinaryOp
            or gate.op != BinaryOperator.LogicalAnd
        ):
            continue
        for test, data in ((gate.left, gate.right), (gate.right, gate.left)):
            names = referenced(test)
            if len(names) != 1 or names[0].kind != SymbolKind.Parameter or code.truth(test) is not False:
                continue
            feature, signals = names[0], set(referenced(data))
            siblings = (
                each for each in gates if each is not gate and {feature, *signals} <= set(referenced(each))
            )
            if (
                feature.value.isTrue()
                and _FEATURE.search(feature.name.lower())
                and not parameters_in(data)
                and not any(siblings)
            ):
                words = (
                    f"{feature.name} is on, and that makes line {design.unit.line(assignment.syntax).line}, "
                    f"`{design.unit.code(assignment.syntax)}`, always assign 0"
                )
                yield Cause(
                    assignment.syntax,
                    words,
                    tuple(design.paths.get(each, "") for each in written(assignment)),
                )
