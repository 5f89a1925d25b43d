"""Run the `initial` blocks as a simulator does, since each reader gets some of them wrong.

slang's own evaluator runs every statement that it can. Those with a system task, a delay or a `<=` are
taken apart here. What cannot be evaluated, such as a task or the value of a net, is left to the reader.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from pyslang import ConstantValue, LiteralBase, SVInt
from pyslang.ast import (
    EvalResult,
    ExpressionKind,
    ScriptSession,
    StatementKind,
    SymbolKind,
)

from yosys_scripts.design import DesignError
from yosys_scripts.source.elaboration import (
    Elaboration,
    Symbol,
    as_integer,
    below,
    referenced,
    system_calls,
    with_callees,
    written,
)
from yosys_scripts.source.files import Files
from yosys_scripts.source.memory_files import read_words
from yosys_scripts.source.syntax import start_of

_UNPREDICTABLE = ("$random", "$urandom", "$urandom_range", "$test$plusargs", "$value$plusargs")
_LOADS = {"$readmemh": 4, "$readmemb": 1}
_ENDINGS = ("$error", "$fatal", "$finish", "$stop")


def _digits(constant: ConstantValue) -> str:
    """An array's leftmost word comes first."""
    value: Any = constant.value
    if not isinstance(value, SVInt):
        return "".join(map(_digits, value))
    value.setSigned(False)
    return value.toString(LiteralBase.Binary, False).replace("z", "x").rjust(value.bitWidth, "0")


class _Unknown(Exception):
    """A statement cannot be evaluated."""


class TimeZero:
    def __init__(self, design: Elaboration, files: Files, boxed: set[Symbol]) -> None:
        self.warnings: list[str] = []
        self._design = design
        self._files = files
        self._context = design.context()
        self._declared = set(boxed)
        self._arbitrary: set[Symbol] = set()
        self._pending: list[tuple[Symbol, Any, ConstantValue]] = []
        self._last_display = ""
        self._asserting = False
        self._is_plain = cache(_is_plain)

    def digits(self, variable: Symbol, width: int) -> str | None:
        if variable in self._arbitrary:
            return "?" * width
        value = self._context.findLocal(variable)
        return _digits(value) if value else None

    def declare(self, variable: Symbol) -> None:
        if variable in self._declared or variable.kind != SymbolKind.Variable:
            return
        self._declared.add(variable)
        if variable.initializer is None:
            self._context.createLocal(variable, variable.type.defaultValue)
            return
        for other in referenced(variable.initializer):
            self.declare(other)
        if value := variable.initializer.eval(self._context):
            self._context.createLocal(variable, value)
        else:
            self._arbitrary.add(variable)

    def block(self, body: Symbol) -> None:
        for variable in referenced(body):
            self.declare(variable)
        self._last_display = ""
        self._run(body)
        self._land()

    def _land(self) -> None:
        """Nonblocking assignments take effect."""
        for variable, place, value in self._pending:
            if self._context.findLocal(variable):
                place.store(value)
        self._pending.clear()

    def _run(self, statement: Symbol) -> None:
        try:
            if not self._is_plain(statement):
                self._take_apart(statement)
            elif statement.eval(self._context) != EvalResult.Success:
                raise _Unknown
        except _Unknown:
            self._forget(statement)

    def _forget(self, statement: Symbol) -> None:
        """Whatever reads these variables afterwards cannot be evaluated either."""
        code = with_callees(statement)
        random = any(call.subroutineName in _UNPREDICTABLE for part in code for call in system_calls(part))
        random |= any(not self._arbitrary.isdisjoint(referenced(part)) for part in code)
        for variable in (variable for part in code for variable in written(part)):
            self._pending = [entry for entry in self._pending if entry[0] is not variable]
            self._context.deleteLocal(variable)
            self._declared.add(variable)
            if random:
                self._arbitrary.add(variable)

    def _value(self, expression: Symbol) -> ConstantValue:
        value: ConstantValue = expression.eval(self._context)
        if not value:
            raise _Unknown
        return value

    def _take_apart(self, statement: Symbol) -> None:
        match statement.kind:
            case StatementKind.Block:
                self._run(statement.body)
            case StatementKind.List:
                self._sequence(list(statement.list))
            case StatementKind.Conditional:
                holds = all(self._value(condition.expr).isTrue() for condition in statement.conditions)
                self._sequence([statement.ifTrue if holds else statement.ifFalse])
            case StatementKind.Case if statement.condition.name == "Normal":
                value = self._value(statement.expr)
                arms = (item.stmt for item in statement.items if value in map(self._value, item.expressions))
                self._sequence([next(arms, statement.defaultCase)])
            case StatementKind.ForLoop if statement.stopExpr is not None and not _jumps(statement):
                self._loop(statement)
            case StatementKind.Timed:
                self._sequence([statement])
            case StatementKind.ImmediateAssertion:
                self._asserting = True
                holds = statement.cond.eval(self._context)
                self._sequence([statement.ifFalse] if holds and holds.isFalse() else [])
                self._asserting = False
            case StatementKind.ExpressionStatement if statement.expr.kind == ExpressionKind.Assignment:
                self._defer(statement.expr)
            case StatementKind.ExpressionStatement if statement.expr.kind == ExpressionKind.Call:
                self._call(statement)
            case _:
                raise _Unknown

    def _sequence(self, statements: list[Symbol | None]) -> None:
        for position, statement in enumerate(statements):
            if statement is not None and statement.kind == StatementKind.Timed:
                self._after_delay([statement.stmt, *statements[position + 1 :]])
                return
            if statement is not None:
                self._run(statement)

    def _after_delay(self, rest: list[Symbol]) -> None:
        """Delays are ignored, so a variable that has one value before and one after may have any."""
        self._land()
        for variable in dict.fromkeys(variable for statement in rest for variable in written(statement)):
            before = self._context.findLocal(variable)
            if before and before != variable.type.defaultValue:
                self._arbitrary.add(variable)
        assigning = [statement for statement in rest if written(statement)]
        self._sequence(assigning)

    def _loop(self, loop: Symbol) -> None:
        for initialiser in loop.initializers:
            self._value(initialiser)
        while self._value(loop.stopExpr).isTrue():
            self._run(loop.body)
            for step in loop.steps:
                self._value(step)

    def _defer(self, assignment: Symbol) -> None:
        variables = written(assignment)
        if not assignment.isNonBlocking or not all(map(self._context.findLocal, variables)):
            raise _Unknown
        place = assignment.left.evalLValue(self._context)
        if place.bad():
            raise _Unknown
        self._pending.append((variables[0], place, self._value(assignment.right)))

    def _call(self, statement: Symbol) -> None:
        call = statement.expr
        name, place = call.subroutineName, f"{self._design.unit.line(statement.syntax)}: "
        if name in _LOADS:
            self._load(call)
        elif name in ("$error", "$fatal"):
            statement.eval(self._context)
            words = "".join(map(str, self._context.diagnostics[len(self._context.diagnostics) - 1].args))
            if not self._asserting:
                raise own_error(place, words)
            self.warnings.append(f"{place}The design's own check fails{words.rstrip('.')}.")
        elif name in _ENDINGS:
            self.warnings.append(
                f"{place}The design ends a simulation at once{self._last_display.rstrip('.')}."
            )
        elif name in ("$display", "$write") and call.arguments:
            words = call.arguments[0].value if call.arguments[0].kind == ExpressionKind.StringLiteral else ""
            self._last_display = f": {words.strip()}"
        else:
            raise _Unknown

    def _load(self, call: Symbol) -> None:
        name, target, *range_given = call.arguments
        text = _file_name(self._value(name))
        beside = self._design.unit.origin(start_of(call.syntax)).file.path.parent
        file = self._files.offer_data(text, beside)
        if file is None:
            raise DesignError(
                f"{self._design.unit.line(call.syntax)}: {text}: no such data file; "
                "put it in the working directory or beside this file"
            )
        memory = target.left.symbol if target.left.kind == ExpressionKind.NamedValue else None
        before: Any = self._context.findLocal(memory) if memory is not None else None
        if memory is None or not before or not memory.type.canonicalType.elementType.isIntegral:
            raise _Unknown
        ends, words = memory.type.fixedRange, list(map(_digits, before.value))
        width = len(words[0])
        given = [as_integer(self._value(end)) or 0 for end in range_given]
        first, last = given + [ends.lower, ends.upper][len(given) :]
        for address, bits in read_words(file, _LOADS[call.subroutineName], first, last):
            if ends.lower <= address <= ends.upper:
                words[abs(address - ends.left)] = bits.rjust(width, "0")[-width:]
        self._context.createLocal(
            memory, _array(words, signed=memory.type.canonicalType.elementType.isSigned)
        )


def own_error(place: str, words: str) -> DesignError:
    return DesignError(
        f"{place}the design's own check fails{words.rstrip()}; set its parameters with -P, or mend it"
    )


def _file_name(constant: ConstantValue) -> str:
    """A name that is kept in a wider vector has zeros before it."""
    if isinstance(constant.value, str):
        return constant.value
    digits = _digits(constant).replace("x", "0")
    return int(digits, 2).to_bytes(-(-len(digits) // 8)).lstrip(b"\0").decode("utf-8", "surrogateescape")


def _array(words: list[str], *, signed: bool) -> ConstantValue:
    """slang has no other way to make one."""
    session, width = ScriptSession(), len(words[0])
    pattern = ", ".join(f"{width}'b{word}" for word in words)
    session.eval(f"logic {'signed' * signed} [{width - 1}:0] words [{len(words)}] = '{{{pattern}}};")
    return session.eval("words")


def _jumps(loop: Symbol) -> bool:
    return bool(below(loop, StatementKind.Break, StatementKind.Continue, StatementKind.Disable))


def _is_plain(statement: Symbol) -> bool:
    """Whether slang's evaluator would run it as a simulator does."""
    special = (*_LOADS, *_ENDINGS, "$display", "$write")
    return not (
        below(statement, StatementKind.Timed, StatementKind.ImmediateAssertion)
        or any(call.subroutineName in special for call in system_calls(statement))
        or any(assignment.isNonBlocking for assignment in below(statement, ExpressionKind.Assignment))
        or (statement.kind in (StatementKind.Block, StatementKind.List) and not _jumps(statement))
    )
