"""Where the top module drives its outputs."""

from __future__ import annotations

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.source.modules import declared_modules
from yosys_scripts.source.syntax import ASSIGNMENTS, assigned_names, find, names_in
from yosys_scripts.source.unit import Unit
from yosys_scripts.symbols import Location

_MOST_LINES = 3


def driving_lines(unit: Unit, top: str) -> dict[str, list[Location]]:
    """By name, the first few lines that assign a signal, or connect it to an instance."""
    module = declared_modules(unit).get(top)
    lines: dict[str, list[Location]] = {}
    for node in find(module, (*ASSIGNMENTS, Kind.NamedPortConnection)) if module is not None else ():
        for name in assigned_names([node]) if node.kind in ASSIGNMENTS else names_in(node)[:1]:
            lines.setdefault(name, []).append(unit.line(node))
    return {name: found[:_MOST_LINES] for name, found in lines.items()}
