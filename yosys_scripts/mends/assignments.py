"""Variables that are given their values in ways that Yosys's own reader mistakes."""

from __future__ import annotations

from collections.abc import Iterator

from pyslang.ast import ExpressionKind, ProceduralBlockKind, SymbolKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.elaboration import Elaboration, Symbol, below, with_callees, written
from yosys_scripts.source.initial import computed_initialisers
from yosys_scripts.source.syntax import (
    CHOICES,
    LOOPS,
    OURS,
    Node,
    ancestors,
    end_of,
    start_of,
    targets,
)

LATE = f"{OURS}late$"
"""Before a variable's name, for the twin that takes its nonblocking assignments."""


def mend_initialisers(editor: Editor, design: Elaboration) -> Iterator[str]:
    """Yosys takes `logic a = b;` for a continuous assignment. Yields a warning for each."""
    for variable in computed_initialisers(design):
        declarator = variable.syntax
        if declarator.kind == Kind.Declarator and declarator.initializer is not None:
            editor.replace(declarator.initializer, "")
            yield (
                f"{design.unit.line(declarator)}: The value in the declaration of {variable.name} is taken "
                "once, at time zero; if it is to follow its inputs, use `assign`."
            )


def mend_mixed_assignments(editor: Editor, design: Elaboration) -> Iterator[str]:
    """A `<=` lands after any `=` of the same block, where Yosys lets the later statement win.

    So each `<=` goes to a twin, and `reading.repairs` puts the two together. That is done where the
    order matters, and yields a warning.
    """
    variables: dict[int, Symbol] = {}
    names: dict[int, Node] = {}
    for _, block in design.members(SymbolKind.ProceduralBlock):
        if block.procedureKind in (ProceduralBlockKind.Initial, ProceduralBlockKind.Final):
            continue
        for variable, blocking, nonblocking in _mixed(block):
            pairs = [
                (late, at_once) for late in nonblocking for at_once in blocking if _may_follow(late, at_once)
            ]
            if pairs:
                late, at_once = map(design.unit.line, pairs[0])
                yield (
                    f"{at_once}: This `=` to {variable.name} is overridden by the `<=` at line {late.line}, "
                    "which lands last; use `<=` for both."
                )
                variables[start_of(variable.syntax)] = variable
                written_late = (name for assignment in nonblocking for name in targets(assignment))
                names |= {
                    start_of(name): name
                    for name in written_late
                    if name.identifier.valueText == variable.name
                }
    for variable in variables.values():
        _declare_twin(editor, variable)
    for start, name in names.items():
        editor.replace_between(
            start, name.identifier.range.end.offset, f"\\{LATE}{name.identifier.valueText} "
        )


def _mixed(block: Symbol) -> Iterator[tuple[Symbol, list[Node], list[Node]]]:
    """The variables that a block assigns in both ways, with the assignments of each."""
    found: dict[Symbol, tuple[list[Node], list[Node]]] = {}
    for part in with_callees(block):
        for assignment in below(part, ExpressionKind.Assignment):
            for variable in written(assignment) if assignment.syntax is not None else ():
                found.setdefault(variable, ([], []))[assignment.isNonBlocking].append(assignment.syntax)
    return ((variable, *both) for variable, both in found.items() if all(both))


def _may_follow(earlier: Node, later: Node) -> bool:
    """Whether one run of the block may reach `earlier` and then `later`."""
    around = [above for above in ancestors(later) if start_of(above) <= start_of(earlier) < end_of(above)]
    if any(above.kind in LOOPS for above in around) or around[0].kind == Kind.ModuleDeclaration:
        return True
    return around[0].kind not in CHOICES and start_of(earlier) < start_of(later)


def _declare_twin(editor: Editor, variable: Symbol) -> None:
    declarator, code = variable.syntax, editor.unit.code
    declaration, twin = declarator.parent, f"\\{LATE}{variable.name} "
    dimensions = "".join(map(code, declarator.dimensions))
    if declaration.kind == Kind.DataDeclaration:
        editor.wrap(declaration, "(* mem2reg *) " * bool(dimensions))
        editor.wrap(declarator, "", f", {twin}{dimensions}")
    else:
        port = declaration.header.dataType
        editor.declare(
            declarator,
            code(port) if port.kind != Kind.ImplicitType else f"reg {code(port)}",
            twin + dimensions,
        )
