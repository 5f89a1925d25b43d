"""Which registers are idle only because the design is configured without their feature.

This lowers a finding's rank, and no proof rests on it. A constant register is switched off if it would stop
being constant once the conditions that parameters and ties decide were left open. So one that a bug has
stuck is not. An unused register is switched off if it, or one that it feeds, is named in such a statement.
"""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.facts.constants import Constants
from yosys_scripts.facts.influence import Influence
from yosys_scripts.model.aig import Aig, LoopError
from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Netlist, State
from yosys_scripts.reading.rtlil import written_name
from yosys_scripts.source.syntax import (
    ASSIGNMENTS,
    CHOICES,
    Node,
    ancestor,
    assigned_names,
    bare,
    find,
    items,
    names_in,
)
from yosys_scripts.verilog import base_name

_STATEMENTS = (
    Kind.ExpressionStatement,
    Kind.ContinuousAssign,
    Kind.Declarator,
    Kind.HierarchicalInstance,
    *CHOICES,
)


def find_switched_off(
    netlist: Netlist,
    aig: Aig,
    variables: Sequence[Variable],
    constants: Constants,
    influence: Influence,
    observed: Collection[int],
) -> set[str]:
    """`observed` holds the leaves that the ports and checks depend on."""
    held = netlist.held
    leaves = {variable.name: [held[net] for net in variable.nets if net in held] for variable in variables}
    mentioned, dropped = _traces_in_text(netlist, constants)
    unused = [
        variable for variable in variables if not any(leaf in observed for leaf in leaves[variable.name])
    ]
    off = _unused_by_choice(unused, mentioned, influence)
    decided = list(_decided_nets(netlist, constants))
    if not decided and not dropped:
        return off
    steady = {leaf: netlist.states[leaf] for leaf in aig.leaves if leaf in netlist.states}
    for leaf in _changing_leaves(aig, steady):
        del steady[leaf]
    constant = [variable for variable in variables if all(leaf in steady for leaf in leaves[variable.name])]
    for variable in constant:
        for leaf in leaves[variable.name] if base_name(variable.name) in dropped else ():
            del steady[leaf]
    still = _steady_when_open(netlist, steady, decided)
    return off | {variable.name for variable in constant if not still.issuperset(leaves[variable.name])}


def _unused_by_choice(unused: list[Variable], mentioned: set[str], influence: Influence) -> set[str]:
    groups = {variable.group for variable in unused if base_name(variable.name) in mentioned}
    readers = [(variable.group, influence.names(influence.mask(variable.nets))) for variable in unused]
    while more := {group for group, names in readers if not groups.isdisjoint(names)} - groups:
        groups |= more
    return {variable.name for variable in unused if variable.group in groups}


def _decided_nets(netlist: Netlist, constants: Constants) -> Iterator[int]:
    conditions = [arm.switch.selector for arm in netlist.arms if id(arm) in constants.dead_arms]
    for cell in netlist.operators:
        if cell.kind in ("$logic_and", "$logic_or"):
            conditions.append(cell.ports["Y"][:1])
        elif cell.kind == "$mux" and constants.configured(cell.ports["S"][0]):
            yield from cell.ports["Y"]
    tied = _tied_by_generates(netlist)
    conditions += [wire.bits for wire in netlist.module.wires.values() if base_name(wire.name[1:]) in tied]
    yield from (net for signal in conditions for net in signal if net > TRUE and constants.configured(net))


def _tied_by_generates(netlist: Netlist) -> set[str]:
    """The signals that one arm of a generate `if` gives a literal, in place of the other arm's logic."""
    tied: set[str] = set()
    for choice in netlist.unit.nodes((Kind.IfGenerate,)):
        for statement in find(choice, (Kind.ContinuousAssign,)):
            tied |= assigned_names(each for each in find(statement, ASSIGNMENTS) if not names_in(each.right))
    return tied


def _traces_in_text(netlist: Netlist, constants: Constants) -> tuple[set[str], set[str]]:
    """The readers drop what a parameter rules out: the names around it, and those that it would assign."""
    parameters = {base_name(path) for path in constants.values}
    mentioned: set[str] = set()
    dropped: set[str] = set()
    unit = netlist.unit
    for choice in unit.nodes((Kind.ConditionalExpression, Kind.LogicalAndExpression)) if parameters else ():
        statement = ancestor(choice, _STATEMENTS) if _deciding_name(choice) in parameters else None
        if statement is not None:
            mentioned.update(
                names_in(statement.statement if statement.kind == Kind.ConditionalStatement else statement)
            )
            mentioned.update(names_in(choice))
            if choice.kind == Kind.ConditionalExpression and statement.kind not in CHOICES:
                dropped |= assigned_names(find(statement, ASSIGNMENTS))
    kept: defaultdict[str, set[str]] = defaultdict(set)
    for arm in netlist.arms:
        if all(
            bit <= TRUE
            for case in arm.switch.cases
            for bits in (arm.switch.selector, *case.labels)
            for bit in bits
        ):
            kept[arm.switch.source].clear()
    for assignment in netlist.copies:
        around = assignment.arm
        while around and assignment.target:
            if around.switch.source in kept:
                kept[around.switch.source].add(written_name(netlist.module.wire_of(assignment.target[0])))
            around = around.parent
    for source, names in kept.items():
        statement = unit.around(source, CHOICES)
        if statement is not None:
            mentioned.update(names_in(statement))
            dropped |= assigned_names(find(statement, ASSIGNMENTS)) - names
    return mentioned, dropped


def _deciding_name(choice: Node) -> str | None:
    """`ENABLE` for `ENABLE ? a : b` and for `!ENABLE && a`."""
    is_choice = choice.kind == Kind.ConditionalExpression
    test = bare(items(choice.predicate.conditions)[0].expr if is_choice else choice.left)
    if test.kind == Kind.UnaryLogicalNotExpression:
        test = test.operand
    return str(test.identifier.valueText) if test.kind == Kind.IdentifierName else None


def _steady_when_open(netlist: Netlist, steady: Mapping[int, State], decided: Collection[int]) -> set[int]:
    graph = copy.copy(netlist.graph)
    graph.nodes = list(graph.nodes)
    for net in decided:
        graph.nodes[net >> 1] = None
    try:
        return steady.keys() - _changing_leaves(Aig(graph), steady)
    except LoopError:  # the logic that was switched off closes a loop, so nothing can be said
        return set(steady)


def _changing_leaves(aig: Aig, states: Mapping[int, State]) -> set[int]:
    """Those of the latches that three-valued simulation cannot show to keep their power-up value."""
    latches = {aig.fold(leaf): (leaf, aig.fold(state.next)) for leaf, state in states.items()}
    values = {FALSE: 0} | dict.fromkeys(aig.word(aig.leaves), 0)
    values |= {literal: states[leaf].initial or 0 for literal, (leaf, _) in latches.items()}
    readers: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for (left, right), gate in aig.gates.items():
        values[gate] = (values[left & ~1] ^ left) & (values[right & ~1] ^ right) & 1
        readers[left & ~1].append((gate, right))
        readers[right & ~1].append((gate, left))
    pending = [literal for literal in aig.word(aig.leaves) if literal not in latches]
    for literal, (_, following) in latches.items():
        readers[following & ~1].append((literal, TRUE))
        if (values[following & ~1] ^ following) & 1 != values[literal]:
            pending.append(literal)
    unknown = set(pending)
    while pending:
        for reader, other in readers.get(pending.pop(), ()):
            if reader not in unknown and (other & ~1 in unknown or (values[other & ~1] ^ other) & 1):
                unknown.add(reader)
                pending.append(reader)
    return {leaf for literal, (leaf, _) in latches.items() if literal in unknown}
