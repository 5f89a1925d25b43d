"""The elaborated code, without the parts that parameters rule out."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from pyslang.ast import BinaryOperator, ExpressionKind, StatementKind, SymbolKind, UnaryOperator

from yosys_scripts.source.elaboration import Elaboration, Symbol, below, referenced, unconverted
from yosys_scripts.source.syntax import end_of, start_of

_DECIDING = {BinaryOperator.LogicalAnd: False, BinaryOperator.LogicalOr: True}
"""The value of one operand that decides each operator."""
_CHOOSING = (
    *(StatementKind.Conditional, StatementKind.Case, StatementKind.ForLoop),
    *(ExpressionKind.ConditionalOp, ExpressionKind.BinaryOp),
)


class RuledOut(NamedTuple):
    """A statement or an operand, and the constant test that keeps it from counting."""

    part: Symbol
    test: Symbol


class LiveCode:
    """Functions and tasks are left out, since what they do depends on the call."""

    def __init__(self, design: Elaboration) -> None:
        self.design = design

    @cached_property
    def roots(self) -> list[tuple[Symbol, list[RuledOut]]]:
        """Each block, continuous assignment and initialiser of each instance."""
        design = self.design
        roots = [each for _, each in design.members(SymbolKind.ProceduralBlock, SymbolKind.ContinuousAssign)]
        roots += [each.initializer for _, each in design.members(SymbolKind.Net, SymbolKind.Variable)]
        return [
            (root, [dead for choice in below(root, *_CHOOSING) for dead in self._ruled_out(choice)])
            for root in roots
            if root is not None
        ]

    def everywhere(self, *kinds: object) -> Iterator[Symbol]:
        for root, ruled_out in self.roots:
            dead = [(start_of(each.part), end_of(each.part)) for each in ruled_out]
            for found in (each for each in below(root, *kinds) if each.syntax is not None):
                place = start_of(found) if dead else 0
                if not any(start <= place < end for start, end in dead):
                    yield found

    def truth(self, test: Symbol) -> bool | None:
        """Its value, if constants decide it."""
        test = unconverted(test)
        if test.kind == ExpressionKind.BinaryOp and test.op in _DECIDING:
            values = {self.truth(test.left), self.truth(test.right)}
            return (
                _DECIDING[test.op]
                if _DECIDING[test.op] in values
                else None
                if None in values
                else values.pop()
            )
        if test.kind == ExpressionKind.UnaryOp and test.op == UnaryOperator.LogicalNot:
            return None if (value := self.truth(test.operand)) is None else not value
        constant = self.design.constant(test)
        return constant.isTrue() if constant else None

    def _ruled_out(self, choice: Symbol) -> list[RuledOut]:
        if choice.kind == ExpressionKind.BinaryOp:
            pairs = (
                ((choice.left, choice.right), (choice.right, choice.left)) if choice.op in _DECIDING else ()
            )
            return [RuledOut(other, one) for one, other in pairs if self.truth(one) == _DECIDING[choice.op]]
        if choice.kind == StatementKind.Case:
            return self._other_arms(choice)
        if choice.kind == StatementKind.ForLoop:
            return [RuledOut(choice.body, choice.stopExpr)] if self._never_runs(choice) else []
        test = choice.conditions[0].expr
        arms = (
            (choice.left, choice.right)
            if choice.kind == ExpressionKind.ConditionalOp
            else (choice.ifTrue, choice.ifFalse)
        )
        value = self.truth(test)
        return [] if value is None or arms[value] is None else [RuledOut(arms[value], test)]

    def _other_arms(self, case: Symbol) -> list[RuledOut]:
        value, dead = self.design.constant(case.expr), []
        for item in case.items if value else ():
            labels = [self.design.constant(label) for label in item.expressions]
            if all(label and label != value and not label.hasUnknown() for label in labels):
                dead.append(
                    RuledOut(item.stmt, item.expressions[0] if case.expr.type.bitWidth == 1 else case.expr)
                )
        if value and len(dead) < len(case.items) and case.defaultCase is not None:
            dead.append(RuledOut(case.defaultCase, case.expr))
        return dead

    def _never_runs(self, loop: Symbol) -> bool:
        context = self.design.context()
        for start in (each for each in loop.initializers if each.kind == ExpressionKind.Assignment):
            if start.left.kind == ExpressionKind.NamedValue and (value := self.design.constant(start.right)):
                context.createLocal(start.left.symbol, value)
        goes_on = loop.stopExpr.eval(context) if loop.stopExpr is not None else None
        return bool(goes_on and goes_on.isFalse())


def parameters_in(expression: Symbol) -> tuple[str, ...]:
    return tuple(
        dict.fromkeys(each.name for each in referenced(expression) if each.kind == SymbolKind.Parameter)
    )
