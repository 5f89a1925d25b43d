"""Loops and blocks that end early. The readers unroll a loop by its header alone, and know no `disable`.

Such a loop is run by a counter of our own, and its body only while the designer's variable keeps step:

    i = 0; for (k = 0; k < N; k = k + 1) if (i == k) begin BODY; i = i + 1; end
"""

from __future__ import annotations

from math import prod
from typing import NamedTuple

from pyslang.ast import BinaryOperator, ExpressionKind, StatementKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.design import DesignError
from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.elaboration import Elaboration, Symbol, below, unconverted, written
from yosys_scripts.source.syntax import (
    LOOPS,
    NAMES,
    SUBROUTINES,
    Node,
    ancestor,
    ancestors,
    end_of,
    find,
    start_of,
)

_ADDITIONS = {BinaryOperator.Add: 1, BinaryOperator.Subtract: -1}
_USUAL_TRIPS = 32
"""For a loop whose header does not tell: the bits of a word."""


def mend_loops(editor: Editor, design: Elaboration) -> None:
    exits = _mend_disables(editor)
    _mend_repeats(editor)
    done: set[int] = set()
    for loop in design.everywhere(StatementKind.ForLoop):
        counters = [variable for step in loop.steps for variable in written(step)]
        changed = [variable for variable in written(loop.body) if variable in counters]
        start = start_of(loop.syntax)
        if (changed or start in exits) and not _runs_at_time_zero(loop.syntax, design):
            if (
                len(counters) != 1
                or len(loop.initializers) + len(loop.loopVars) != 1
                or (changed and not _only_skips(loop, design))
            ):
                raise DesignError(
                    f"{design.unit.line(loop.syntax)}: this loop cannot be unrolled, as its body changes "
                    f"{counters[0].name if counters else 'its course'} by more than a step ahead "
                    "or a way out; use a flag, or `break`"
                )
            if start not in done:
                _count_apart(editor, loop.syntax, counters[0].name, exits.get(start, []))
                done.add(start)


def _mend_repeats(editor: Editor) -> None:
    """slang takes no `repeat`, and Yosys none in a function."""
    for loop in editor.unit.nodes((Kind.LoopStatement,)):
        if loop.repeatOrWhile.valueText == "repeat" and ancestor(loop, (Kind.InitialBlock,)) is None:
            counter, count = editor.declare(loop, "integer"), editor.unit.code(loop.expr)
            header = f"for ({counter} = ({count}); {counter} > 0; {counter} = {counter} - 1)"
            editor.replace_between(
                loop.repeatOrWhile.location.offset, loop.closeParen.range.end.offset, header
            )


def _runs_at_time_zero(loop: Node, design: Elaboration) -> bool:
    """Everything is constant there, and the readers follow it step by step."""
    function = ancestor(loop, (Kind.FunctionDeclaration,))
    if function is None:
        return ancestor(loop, (Kind.InitialBlock,)) is not None
    calls = (call for call in design.everywhere(ExpressionKind.Call) if not call.isSystemCall)
    return all(
        design.constant(call) for call in calls if start_of(call.subroutine.syntax) == start_of(function)
    )


def _count_apart(editor: Editor, loop: Node, name: str, flags: list[str]) -> None:
    code, counter = editor.unit.code, editor.declare(loop, "integer")
    first, step = loop.initializers[0], loop.steps[0]
    running = "".join(f"if (!{flag}) " for flag in flags)
    editor.wrap(loop, f"begin {_setting(editor, first)}; ", "end")
    editor.wrap(loop.statement, f"if ({name} == {counter}) begin ", f"{running}{code(step)}; end")
    declared = first.kind == Kind.ForVariableDeclaration
    editor.replace(
        first, f"{counter} = {code(first.declarator.initializer.expr if declared else first.right)}"
    )
    for use in (*find(loop.stopExpr, NAMES), *find(step, NAMES)):
        if use.identifier.valueText == name:
            editor.replace_between(start_of(use), use.identifier.range.end.offset, counter)


def _setting(editor: Editor, first: Node) -> str:
    code = editor.unit.code
    if first.kind != Kind.ForVariableDeclaration:
        return code(first)
    return f"{code(first.type)} {first.declarator.name.rawText} ; {code(first.declarator)}"


def _only_skips(loop: Symbol, design: Elaboration) -> bool:
    """Whether the body only ever moves the variable ahead by whole steps, or to where the loop ends."""
    counter = written(loop.steps[0])[0]
    stride = _stride(loop.steps[0], design)
    for change in below(loop.body, ExpressionKind.Assignment, ExpressionKind.UnaryOp):
        if counter in written(change):
            jump = _stride(change, design)
            ahead = stride and jump is not None and jump % stride == 0 and jump // stride >= 0
            if not ahead and not _leaves(loop, change, design):
                return False
    return True


def _stride(change: Symbol, design: Elaboration) -> int | None:
    """By how much `i = i + 2`, `i += 2` or `i++` changes its variable."""
    if change.kind == ExpressionKind.UnaryOp:
        return 1 if "increment" in change.op.name else -1
    if change.kind != ExpressionKind.Assignment:
        return None
    sum_ = unconverted(change.right)
    if sum_.kind != ExpressionKind.BinaryOp or sum_.op not in _ADDITIONS:
        return None
    base, amount = unconverted(sum_.left), design.integer(sum_.right)
    same = change.isCompound or (base.kind == ExpressionKind.NamedValue and [base.symbol] == written(change))
    return amount * _ADDITIONS[sum_.op] if same and amount is not None else None


def _leaves(loop: Symbol, change: Symbol, design: Elaboration) -> bool:
    context, counter = design.context(), written(change)[0]
    value = design.constant(change.right) if change.kind == ExpressionKind.Assignment else None
    if not value or change.isNonBlocking or change.left.kind != ExpressionKind.NamedValue:
        return False
    context.createLocal(counter, value)
    loop.steps[0].eval(context)
    goes_on = loop.stopExpr.eval(context)
    return bool(goes_on and goes_on.isFalse())


def _mend_disables(editor: Editor) -> dict[int, list[str]]:
    """`disable` sets a flag, which what follows it tests. Returns the flags that end each `for` loop."""
    flags: dict[int, str] = {}
    exits: dict[int, list[str]] = {}
    for statement in editor.unit.nodes((Kind.DisableStatement,)):
        name = editor.unit.code(statement.name)
        block = next((above for above in ancestors(statement) if _block_name(above) == name), None)
        if block is None or ancestor(statement, (Kind.InitialBlock,)) is not None:
            continue
        if start_of(block) not in flags:
            flags[start_of(block)] = editor.declare(block, "reg")
            editor.wrap(block, f"begin {flags[start_of(block)]} = 0; ", "end")
        flag, inner = flags[start_of(block)], statement
        editor.replace(statement, f"{flag} = 1;")
        for outer in ancestors(statement):
            if outer.kind == Kind.SequentialBlockStatement and end_of(inner) < end_of(outer.items[-1]):
                following = next(item for item in outer.items if start_of(item) >= end_of(inner))
                editor.wrap(following, f"if (!{flag}) begin ", "end", last=outer.items[-1])
            elif outer.kind == Kind.ForLoopStatement:
                exits.setdefault(start_of(outer), []).append(flag)
            elif outer.kind in LOOPS:
                editor.wrap(outer.statement, f"if (!{flag}) begin ", "end")
            if start_of(outer) == start_of(block):
                break
            inner = outer
    return exits


def _block_name(node: Node) -> str | None:
    named = node.kind == Kind.SequentialBlockStatement and node.blockName is not None
    return str(node.blockName.name.valueText) if named else None


class Rounds(NamedTuple):
    """About how many times the bodies of loops run."""

    total: int
    at_time_zero: int
    in_functions: int
    """These two count nested loops only."""


def count_rounds(design: Elaboration) -> Rounds:
    factors: dict[Symbol, list[int]] = {}
    for loop in design.everywhere(StatementKind.ForLoop):
        trips = _trips(loop, design)
        for inner in below(loop, StatementKind.ForLoop):
            factors.setdefault(inner, []).append(trips)
    nested = [(loop.syntax, prod(trips)) for loop, trips in factors.items() if len(trips) > 1]
    return Rounds(
        sum(map(prod, factors.values())),
        sum(count for loop, count in nested if ancestor(loop, (Kind.InitialBlock,)) is not None),
        sum(count for loop, count in nested if ancestor(loop, SUBROUTINES) is not None),
    )


def _trips(loop: Symbol, design: Elaboration) -> int:
    starts = [each.right for each in loop.initializers if each.kind == ExpressionKind.Assignment]
    starts += [variable.initializer for variable in loop.loopVars]
    test, stride = loop.stopExpr, _stride(loop.steps[0], design) if loop.steps else None
    if not starts or not stride or test is None or test.kind != ExpressionKind.BinaryOp:
        return _USUAL_TRIPS
    first, last = design.integer(starts[0]), design.integer(test.right)
    return _USUAL_TRIPS if first is None or last is None else max(abs((last - first) // stride), 1)
