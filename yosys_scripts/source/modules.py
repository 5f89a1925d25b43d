"""Which modules the sources declare and use, and so which of them is the top."""

from __future__ import annotations

from collections.abc import Collection

from pyslang import SourceManager
from pyslang.syntax import SyntaxKind as Kind
from pyslang.syntax import SyntaxTree

from yosys_scripts.design import DesignError, listed
from yosys_scripts.source.files import SourceFile
from yosys_scripts.source.syntax import MODULES, Node, ancestor, find
from yosys_scripts.source.unit import Unit


def module_name(module: Node) -> str:
    return str(module.header.name.valueText)


def declared_modules(unit: Unit) -> dict[str, Node]:
    return {module_name(module): module for module in unit.nodes((Kind.ModuleDeclaration,))}


def modules_in(file: SourceFile) -> list[str]:
    """As far as can be told without the macros of other files."""
    manager = SourceManager()
    tree = SyntaxTree.fromText(file.text, manager)
    return list(map(module_name, find(tree.root, MODULES)))


def instantiations(unit: Unit) -> list[tuple[str, Node]]:
    """Each with the name of the module that it makes."""
    return [(node.type.valueText, node) for node in unit.nodes((Kind.HierarchyInstantiation,))]


def missing_modules(unit: Unit) -> set[str]:
    known = set(map(module_name, unit.nodes(MODULES)))
    return {name for name, _ in instantiations(unit)} - known


def infer_top(unit: Unit, libraries: Collection[int] = ()) -> str:
    """The one module that no other instantiates. `libraries` are the parts that cannot hold it."""
    declared, used = declared_modules(unit), set()
    for name, node in instantiations(unit):
        owner = ancestor(node, MODULES)
        if owner is None or module_name(owner) != name:
            used.add(name)
    candidates = [
        name for name in declared if name not in used and unit.part_of(declared[name]) not in libraries
    ]
    if len(candidates) == 1:
        return candidates[0]
    if not declared:
        raise DesignError(f"{_files(unit)}: holds no module; give the design's Verilog files")
    raise DesignError(
        f"{_files(unit)}: the top is not clear; choose --top from: {listed(candidates or declared)}"
    )


def unknown_top(top: str, unit: Unit) -> DesignError:
    return DesignError(
        f"{_files(unit)}: there is no module named {top}; choose --top from: {listed(declared_modules(unit))}"
    )


def _files(unit: Unit) -> str:
    return listed([part.file.shown for part in unit.parts], 3)
