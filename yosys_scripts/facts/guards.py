"""The conditions that the logic branches on, and the registers that each one steers."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from yosys_scripts.facts.arms import ArmText
from yosys_scripts.facts.influence import Influence
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import TRUE
from yosys_scripts.model.netlist import Netlist
from yosys_scripts.model.operators import COMPARISONS
from yosys_scripts.symbols import Guard, Location, Probe


def describe_guards(
    netlist: Netlist, aig: Aig, text: ArmText, influence: Influence, probe: Callable[[int], Probe]
) -> list[Guard]:
    guards: dict[tuple[int, Location], tuple[int, int]] = {}
    for literal, location in _conditions(netlist, text):
        folded, mask = aig.peek(literal), influence.mask([literal])
        if location and mask and folded is not None and folded > TRUE:
            first, earlier = guards.get((folded >> 1, location), (literal, 0))
            guards[folded >> 1, location] = first, earlier | mask
    in_order = sorted(guards.items(), key=lambda guard: guard[0][1])
    return [
        Guard(probe(literal), location, influence.names(mask)) for (_, location), (literal, mask) in in_order
    ]


def _conditions(netlist: Netlist, text: ArmText) -> Iterator[tuple[int, Location | None]]:
    for arm in netlist.arms:
        if arm.case.labels and (written := text.written(arm)):
            yield arm.matches, written.line
    for cell in netlist.operators:
        if cell.kind == "$mux" or cell.kind in COMPARISONS:
            yield cell.ports["S" if cell.kind == "$mux" else "Y"][0], netlist.unit.location(cell.source)
