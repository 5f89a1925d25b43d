"""Small questions about slang's syntax nodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from pyslang.syntax import SyntaxKind as Kind
from pyslang.syntax import SyntaxNode

Node = Any
"""A syntax node. Its class follows from its `kind`, which a type checker cannot know."""
Kinds = tuple[Kind, ...]

OURS = "sby_start$"
"""Every name that is added to the source begins so."""
MODULES = (Kind.ModuleDeclaration, Kind.InterfaceDeclaration, Kind.ProgramDeclaration)
SUBROUTINES = (Kind.FunctionDeclaration, Kind.TaskDeclaration)
ALWAYS = (Kind.AlwaysBlock, Kind.AlwaysFFBlock, Kind.AlwaysCombBlock, Kind.AlwaysLatchBlock)
CHOICES = (Kind.ConditionalStatement, Kind.CaseStatement)
LOOPS = (Kind.ForLoopStatement, Kind.LoopStatement, Kind.ForeachLoopStatement, Kind.DoWhileStatement)
NAMES = (Kind.IdentifierName, Kind.IdentifierSelectName)
STEPS = (
    *(Kind.PostincrementExpression, Kind.PostdecrementExpression),
    *(Kind.UnaryPreincrementExpression, Kind.UnaryPredecrementExpression),
)
PLAIN_ASSIGNMENTS = (Kind.AssignmentExpression, Kind.NonblockingAssignmentExpression)
ASSIGNMENTS = (*(kind for kind in Kind if kind.name.endswith("AssignmentExpression")), *STEPS)
CONCURRENT_ASSERTIONS = (
    *(Kind.AssertPropertyStatement, Kind.AssumePropertyStatement, Kind.RestrictPropertyStatement),
    *(Kind.CoverPropertyStatement, Kind.CoverSequenceStatement, Kind.ExpectPropertyStatement),
)
ASSERTIONS = (
    *CONCURRENT_ASSERTIONS,
    *(Kind.ImmediateAssertStatement, Kind.ImmediateAssumeStatement, Kind.ImmediateCoverStatement),
)


def start_of(node: Node) -> int:
    return int(node.sourceRange.start.offset)


def end_of(node: Node) -> int:
    return int(node.sourceRange.end.offset)


def find(node: Node, kinds: Kinds) -> list[Node]:
    """The node and those below it that are of these kinds, outermost and leftmost first."""
    found: list[Node] = []
    node.visit(lookup_table=dict.fromkeys(kinds, found.append))
    return found


def ancestors(node: Node) -> Iterator[Node]:
    while (node := node.parent) is not None:
        yield node


def ancestor(node: Node, kinds: Kinds) -> Node | None:
    return next((above for above in ancestors(node) if above.kind in kinds), None)


def items(separated: Iterable[Any]) -> list[Node]:
    """A list without its commas."""
    return [item for item in separated if isinstance(item, SyntaxNode)]


def bare(expression: Node) -> Node:
    """An expression without the parentheses and the wrappers of an argument."""
    wrappers = (Kind.OrderedArgument, Kind.SimplePropertyExpr, Kind.ParenthesizedPropertyExpr)
    while True:
        if expression.kind == Kind.ParenthesizedExpression:
            expression = expression.expression
        elif expression.kind in wrappers or (
            expression.kind in (Kind.SimpleSequenceExpr, Kind.ParenthesizedSequenceExpr)
            and expression.repetition is None
        ):
            expression = expression.expr
        else:
            return expression


def names_in(node: Node) -> list[str]:
    return [name.identifier.valueText for name in find(node, NAMES)]


def targets(assignment: Node) -> list[Node]:
    """The name of each variable that is assigned: `a[i]` and `b` for `{a[i], b.field} = 0`."""
    return _variables(assignment.operand if assignment.kind in STEPS else assignment.left)


def _variables(target: Node) -> list[Node]:
    if target.kind == Kind.ConcatenationExpression:
        return [name for part in items(target.expressions) for name in _variables(part)]
    return find(target, NAMES)[:1]


def assigned_names(assignments: Iterable[Node]) -> set[str]:
    return {name.identifier.valueText for assignment in assignments for name in targets(assignment)}


def is_blocking(assignment: Node) -> bool:
    return bool(assignment.kind != Kind.NonblockingAssignmentExpression)


def system_call(name: Node) -> tuple[Node, list[Node]]:
    """The whole call of which `name`, such as `$random`, is the head, and its arguments."""
    call = name.parent
    if call.kind != Kind.InvocationExpression:
        return name, []
    return call, list(map(bare, items(call.arguments.parameters))) if call.arguments else []
