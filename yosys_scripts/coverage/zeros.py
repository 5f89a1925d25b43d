"""Which of the model's free values are 0 in a two-state simulator.

Those are an `x` that the source assigns, and a net with no driver. Any other, such as a read out of range or
the result of a `full_case` with no match, has a value there that the model does not know.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence

from pyslang.ast import SymbolKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.coverage.nets import Signal
from yosys_scripts.facts.arms import ArmText
from yosys_scripts.model.environment import ports_of
from yosys_scripts.model.netlist import Arm, Netlist
from yosys_scripts.reading.readers import Reading
from yosys_scripts.reading.rtlil import written_name
from yosys_scripts.source.syntax import (
    CHOICES,
    PLAIN_ASSIGNMENTS,
    Node,
    assigned_names,
    bare,
    find,
    is_blocking,
)
from yosys_scripts.source.unit import Unit

_LITERALS = (Kind.IntegerVectorExpression, Kind.UnbasedUnsizedLiteralExpression)
_JOINING = (Kind.ConcatenationExpression, Kind.MultipleConcatenationExpression, Kind.ConditionalExpression)
_PASSING = (*_JOINING, Kind.ParenthesizedExpression, Kind.TimingControlExpression, Kind.EqualsValueClause)
_OTHER_DRIVERS = ("verilator public", "pullup")


def two_state_zeros(
    netlist: Netlist, reading: Reading, signals: Sequence[Signal], unread: Container[str]
) -> set[int]:
    """Leaves of the graph. The signals that are named in `unread` code may have a driver there."""
    return {*_assigned(netlist), *_selected(netlist), *_undriven(netlist, reading, signals, unread)}


def _assigned(netlist: Netlist) -> Iterator[int]:
    unit, module = netlist.unit, netlist.module
    names, text = _given(unit, "x") - _given(unit, "z?"), ArmText(unit)
    copies = [(copy.target, copy.value, copy.arm) for copy in netlist.copies]
    copies += [(cell.ports["Y"], cell.ports["A"], None) for cell in netlist.operators if cell.kind == "$buf"]
    for target, value, arm in copies:
        leaves = netlist.graph.unknowns.get(id(value))
        if leaves and module.is_net(target[0]) and written_name(module.wire_of(target[0])) in names:
            yield from () if arm and _is_made_full(arm, text, unit) else leaves


def _given(unit: Unit, digits: str) -> set[str]:
    """The variables that are assigned a number with one of these digits."""
    names = set()
    for literal in (each for each in unit.nodes(_LITERALS) if _has(each, digits)):
        user = literal.parent
        while user.kind in _PASSING:
            user = user.parent
        if user.kind in PLAIN_ASSIGNMENTS:
            names |= assigned_names([user])
        elif user.kind == Kind.Declarator:
            names.add(user.name.valueText)
    return names


def _has(literal: Node, digits: str) -> bool:
    return not set(digits).isdisjoint(literal.getLastToken().rawText.lower())


def _is_made_full(arm: Arm, text: ArmText, unit: Unit) -> bool:
    """Whether it may be the arm that a reader adds to a case that is said to need none."""
    statement = unit.around(arm.switch.source, CHOICES)
    if statement is None or statement.kind != Kind.CaseStatement or text.written(arm):
        return False
    heading = str(statement).partition(str(statement.items[0]).strip())[0] if len(statement.items) else ""
    return "full_case" in heading or bool(statement.uniqueOrPriority.rawText)


def _selected(netlist: Netlist) -> Iterator[int]:
    unit = netlist.unit
    for cell in (cell for cell in netlist.operators if cell.kind == "$mux"):
        node = unit.exactly(unit.span(cell.source), (Kind.ConditionalExpression,))
        for port, side in (("B", node.left), ("A", node.right)) if node is not None else ():
            if bare(side).kind in (*_LITERALS, Kind.MultipleConcatenationExpression):
                literals = find(side, _LITERALS)
                if any(_has(each, "x") for each in literals) and not any(
                    _has(each, "z?") for each in literals
                ):
                    yield from netlist.graph.unknowns.get(id(cell.ports[port]), ())


def _undriven(
    netlist: Netlist, reading: Reading, signals: Sequence[Signal], unread: Container[str]
) -> Iterator[int]:
    if netlist.boxed or reading.erased or any(map(reading.recipe.files.mention, _OTHER_DRIVERS)):
        return
    graph, ports = netlist.graph, {net for wire in ports_of(netlist, "input", "inout") for net in wire.bits}
    # slang gives `x` to the bits of a variable that nothing assigns.
    buffers = (
        cell for cell in netlist.operators if reading.slang and cell.kind == "$buf" and not cell.source
    )
    fillers = {leaf for cell in buffers for leaf in graph.unknowns.get(id(cell.ports["A"]), ())}
    assigned = assigned_names(each for each in netlist.unit.nodes(PLAIN_ASSIGNMENTS) if is_blocking(each))
    for signal in (signal for signal in signals if signal.symbol.name not in unread):
        is_variable = signal.symbol.kind == SymbolKind.Variable
        for net in (
            signal.nets if is_variable or signal.symbol.netType.name in ("wire", "tri", "uwire") else ()
        ):
            driver = graph.nodes[net >> 1]
            if driver is None and net not in ports:
                yield net
            elif (
                is_variable
                and isinstance(driver, int)
                and driver in fillers
                and signal.symbol.name not in assigned
            ):
                yield driver
