"""Where an arm of an `if` or `case` stands in the source. Neither reader points at a case label itself."""

from __future__ import annotations

from typing import NamedTuple

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.model.netlist import Arm
from yosys_scripts.source.syntax import CHOICES, Node, end_of, items, start_of
from yosys_scripts.source.unit import Span, Unit
from yosys_scripts.symbols import Location


class WrittenArm(NamedTuple):
    line: Location
    """Of the `if`, the `else` or the labels."""
    is_if: bool
    tests: list[Node]
    """The labels, or the condition of the `if`."""
    body: Node


class ArmText:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._found: dict[tuple[str, str, bool], WrittenArm | None] = {}

    def written(self, arm: Arm) -> WrittenArm | None:
        """None for an `else` or `default` that is not written, and for an arm that is not the designer's."""
        key = arm.switch.source, arm.case.source, bool(arm.case.labels)
        if key not in self._found:
            self._found[key] = self._find(arm)
        return self._found[key]

    def _find(self, arm: Arm) -> WrittenArm | None:
        unit = self._unit
        own = unit.span(arm.case.source)
        choice = None if unit.is_ours(arm.switch.source) else unit.around(arm.switch.source, CHOICES)
        if choice is None:
            return None
        if choice.kind == Kind.ConditionalStatement:
            if arm.case.labels:
                return WrittenArm(
                    unit.origin(choice.ifKeyword.location.offset).location,
                    True,
                    [choice.predicate],
                    choice.statement,
                )
            other = choice.elseClause
            return (
                None
                if other is None
                else WrittenArm(unit.line(other), True, [choice.predicate], other.clause)
            )
        # slang points at the arm's statement, and Yosys just past the arm before.
        fitting = (
            item for item in choice.items if (item.kind != Kind.DefaultCaseItem) == bool(arm.case.labels)
        )
        item = next((item for item in fitting if own and end_of(item) > own.start), None)
        if item is None:
            return None
        return WrittenArm(
            unit.line(item), False, items(item.expressions) if arm.case.labels else [], item.clause
        )


def span_of(node: Node) -> Span:
    return Span(start_of(node), end_of(node))
