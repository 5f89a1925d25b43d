"""The design as slang elaborates it: the instances, parameters and types that are really there."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import Any

from pyslang import Bag, ConstantValue, SVInt
from pyslang.ast import (
    Compilation,
    CompilationFlags,
    CompilationOptions,
    EvalContext,
    ExpressionKind,
    NonConstantFunction,
    SymbolKind,
)

from yosys_scripts.source.unit import Unit

Symbol = Any
"""A symbol, statement or expression of the elaborated design. Its class follows from its `kind`."""

_LENIENT = (
    CompilationFlags.AllowHierarchicalConst
    | CompilationFlags.AllowMergingAnsiPorts
    | CompilationFlags.AllowTopLevelIfacePorts
    | CompilationFlags.AllowUseBeforeDeclare
    | CompilationFlags.AllowBareValParamAssignment
    | CompilationFlags.AllowUnnamedGenerate
    | CompilationFlags.IgnoreUnknownModules
    | CompilationFlags.RelaxEnumConversions
    | CompilationFlags.RelaxStringConversions
)
_YOSYS_FUNCTIONS = ("$anyconst", "$anyseq", "$allconst", "$allseq", "$initstate")
_EVALUATION_STEPS = 20_000_000
"""Enough to fill the largest memory that is accepted, in a loop."""
_CODE = (SymbolKind.ProceduralBlock, SymbolKind.Subroutine, SymbolKind.ContinuousAssign)


class Elaboration:
    """slang passes over what it cannot make sense of, so whatever is asked here may be incomplete."""

    def __init__(
        self, unit: Unit, top: str | None, parameters: Mapping[str, str], boxed: Collection[str]
    ) -> None:
        """With no `top`, every module that no other instantiates is elaborated."""
        self.unit = unit
        options = CompilationOptions()
        options.topModules = {top} if top else set()
        options.paramOverrides = [f"{name}={value}" for name, value in parameters.items()]
        options.flags = _LENIENT
        options.maxConstexprSteps = _EVALUATION_STEPS
        options.languageVersion = unit.tree.options.parserOptions.languageVersion
        self._options = options  # slang keeps only a view of the top's name
        self._compilation = compilation = Compilation(Bag([options]))
        for name in _YOSYS_FUNCTIONS:
            compilation.addSystemSubroutine(
                NonConstantFunction(name, compilation.intType, 0, [compilation.intType])
            )
        compilation.addSyntaxTree(unit.tree)
        self._root = compilation.getRoot()
        self._boxed = boxed
        self.top: Symbol | None = next(iter(self._root.topInstances), None)

    @cached_property
    def _members(self) -> dict[SymbolKind, list[tuple[str, Symbol]]]:
        members: dict[SymbolKind, list[tuple[str, Symbol]]] = {}
        scopes = [*self._root.compilationUnits, *(top.body for top in self._root.topInstances)]
        for scope in scopes:
            for prefix, member in self._walk(scope, ""):
                members.setdefault(member.kind, []).append((prefix, member))
        return members

    def members(self, *kinds: SymbolKind) -> list[tuple[str, Symbol]]:
        """Each with the path of its scope, such as `u.lane[1].`. A package's members are at the top."""
        return [member for kind in kinds for member in self._members.get(kind, ())]

    def _walk(self, scope: Symbol, prefix: str) -> Iterator[tuple[str, Symbol]]:
        for member in scope:
            yield prefix, member.wrapped if member.kind == SymbolKind.TransparentMember else member
            yield from self._enter(member, prefix, member.name)

    def _enter(self, member: Symbol, prefix: str, name: str) -> Iterator[tuple[str, Symbol]]:
        match member.kind:
            case SymbolKind.Package:
                yield from self._walk(member, prefix)
            case SymbolKind.StatementBlock:
                yield from self._walk(member, f"{prefix}{name}." if name else prefix)
            case SymbolKind.Instance if member.definition.name not in self._boxed:
                yield from self._walk(member.body, f"{prefix}{name}.")
            case SymbolKind.InstanceArray:
                for index, element in enumerate(member.elements, member.range.lower):
                    yield prefix, element
                    yield from self._enter(element, prefix, f"{name}[{index}]")
            case SymbolKind.GenerateBlock if not member.isUninstantiated:
                yield from self._walk(member, f"{prefix}{member.externalName}.")
            case SymbolKind.GenerateBlockArray:
                for entry in member.entries:
                    if not entry.isUninstantiated:
                        yield from self._walk(
                            entry, f"{prefix}{member.externalName}[{int(entry.arrayIndex)}]."
                        )

    def everywhere(self, *kinds: object) -> list[Symbol]:
        """The statements and expressions of these kinds, once for each instance."""
        roots = [member for _, member in self.members(*_CODE, SymbolKind.PrimitiveInstance)]
        roots += [member.initializer for _, member in self.members(SymbolKind.Net, SymbolKind.Variable)]
        for _, instance in self.members(SymbolKind.Instance):
            roots += [connection.expression for connection in instance.portConnections]
        return [found for root in roots if root is not None for found in below(root, *kinds)]

    @cached_property
    def paths(self) -> dict[Symbol, str]:
        """Of the variables and nets."""
        return {
            member: prefix + member.name
            for prefix, member in self.members(SymbolKind.Variable, SymbolKind.Net)
        }

    def context(self) -> EvalContext:
        """A fresh place in which to evaluate."""
        context = EvalContext(self._root)
        context.pushEmptyFrame()
        return context

    def constant(self, expression: Symbol) -> ConstantValue | None:
        return expression.eval(self.context()) or None

    def integer(self, expression: Symbol) -> int | None:
        return as_integer(self.constant(expression))


def as_integer(constant: ConstantValue | None) -> int | None:
    value = constant.value if constant else None
    return int(value) if isinstance(value, SVInt) and not value.hasUnknown else None


def below(root: Symbol, *kinds: object) -> list[Symbol]:
    found: list[Symbol] = []
    root.visit(lookup_table=dict.fromkeys(kinds, found.append))
    return found


def referenced(root: Symbol) -> list[Symbol]:
    """The symbols that are named below `root`."""
    return [name.symbol for name in below(root, ExpressionKind.NamedValue, ExpressionKind.HierarchicalValue)]


def written(root: Symbol) -> list[Symbol]:
    """The variables that are assigned below `root`."""
    targets = [assignment.left for assignment in below(root, ExpressionKind.Assignment)]
    targets += [step.operand for step in below(root, ExpressionKind.UnaryOp) if "crement" in step.op.name]
    return [variable for target in targets for variable in _variables(target)]


def _variables(target: Symbol) -> list[Symbol]:
    if target.kind == ExpressionKind.Concatenation:
        return [variable for part in target.operands for variable in _variables(part)]
    return referenced(target)[:1]


def system_calls(root: Symbol) -> list[Symbol]:
    return [call for call in below(root, ExpressionKind.Call) if call.isSystemCall]


def with_callees(root: Symbol) -> list[Symbol]:
    """`root`, and the tasks and functions that it may run."""
    found = [root]
    for caller in found:
        for call in below(caller, ExpressionKind.Call):
            if not call.isSystemCall and not any(call.subroutine is each for each in found):
                found.append(call.subroutine)
    return found


def unconverted(expression: Symbol) -> Symbol:
    while expression.kind == ExpressionKind.Conversion and expression.isImplicit:
        expression = expression.operand
    return expression
