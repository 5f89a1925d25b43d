"""Walk the elaborated code as a simulator runs it, with loops unrolled and calls followed.

The readers drop what constants decide, and say nothing of it. This finds every part, and counts the copies
that they must have kept.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from pyslang.ast import BinaryOperator, ExpressionKind, StatementKind, SymbolKind, VisitAction
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts import limits
from yosys_scripts.coverage.constants import Constants
from yosys_scripts.coverage.instances import Instances
from yosys_scripts.coverage.parts import Choice, How, Level, Part, Procedure, Visit
from yosys_scripts.coverage.procedures import procedure_of, reset_tested
from yosys_scripts.sites import Form
from yosys_scripts.source.elaboration import Elaboration, Symbol, below
from yosys_scripts.source.syntax import Node, bare, end_of, items, start_of
from yosys_scripts.source.unit import Span

_LOOPS = (
    *(StatementKind.ForLoop, StatementKind.ForeachLoop, StatementKind.RepeatLoop),
    *(StatementKind.WhileLoop, StatementKind.DoWhileLoop, StatementKind.ForeverLoop),
)
_JUMPS = (StatementKind.Return, StatementKind.Break, StatementKind.Continue, StatementKind.Disable)
_CHOICES = (StatementKind.Conditional, StatementKind.Case, ExpressionKind.ConditionalOp)
_ASSERTIONS = (StatementKind.ImmediateAssertion, StatementKind.ConcurrentAssertion)
_LAZY = (BinaryOperator.LogicalAnd, BinaryOperator.LogicalOr)


class _At(NamedTuple):
    """Where the walk is."""

    instance: str
    visit: Visit | None
    """None in code that constants keep from running."""
    why_not: str = ""
    is_counted: bool = True
    calls: tuple[Symbol, ...] = ()


class _Arm(NamedTuple):
    form: Form
    place: Span
    condition: str
    code: Symbol | None
    matches: bool | None
    """If none of those before it does."""
    body: Node | None = None


class Walk:
    def __init__(self, design: Elaboration, instances: Instances) -> None:
        self._design = design
        self._unit = design.unit
        self._instances = instances
        self._constants = Constants(design)
        self.parts: dict[tuple[str, Form, Span], Part] = {}
        self._choices: dict[tuple[str, int, int], Choice] = {}
        self._homes = {each: instances.around(scope) for scope, each in design.members(SymbolKind.Subroutine)}
        for _, package in design.members(SymbolKind.Package):
            self._homes |= {each: f"{package.name}::" for each in package if each in self._homes}
        self._jumps = 0
        """How many the walk has passed in this procedure or call."""
        self._rounds = 0

    def run(self) -> list[Part]:
        design = self._design
        for scope, block in design.members(SymbolKind.ProceduralBlock):
            at = self._begin(scope, procedure_of(block, self._constants))
            keyword = getattr(block.syntax, "keyword", None)
            self._walk(block.body, at if keyword is None else self._block(_span(keyword), at))
        for scope, assignment in design.members(SymbolKind.ContinuousAssign):
            self._walk(assignment.assignment, self._begin(scope, Procedure()))
        for scope, each in design.members(SymbolKind.Net, SymbolKind.Variable):
            if each.initializer is not None:
                is_variable, value = each.kind == SymbolKind.Variable, each.initializer
                at = self._begin(scope, Procedure(runs_once=is_variable))
                place = Span(start_of(value), end_of(value))
                self._walk(each.initializer, self._block(place, at) if is_variable else at)
        for scope, instance in design.members(SymbolKind.Instance):
            for connection in instance.portConnections:
                self._walk(connection.expression, self._begin(scope, Procedure()))
        for subroutine, home in self._homes.items():
            if (home, "block", _name_of(subroutine)) not in self.parts:
                at = _At(
                    home, None, f"nothing calls `{subroutine.name}` as the design runs", calls=(subroutine,)
                )
                self._walk(subroutine.body, self._block(_name_of(subroutine), at))
        return list(self.parts.values())

    def _begin(self, scope: str, procedure: Procedure) -> _At:
        self._jumps = 0
        return _At(self._instances.around(scope), Visit(None, procedure))

    def _walk(self, code: Symbol | None, at: _At) -> None:
        def handle(method: Callable[[Symbol, _At], None], found: Symbol) -> VisitAction:
            method(found, at)
            return VisitAction.Skip

        methods: dict[object, Callable[[Symbol, _At], None]] = {
            StatementKind.Conditional: self._if,
            StatementKind.Case: self._case,
            ExpressionKind.ConditionalOp: self._select,
            ExpressionKind.BinaryOp: self._operator,
            ExpressionKind.Call: self._call,
            **dict.fromkeys(_LOOPS, self._loop),
            **dict.fromkeys(_JUMPS, self._jump),
            **dict.fromkeys(_ASSERTIONS, self._assertion),
            StatementKind.VariableDeclaration: lambda found, _: self._walk(found.symbol.initializer, at),
        }
        if code is not None:
            code.visit(lookup_table={kind: partial(handle, method) for kind, method in methods.items()})

    def _part(self, form: Form, place: Span, at: _At) -> Part:
        return self.parts.setdefault((at.instance, form, place), Part(at.instance, form, place))

    def _enter(self, part: Part | None, at: _At, how: How, level: Level | None = None) -> _At:
        outer = at.visit
        if outer is None:
            if part:
                part.ruled_out = part.ruled_out or at.why_not
            return at
        how = How.PERHAPS if how is How.ALWAYS and self._jumps else how
        is_guarded = outer.is_guarded or (part is None and how is How.PERHAPS)
        is_guarded |= outer.part is not None and outer.part.form.startswith("cond")
        visit = Visit(part, outer.procedure, outer, how, level, is_guarded)
        if part:
            part.visits.append(visit)
        return at._replace(visit=visit)

    def _block(self, place: Span, at: _At, how: How = How.ALWAYS) -> _At:
        return self._enter(self._part("block", place, at), at, how)

    def _if(self, statement: Symbol, at: _At) -> None:
        test = statement.conditions[0].expr
        self._walk(test, at)
        place, text = _span(statement.syntax.ifKeyword), self._unit.code(statement.syntax.predicate)
        arms = [
            _Arm("if", place, text, statement.ifTrue, self._constants.truth(test)),
            _Arm("else", place, text, statement.ifFalse, True),
        ]
        level = reset_tested(test, at.visit, self._constants) if at.visit else None
        self._choose(statement.syntax, arms, at, level)

    def _select(self, expression: Symbol, at: _At) -> None:
        test, node = expression.conditions[0].expr, expression.syntax
        self._walk(test, at)
        if node is None or bare(node).kind != Kind.ConditionalExpression:
            for side in (expression.left, expression.right):
                self._walk(side, self._enter(None, at, How.PERHAPS))
            return
        node = bare(node)
        place, text = Span(start_of(node.left), end_of(node.left)), self._unit.code(node.predicate)
        arms = [
            _Arm("cond_then", place, text, expression.left, self._constants.truth(test)),
            _Arm("cond_else", place, text, expression.right, True),
        ]
        self._choose(node, arms, at)

    def _case(self, statement: Symbol, at: _At) -> None:
        self._walk(statement.expr, at)
        written = list(statement.syntax.items)
        labelled = [item for item in written if item.kind != Kind.DefaultCaseItem]
        selector, arms = self._unit.code(statement.syntax.expr), []
        for node, item in zip(labelled, statement.items, strict=False):
            for label in item.expressions:
                self._walk(label, self._enter(None, at, How.PERHAPS))
            labels = ", ".join(map(self._unit.code, items(node.expressions)))
            matches = self._constants.matches(statement.expr, list(item.expressions))
            text = f"case ({selector}) {labels}"
            arms.append(_Arm("case", _span(node.colon), text, item.stmt, matches, node.clause))
        for node in (item for item in written if item.kind == Kind.DefaultCaseItem):
            place, text = _span(node.defaultKeyword), f"case ({selector}) default"
            arms.append(_Arm("case", place, text, statement.defaultCase, True, node.clause))
        self._choose(statement.syntax, arms, at)

    def _choose(self, node: Node, arms: Sequence[_Arm], at: _At, level: Level | None = None) -> None:
        choice = self._choices.setdefault(
            (at.instance, start_of(node), end_of(node)), Choice(at.instance, node)
        )
        is_open = next((arm.matches for arm in arms if arm.matches is not False), False) is None
        choice.copies += 1
        choice.live += at.visit is not None
        choice.open += at.visit is not None and is_open
        choice.is_counted &= at.is_counted
        choice.may_be_folded |= bool(at.calls) or (at.visit is not None and len(at.visit.procedure.edges) > 1)
        is_passed = False
        for arm in arms:
            part, jumps = self._part(arm.form, arm.place, at), self._jumps
            part.choice, part.condition, part.body = choice, arm.condition, arm.body
            if at.visit and (is_passed or arm.matches is False):
                why = f"constants decide `{arm.condition}` on line {self._unit.origin(arm.place.start).line}"
                inside, part.ruled_out = at._replace(visit=None, why_not=why), why
            elif level:
                inside = self._enter(
                    part, at, How.BY_RESET, level._replace(is_high=level.is_high ^ (arm.form == "else"))
                )
            elif is_open and self._jumps and arm.form.startswith("cond"):
                inside = self._enter(part, self._enter(None, at, How.PERHAPS), How.BY_LOGIC)
            else:
                inside = self._enter(part, at, How.BY_LOGIC if is_open else How.ALWAYS)
            self._walk(arm.code, inside)
            part.jumps |= self._jumps > jumps
            is_passed |= arm.matches is True

    def _loop(self, loop: Symbol, at: _At) -> None:
        first = loop.syntax.getFirstToken()
        keywords = (getattr(loop.syntax, name, None) for name in ("forKeyword", "repeatOrWhile", "keyword"))
        place, jumps = _span(next((each for each in keywords if each is not None), first)), self._jumps
        for name in ("stopExpr", "cond", "count"):
            self._walk(
                getattr(loop, name, None), self._enter(None, at._replace(is_counted=False), How.PERHAPS)
            )
        values = self._constants.first_values(loop) if loop.kind == StatementKind.ForLoop else None
        with self._constants.bound(values or {}):
            is_done = values is not None and self._unroll(loop, place, at)
        if not is_done:
            self._walk(loop.body, self._block(place, at._replace(is_counted=False), How.PERHAPS))
        self._part("block", place, at).jumps |= self._jumps > jumps

    def _unroll(self, loop: Symbol, place: Span, at: _At) -> bool:
        """Walk the rounds that are known to come. Returns whether there are no others."""
        goes_on = self._constants.truth(loop.stopExpr)
        if goes_on is False:
            why = f"constants keep the loop on line {self._unit.origin(place.start).line} from running"
            self._walk(loop.body, self._block(place, at._replace(visit=None, why_not=at.why_not or why)))
        is_plain = not below(loop.body, *_CHOICES, *_LOOPS, ExpressionKind.Call)
        while goes_on and self._rounds < limits.COVERED_ROUNDS:
            self._rounds += 1
            self._walk(loop.body, self._block(place, at))
            if is_plain:
                return True
            goes_on = self._constants.truth(loop.stopExpr) if self._constants.step(loop) else None
        return goes_on is False

    def _operator(self, expression: Symbol, at: _At) -> None:
        self._walk(expression.left, at)
        self._walk(expression.right, self._enter(None, at, How.PERHAPS) if expression.op in _LAZY else at)

    def _call(self, call: Symbol, at: _At) -> None:
        for argument in call.arguments:
            self._walk(argument, at)
        subroutine = None if call.isSystemCall else call.subroutine
        if subroutine is None or subroutine not in self._homes:
            return
        inside = at._replace(instance=self._homes[subroutine], calls=(*at.calls, subroutine))
        values = self._constants.arguments(call)
        if subroutine in at.calls:  # Its arguments may be any now.
            if at.calls.count(subroutine) > 1:
                return
            inside, values = self._enter(None, inside._replace(is_counted=False), How.PERHAPS), {}
        elif any(each.subroutine is subroutine for each in below(subroutine.body, ExpressionKind.Call)):
            values = {}
        inside = self._block(_name_of(subroutine), inside)
        jumps, self._jumps = self._jumps, 0
        with self._constants.bound(values):
            self._walk(subroutine.body, inside)
        self._jumps = jumps

    def _jump(self, statement: Symbol, at: _At) -> None:
        self._walk(getattr(statement, "expr", None), at)
        self._jumps += at.visit is not None

    def _assertion(self, statement: Symbol, at: _At) -> None:
        """Whether these run depends on the simulator's flags."""
        inside = self._enter(None, at._replace(is_counted=False), How.PERHAPS)
        for name in ("cond", "propertySpec", "ifTrue", "ifFalse"):
            part = getattr(statement, name, None)
            self._walk(part if hasattr(part, "visit") else None, inside)


def _span(token: Node) -> Span:
    return Span(token.range.start.offset, token.range.end.offset)


def _name_of(subroutine: Symbol) -> Span:
    return Span(subroutine.location.offset, subroutine.location.offset + len(subroutine.name))
