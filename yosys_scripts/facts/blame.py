"""Which parameters are behind a constant. This goes by names, so it is a guess, and no proof rests on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from pyslang.ast import ExpressionKind, SymbolKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.facts.live import LiveCode, parameters_in
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.netlist import Netlist, is_declared
from yosys_scripts.source.elaboration import below
from yosys_scripts.source.syntax import ASSIGNMENTS, STEPS, assigned_names, names_in
from yosys_scripts.verilog import base_name

_DEFINITIONS = (
    *(kind for kind in ASSIGNMENTS if kind not in STEPS),
    Kind.Declarator,
    Kind.NamedPortConnection,
)


class Blame:
    def __init__(self, netlist: Netlist, aig: Aig, code: LiveCode) -> None:
        self._netlist = netlist
        self._aig = aig
        self._code = code

    def parameters(self, names: Iterable[str]) -> tuple[str, ...]:
        """Those that an instance may set, among these names and behind the constant ones."""
        seen = list(dict.fromkeys(names))
        for name in seen:
            if name in self._constant and name not in self._settable:
                seen += [other for other in self._made_from.get(name, ()) if other not in seen]
        return tuple(name for name in seen if name in self._settable)

    @cached_property
    def ruled_out_values(self) -> dict[str, tuple[str, ...]]:
        """The named values that are assigned only in code that parameters rule out, with those parameters."""
        everywhere = self._code.everywhere(ExpressionKind.Assignment)
        kept = {name for each in everywhere for name in parameters_in(each.right)}
        lost = {}
        for dead in (each for _, ruled_out in self._code.roots for each in ruled_out):
            for assignment in below(dead.part, ExpressionKind.Assignment):
                for name in set(parameters_in(assignment.right)) - kept:
                    lost[name] = self.parameters(parameters_in(dead.test))
        return lost

    @cached_property
    def _settable(self) -> set[str]:
        return {
            each.name for _, each in self._code.design.members(SymbolKind.Parameter) if not each.isLocalParam
        }

    @cached_property
    def _constant(self) -> set[str]:
        """The names of the parameters, and of the signals that have a constant bit."""
        wires = (wire for wire in self._netlist.module.wires.values() if is_declared(wire.name))
        signals = {
            base_name(wire.name[1:]) for wire in wires if {FALSE, TRUE} & set(map(self._aig.peek, wire.bits))
        }
        return signals | {each.name for _, each in self._code.design.members(SymbolKind.Parameter)}

    @cached_property
    def _made_from(self) -> dict[str, dict[str, None]]:
        made: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for node in self._netlist.unit.nodes(_DEFINITIONS):
            if node.kind in ASSIGNMENTS:
                for name in assigned_names([node]):
                    made[name] |= dict.fromkeys(names_in(node.right))
                continue
            made[node.name.valueText] |= dict.fromkeys(names_in(node))
            for name in names_in(node)[:1] if node.kind == Kind.NamedPortConnection else ():
                made[name][node.name.valueText] = None  # the port may be an output
        return made
