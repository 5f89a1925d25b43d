"""What parameters, loop variables and constant arguments decide, as the code is walked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from pyslang import ConstantValue, SVInt
from pyslang.ast import BinaryOperator, ExpressionKind, UnaryOperator

from yosys_scripts.source.elaboration import Elaboration, Symbol, unconverted, with_callees, written

_DECIDING = {BinaryOperator.LogicalAnd: False, BinaryOperator.LogicalOr: True}
"""The value of one operand that decides each operator."""


class Constants:
    def __init__(self, design: Elaboration) -> None:
        self._context = design.context()

    def value(self, expression: Symbol) -> ConstantValue | None:
        """None unless it is a number with no unknown bit."""
        constant = expression.eval(self._context)
        is_plain = constant and isinstance(constant.value, SVInt) and not constant.hasUnknown()
        return constant if is_plain else None

    def truth(self, test: Symbol) -> bool | None:
        test = unconverted(test)
        if test.kind == ExpressionKind.BinaryOp and test.op in _DECIDING:
            values = {self.truth(test.left), self.truth(test.right)}
            if _DECIDING[test.op] in values:
                return _DECIDING[test.op]
            return None if None in values else values.pop()
        if test.kind == ExpressionKind.UnaryOp and test.op == UnaryOperator.LogicalNot:
            value = self.truth(test.operand)
            return None if value is None else not value
        constant = self.value(test)
        return None if constant is None else constant.isTrue()

    def matches(self, selector: Symbol, labels: list[Symbol]) -> bool | None:
        """Whether one of a case's labels matches."""
        wanted = self.value(selector)
        if wanted is None:
            return None
        answers: set[bool | None] = set()
        for label in labels:
            value = self.value(label)
            if value is not None:
                answers.add(value == wanted)
            else:
                answers.add(False if wanted.isTrue() and self.truth(label) is False else None)
        return True if True in answers else None if None in answers else False

    @contextmanager
    def bound(self, values: Mapping[Symbol, ConstantValue]) -> Iterator[None]:
        for variable, value in values.items():
            self._context.deleteLocal(variable)
            self._context.createLocal(variable, value)
        try:
            yield
        finally:
            for variable in values:
                self._context.deleteLocal(variable)

    def first_values(self, loop: Symbol) -> dict[Symbol, ConstantValue] | None:
        """Of a `for` loop's variables, if they are constants and only the loop's own steps change them."""
        starts = {variable: variable.initializer for variable in loop.loopVars}
        for start in loop.initializers:
            if start.kind != ExpressionKind.Assignment or start.left.kind != ExpressionKind.NamedValue:
                return None
            starts[start.left.symbol] = start.right
        values = {}
        for variable, expression in starts.items():
            value = None if expression is None else self.value(expression)
            if value is None:
                return None
            values[variable] = value
        return values if loop.stopExpr is not None and changed_by(loop.body).isdisjoint(values) else None

    def step(self, loop: Symbol) -> bool:
        """Take a loop's variables to its next round. False if their values are no longer known."""
        return all(step.eval(self._context) for step in loop.steps)

    def arguments(self, call: Symbol) -> dict[Symbol, ConstantValue]:
        """Those that are constant throughout a call."""
        changed, values = changed_by(call.subroutine), {}
        for formal, actual in zip(call.subroutine.arguments, call.arguments, strict=False):
            is_input = actual.kind != ExpressionKind.Assignment and formal not in changed
            value = self.value(actual) if is_input else None
            if value is not None:
                values[formal] = value
        return values


def changed_by(code: Symbol) -> set[Symbol]:
    return {variable for part in with_callees(code) for variable in written(part)}
