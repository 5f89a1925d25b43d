"""Which registers exist only under `ifdef FORMAL`. A simulator does not see them."""

from __future__ import annotations

from collections.abc import Sequence

from pyslang.ast import SymbolKind

from yosys_scripts.model.names import Variable
from yosys_scripts.source.elaboration import Elaboration


def formal_only(variables: Sequence[Variable], design: Elaboration) -> set[str]:
    """Those that are declared in such a part, or below an instance that is."""
    members = design.members(SymbolKind.Variable, SymbolKind.Instance, SymbolKind.InstanceArray)
    formal = tuple(
        f"{prefix}{member.name}{after}"
        for prefix, member in members
        if design.unit.origin(member.location.offset).formal
        for after in ".["
    )
    return {variable.name for variable in variables if f"{variable.name}.".startswith(formal)}
