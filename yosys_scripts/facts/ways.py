"""The ways that a run can take through the source: each instance of an arm of an `if`, a `case` or a `?:`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.facts.arms import ArmText, span_of
from yosys_scripts.facts.constants import Constants
from yosys_scripts.facts.needed import Needed
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.netlist import Arm, Netlist
from yosys_scripts.reading.rtlil import Cell
from yosys_scripts.source.syntax import Node, ancestors, bare
from yosys_scripts.source.unit import Span
from yosys_scripts.symbols import Location

Form = Literal["if", "else", "case", "default", "choice"]


@dataclass
class Way:
    taken: int
    select: int
    """Its own condition, without those of the arms around it."""
    line: Location
    form: Form
    tests: list[Node]
    """Its condition or labels. For an `else`, the condition that fails."""
    body: Node
    parent: Way | None
    arm: Arm | None = None
    result: Sequence[int] = ()
    """Of a `?:`, which has no `arm`."""


class WayFinder:
    def __init__(self, netlist: Netlist, aig: Aig, constants: Constants) -> None:
        self._netlist = netlist
        self._aig = aig
        self._constants = constants
        self._by_arm: dict[int, Way] = {}

    def find(self, text: ArmText, needed: Needed) -> list[Way]:
        """Those that are written, and are chosen by more than parameters. Their logic is folded."""
        fold = self._aig.fold
        for arm in self._netlist.arms:
            written = None if id(arm) in self._constants.dead_arms else text.written(arm)
            if written and (
                fold(arm.taken) == FALSE or fold(arm.taken) != fold(arm.parent.taken if arm.parent else TRUE)
            ):
                forms: tuple[Form, Form] = ("else", "if") if written.is_if else ("default", "case")
                form, parent = forms[bool(arm.case.labels)], self._around(arm.parent)
                self._by_arm[id(arm)] = Way(
                    arm.taken, arm.matches, written.line, form, written.tests, written.body, parent, arm
                )
        muxes = (cell for cell in self._netlist.operators if cell.kind == "$mux")
        return [*self._by_arm.values(), *(way for cell in muxes for way in self._choices(cell, needed))]

    def _around(self, arm: Arm | None) -> Way | None:
        while arm and id(arm) not in self._by_arm:
            arm = arm.parent
        return self._by_arm.get(id(arm))

    def _choices(self, cell: Cell, needed: Needed) -> Iterator[Way]:
        netlist, select, result = self._netlist, cell.ports["S"][0], cell.ports["Y"]
        choice = netlist.unit.exactly(netlist.unit.span(cell.source), (Kind.ConditionalExpression,))
        if choice is None or all(self._aig.peek(bit) is None for bit in result):
            return
        arm = needed.arm_of(result)
        if (
            not netlist.module.is_net(select)
            or self._constants.configured(select)
            or id(arm) in self._constants.dead_arms
        ):
            return
        sides: list[tuple[int, Form, Node, Node]] = [
            (select, "choice", choice.predicate, choice.left),
            (select ^ 1, "else", choice.right, choice.right),
        ]
        for literal, form, heading, body in sides:
            if bare(body).kind != Kind.ConditionalExpression:
                taken = netlist.graph.both(literal, arm.taken if arm else TRUE)
                self._aig.fold(taken)
                line = netlist.unit.line(heading)
                yield Way(
                    taken, literal, line, form, [choice.predicate], body, self._around(arm), result=result
                )


def when_it_runs(netlist: Netlist, ways: Sequence[Way]) -> Callable[[Node], int]:
    """For a piece of the source, whether the innermost arm around it is taken, in any instance."""
    taken: dict[Span, list[int]] = {}
    for way in ways:
        taken.setdefault(span_of(way.body), []).append(way.taken)

    def literal(node: Node) -> int:
        around = (taken.get(span_of(each)) for each in (node, *ancestors(node)))
        return netlist.graph.any(next(filter(None, around), [TRUE]))

    return literal
