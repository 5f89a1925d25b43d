"""The design's branches and guards, and the registers that each one steers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from yosys_scripts.facts.arms import ArmText, WrittenArm
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Arm, Copy, Netlist
from yosys_scripts.model.operators import COMPARISONS
from yosys_scripts.reading.rtlil import written_name
from yosys_scripts.symbols import Branch, Guard, Location, Probe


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
            mask |= self._masks[literal >> 1] if literal > TRUE else 0
        return mask

    def names(self, mask: int) -> tuple[str, ...]:
        if mask not in self._names:
            digits = reversed(f"{mask:b}")
            self._names[mask] = tuple(
                name for name, bit in zip(self.groups, digits, strict=False) if bit == "1"
            )
        return self._names[mask]


def written_arms(netlist: Netlist, aig: Aig, text: ArmText, dead: set[int]) -> list[tuple[Arm, WrittenArm]]:
    """The arms that are worth covering: in the source, and chosen by more than parameters."""
    kept = [
        arm
        for arm in netlist.arms
        if id(arm) not in dead
        and (
            aig.fold(arm.taken) == FALSE
            or aig.fold(arm.taken) != aig.fold(arm.parent.taken if arm.parent else TRUE)
        )
    ]
    return [(arm, written) for arm in kept if (written := text.written(arm))]


def describe_branches(
    netlist: Netlist,
    arms: Sequence[tuple[Arm, WrittenArm]],
    influence: Influence,
    probe: Callable[[int], Probe],
) -> list[Branch]:
    masks = dict.fromkeys(map(id, netlist.arms), 0)
    for copy in netlist.copies:
        if copy.arm and not _keeps_value(netlist, copy):
            masks[id(copy.arm)] |= influence.mask(copy.target)
    for arm in reversed(netlist.arms):
        if arm.parent:
            masks[id(arm.parent)] |= masks[id(arm)]
    positions = {id(arm): position for position, (arm, _) in enumerate(arms)}
    branches = []
    for arm, written in arms:
        parent = arm.parent
        while parent and id(parent) not in positions:
            parent = parent.parent
        default = not arm.case.labels and not written.is_if
        steers = influence.names(masks[id(arm)])
        branches.append(Branch(probe(arm.taken), written.line, steers, positions.get(id(parent)), default))
    return branches


def _keeps_value(netlist: Netlist, copy: Copy) -> bool:
    """The readers give a variable its old value in each arm that leaves it alone."""
    module = netlist.module
    if not copy.target:
        return True
    target = module.wire_of(copy.target[0])
    if "$memwr$" in target.name or "$mem2reg_wr$" in target.name:
        return "_EN" not in target.name or TRUE not in copy.value
    return module.is_net(copy.value[0]) and written_name(module.wire_of(copy.value[0])) == written_name(
        target
    )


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
