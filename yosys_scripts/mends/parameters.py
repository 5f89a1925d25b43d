"""Give a module's parameters other default values, as a script's `chparam` does."""

from __future__ import annotations

from collections.abc import Mapping

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.modules import declared_modules
from yosys_scripts.source.syntax import Node, find, items
from yosys_scripts.source.unit import Unit


def parameters_of(module: Node) -> dict[str, Node]:
    """Their declarators, by name."""
    declarations = find(module, (Kind.ParameterDeclaration,))
    settable = [each for each in declarations if each.keyword.valueText != "localparam"]
    return {one.name.valueText: one for each in reversed(settable) for one in items(each.declarators)}


def with_defaults(unit: Unit, values: Mapping[tuple[str, str], str]) -> Unit:
    """`values` is by module and parameter. One that does not exist is left for the reader to report."""
    editor, modules = Editor(unit), declared_modules(unit)
    for (module, name), value in values.items():
        declarator = parameters_of(modules[module]).get(name) if module in modules else None
        if declarator is not None and declarator.initializer is not None:
            editor.replace(declarator.initializer, f"= {value}")
        elif declarator is not None:
            editor.wrap(declarator, "", f"= {value}")
    return Unit(unit.parts, editor.apply().text) if values else unit
