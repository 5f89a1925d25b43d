"""The initial values that the source gives, by declarations and `initial` blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from pyslang.ast import (
    ExpressionKind,
    ProceduralBlockKind,
    StatementKind,
    SymbolKind,
    VariableLifetime,
)

from yosys_scripts.source.declarations import Declarations, Shape
from yosys_scripts.source.elaboration import (
    Elaboration,
    Symbol,
    below,
    referenced,
    system_calls,
    with_callees,
    written,
)
from yosys_scripts.source.files import Files
from yosys_scripts.source.syntax import SUBROUTINES, Node, ancestor, start_of
from yosys_scripts.source.time_zero import TimeZero


@dataclass
class InitialValues:
    """Variables are known by path, and so are their words and fields in `digits`."""

    digits: dict[str, str] = field(default_factory=dict)
    """`0`, `1` or `x`, most significant first. `?` is any value, even under `--init zero`."""
    variables: set[str] = field(default_factory=set)
    fixed: set[str] = field(default_factory=set)
    """The variables that nothing assigns later."""
    tables: set[str] = field(default_factory=set)
    """Those of them that are worked out from themselves. They are constants, and not a ROM's registers."""
    settled: list[Node] = field(default_factory=list)
    """The blocks that do nothing more than `digits` says, in any instance."""
    warnings: list[str] = field(default_factory=list)


def computed_initialisers(design: Elaboration) -> list[Symbol]:
    """The variables declared as in `logic room = count < 3`, which is evaluated once."""
    variables = (variable for _, variable in design.members(SymbolKind.Variable))
    return [
        variable
        for variable in variables
        if variable.initializer is not None
        and variable.lifetime == VariableLifetime.Static
        and not variable.initializer.bad
        and not design.constant(variable.initializer)
        and not any(
            call.subroutineName.startswith(("$any", "$all")) for call in system_calls(variable.initializer)
        )
    ]


def run_initial_blocks(
    design: Elaboration, declarations: Declarations, files: Files, boxed: set[Symbol]
) -> InitialValues:
    """Raises the design's own `$error`, if it comes to one. `boxed` are the memories that are left out."""
    run = TimeZero(design, files, boxed)
    computed = computed_initialisers(design)
    blocks = [block for _, block in design.members(SymbolKind.ProceduralBlock)]
    initial = [block for block in blocks if block.procedureKind == ProceduralBlockKind.Initial]
    for variable in computed:
        run.declare(variable)
    for block in initial:
        run.block(block.body)
    result = InitialValues(warnings=run.warnings)
    writes = Counter(variable for block in initial for variable in written(block))
    uses = Counter(variable for block in initial for variable in referenced(block))
    given = {*computed, *writes} - boxed
    later = _assigned_later(design) if given else set()
    known = set(boxed)
    for variable in given:
        path = design.paths.get(variable, "")
        shape = declarations.shapes.get(path)
        if shape and (digits := run.digits(variable, shape.width)):
            known.add(variable)
            result.digits.update(_by_register(path, shape, digits))
            result.variables.add(path)
            if variable not in later:
                result.fixed.add(path)
                result.tables.update([path] if uses[variable] > writes[variable] else [])
    unsettled = {start_of(block.syntax) for block in initial if not _is_settled(block, known)}
    result.settled = list(
        {start_of(b.syntax): b.syntax for b in initial if start_of(b.syntax) not in unsettled}.values()
    )
    return result


def _is_settled(block: Symbol, known: set[Symbol]) -> bool:
    code = with_callees(block)
    checks = any(
        below(part, StatementKind.ImmediateAssertion, StatementKind.ConcurrentAssertion) for part in code
    )
    assigned = (variable for part in code for variable in written(part))
    return not block.body.bad and not checks and all(each in known or _is_local(each) for each in assigned)


def _is_local(variable: Symbol) -> bool:
    """To a function or task, or to one run of a block."""
    if variable.kind != SymbolKind.Variable or variable.syntax is None:  # an argument, or a result
        return bool(variable.kind != SymbolKind.Net)
    return (
        variable.lifetime == VariableLifetime.Automatic or ancestor(variable.syntax, SUBROUTINES) is not None
    )


def _assigned_later(design: Elaboration) -> set[Symbol]:
    at_start = {
        assignment
        for _, block in design.members(SymbolKind.ProceduralBlock)
        if block.procedureKind == ProceduralBlockKind.Initial
        for assignment in below(block, ExpressionKind.Assignment)
    }
    assignments = design.everywhere(ExpressionKind.Assignment, ExpressionKind.UnaryOp)
    return {variable for each in assignments if each not in at_start for variable in written(each)}


def _by_register(name: str, shape: Shape, digits: str) -> Iterator[tuple[str, str]]:
    parts, end = shape.parts(), len(digits)
    if not parts:
        yield name, digits
    for suffix, part in parts:
        yield from _by_register(name + suffix, part, digits[end - part.width : end])
        end -= part.width
