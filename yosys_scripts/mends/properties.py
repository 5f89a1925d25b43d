"""Concurrent properties. One that the readers cannot take is left out alone, which only adds behaviours."""

from __future__ import annotations

from collections.abc import Iterable

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.syntax import (
    ALWAYS,
    CONCURRENT_ASSERTIONS,
    MODULES,
    Node,
    ancestor,
    bare,
    find,
    names_in,
)
from yosys_scripts.source.unit import Unit

_DECLARATIONS = (Kind.PropertyDeclaration, Kind.SequenceDeclaration)
_DEFAULTS = (Kind.DefaultDisableDeclaration, Kind.ClockingDeclaration, Kind.DefaultClockingReference)


def mend_properties(editor: Editor) -> list[str]:
    """Spell out each property that is one condition, and take the others out. Returns their names."""
    unit = editor.unit
    declarations = unit.nodes(_DECLARATIONS)
    dropped = []
    for assertion in unit.nodes(CONCURRENT_ASSERTIONS):
        module = ancestor(assertion, MODULES)
        own = find(module, _DECLARATIONS) if module is not None and declarations else []
        spelled = _spelled_out(unit, assertion, {each.name.valueText: each for each in (*declarations, *own)})
        if spelled is None:
            dropped.append(assertion)
        elif spelled != unit.code(assertion.propertySpec):
            editor.replace(assertion.propertySpec, spelled)
    for node in (*declarations, *unit.nodes(_DEFAULTS)):
        if node.kind != Kind.ClockingDeclaration or not node.items:
            editor.remove(node)
    return leave_out(editor, dropped)


def leave_out(editor: Editor, assertions: Iterable[Node]) -> list[str]:
    """Returns each one's label and line."""
    names = []
    for assertion in assertions:
        editor.remove(assertion)
        kind = assertion.label.name.valueText if assertion.label else assertion.keyword.valueText
        names.append(f"{kind} at {editor.unit.line(assertion)}")
    return names


def _spelled_out(unit: Unit, assertion: Node, declared: dict[str, Node]) -> str | None:
    """The property with its name resolved and the module's defaults put in, which the readers ignore."""
    specs = [assertion.propertySpec]
    condition = bare(specs[0].expr)
    named = declared.get(condition.identifier.valueText) if condition.kind == Kind.IdentifierName else None
    if (
        named is not None
        and named.kind == Kind.PropertyDeclaration
        and not named.portList
        and not named.variables
    ):
        specs.insert(0, named.propertySpec)
        condition = bare(specs[0].expr)
    temporal = condition.kind.name.endswith(("PropertyExpr", "SequenceExpr"))
    if (
        temporal
        or assertion.kind == Kind.ExpectPropertyStatement
        or not declared.keys().isdisjoint(names_in(condition))
    ):
        return None
    clock, disable = _defaults(unit, assertion)
    clock = next((unit.code(spec.clocking) for spec in specs if spec.clocking), clock)
    disable = next((unit.code(spec.disable) for spec in specs if spec.disable), disable)
    return " ".join(filter(None, (clock, disable, unit.code(specs[0].expr))))


def _defaults(unit: Unit, assertion: Node) -> tuple[str, str]:
    module = ancestor(assertion, MODULES)
    defaults = find(module, _DEFAULTS) if module is not None and unit.nodes(_DEFAULTS) else []
    chosen = {each.name.valueText for each in defaults if each.kind == Kind.DefaultClockingReference}
    clock = disable = ""
    for each in defaults:
        if each.kind == Kind.DefaultDisableDeclaration:
            disable = f"disable iff ({unit.code(each.expr)})"
        elif each.kind == Kind.ClockingDeclaration and (
            each.globalOrDefault.valueText == "default" or each.blockName.valueText in chosen
        ):
            clock = f"@{unit.code(each.event)}"
    return clock if ancestor(assertion, ALWAYS) is None else "", disable
