"""What is learnt of a design from its sources, before any reader sees them."""

from __future__ import annotations

from dataclasses import dataclass

from pyslang.ast import ElabSystemTaskKind, SymbolKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts import limits
from yosys_scripts.design import Design
from yosys_scripts.source.declarations import Declarations
from yosys_scripts.source.elaboration import Elaboration, Symbol
from yosys_scripts.source.files import Files
from yosys_scripts.source.initial import InitialValues, computed_initialisers, run_initial_blocks
from yosys_scripts.source.syntax import start_of
from yosys_scripts.source.text import from_ascii
from yosys_scripts.source.time_zero import own_error


@dataclass
class Survey:
    design: Elaboration
    declarations: Declarations
    boxed: set[Symbol]
    """The memories that are black boxes."""
    initial: InitialValues


def survey(design: Design, elaborated: Elaboration, files: Files, *, exact: bool) -> Survey:
    """Unless the elaborated design is `exact`ly the one to model, it is not run, and nothing is refused."""
    declarations = Declarations(elaborated)
    arrays = {
        path: symbol
        for symbol, path in elaborated.paths.items()
        if symbol.kind == SymbolKind.Variable and symbol.type.isUnpackedArray and path in declarations.shapes
    }
    boxed = {symbol for path, symbol in arrays.items() if design.boxes_memory(path)}
    _offer_data(elaborated, files, [value.strip('"') for value in design.parameters.values()])
    if not exact:
        return Survey(elaborated, declarations, boxed, InitialValues())
    # A loop over a huge memory would keep a reader busy for hours.
    sizes = {path: declarations.shapes[path].width for path, symbol in arrays.items() if symbol not in boxed}
    limits.check_memories(sizes, lambda path: f"{elaborated.unit.line(arrays[path].syntax)}: ")
    for _, task in elaborated.members(SymbolKind.ElabSystemTask):
        if task.taskKind in (ElabSystemTaskKind.Error, ElabSystemTaskKind.Fatal):
            raise own_error(f"{elaborated.unit.line(task.syntax)}: ", task.message or "")
    initial = run_initial_blocks(elaborated, declarations, files, boxed)
    # To SBY's other engines, `logic a = b;` is a continuous assignment. A free value covers both readings.
    for variable in computed_initialisers(elaborated) if design.script else ():
        path = elaborated.paths[variable]
        if path in initial.fixed and path in initial.digits:
            initial.digits[path] = "?" * len(initial.digits[path])
    return Survey(elaborated, declarations, boxed, initial)


def _offer_data(design: Elaboration, files: Files, names: list[str]) -> None:
    """Any string may name a file for `$readmem`. Those that are put together are met as the blocks run."""
    unit = design.unit
    loads = [
        name
        for name in unit.nodes((Kind.SystemName,))
        if name.systemIdentifier.valueText.startswith("$readmem")
    ]
    if loads:
        names += [
            from_ascii(each.literal.rawText[1:-1]) for each in unit.nodes((Kind.StringLiteralExpression,))
        ]
        for name in dict.fromkeys(names):
            files.offer_data(name, unit.origin(start_of(loads[0])).file.path.parent)
