"""Which registers each piece of logic has a say in."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Netlist


class Influence:
    """For each node of the graph, the registers and memories whose next value reads it, as a bit mask."""

    def __init__(self, netlist: Netlist, aig: Aig, variables: Sequence[Variable]) -> None:
        self.groups = list(dict.fromkeys(variable.group for variable in variables))
        self._names: dict[int, tuple[str, ...]] = {}
        nodes = netlist.graph.nodes
        masks = self._masks = [0] * len(nodes)
        bits = {group: 1 << index for index, group in enumerate(self.groups)}
        held = netlist.held
        for variable in variables:
            bit = bits[variable.group]
            for net in variable.nets:
                if net in held:
                    masks[netlist.states[held[net]].next >> 1] |= bit
        for index in reversed(aig.order):
            mask, node = masks[index], nodes[index]
            if not mask or node is None:
                continue
            if isinstance(node, int):
                masks[node >> 1] |= mask
                continue
            select = aig.peek(node[0])
            masks[node[0] >> 1] |= mask
            if select != FALSE:
                masks[node[1] >> 1] |= mask
            if select != TRUE:
                masks[node[2] >> 1] |= mask

    def mask(self, literals: Iterable[int]) -> int:
        mask = 0
        for literal in literals:
            mask |= self._masks[literal >> 1] if 0 < literal >> 1 < len(self._masks) else 0
        return mask

    def names(self, mask: int) -> tuple[str, ...]:
        if mask not in self._names:
            digits = reversed(f"{mask:b}")
            self._names[mask] = tuple(
                name for name, bit in zip(self.groups, digits, strict=False) if bit == "1"
            )
        return self._names[mask]
