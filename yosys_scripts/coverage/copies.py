"""The copies that the reader has made of each `if`, `case` and `?:`, by instance."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.coverage.instances import Instances
from yosys_scripts.coverage.parts import Choice, Part
from yosys_scripts.facts.arms import ArmText
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.netlist import Arm, Netlist
from yosys_scripts.reading.rtlil import Case, Signal
from yosys_scripts.source.syntax import CHOICES, Node, end_of, start_of

_DEFAULT, _FIRST = -1, -2
"""The keys of the arms that have no labels, and of the first of two. A case's item has its offset."""


class Copy(NamedTuple):
    instance: str | None
    arms: dict[int, int]
    """When each is taken. For a `?:`, whatever the code around it does."""
    is_deciding: bool
    """Whether it has neither been folded away nor been decided by constants."""


class Found(NamedTuple):
    """When an arm is taken, in each copy."""

    taken: list[int]
    is_complete: bool
    """Whether every copy that constants leave open is among them."""
    deciding: list[int] | None
    """Just those copies, if they can be told from the rest."""


class Copies:
    def __init__(
        self, netlist: Netlist, aig: Aig, instances: Instances, choices: Sequence[Choice], slang: bool
    ):
        self._netlist = netlist
        self._aig = aig
        self._instances = instances
        self._slang = slang
        self._homes: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
        for choice in choices:
            self._homes[_key(choice.node)].append(choice.instance)
        self._drivers = {cell.ports["Y"][0]: cell for cell in netlist.operators if cell.ports["Y"]}
        self._copies: defaultdict[tuple[str | None, tuple[int, int]], list[Copy]] = defaultdict(list)
        self._add_statements()
        self._add_selections()

    def of(self, part: Part) -> Found:
        choice = part.choice
        assert choice is not None
        node, is_selection = _key(choice.node), part.form.startswith("cond")
        copies, key = (
            self._copies[choice.instance, node],
            _FIRST if part.form in ("if", "cond_then") else _DEFAULT,
        )
        if part.body is not None and part.body.parent.kind != Kind.DefaultCaseItem:
            key = start_of(part.body)
        taken = [copy.arms.get(key, FALSE) for copy in copies]
        deciding = [copy.arms.get(key, FALSE) for copy in copies if copy.is_deciding]
        # A `?:` in dead code still seems to decide, and so could stand in for one that is missing.
        agree = choice.is_counted and len(deciding) == choice.open
        if agree and not (is_selection and choice.live < choice.copies):
            return Found(taken, True, deciding)
        if choice.is_counted and len(copies) == choice.copies:
            return Found(taken, True, taken if choice.open == choice.copies else None)
        keeps_all = not (self._slang or is_selection or choice.may_be_folded or self._copies[None, node])
        return Found(taken, keeps_all and len(copies) >= choice.live, None)

    def _add_statements(self) -> None:
        unit, text = self._netlist.unit, ArmText(self._netlist.unit)
        processes: dict[int, str] = {}
        for process in self._netlist.module.processes:
            processes |= dict.fromkeys(_switches_below(process.body), process.name)
        by_switch: defaultdict[int, list[Arm]] = defaultdict(list)
        for arm in self._netlist.arms:
            by_switch[id(arm.switch)].append(arm)
        for identity, arms in by_switch.items():
            switch, entered = arms[0].switch, arms[0].entered
            node, span = (
                None if unit.is_ours(switch.source) else unit.around(switch.source, CHOICES),
                unit.span(switch.source),
            )
            if node is None or span is None or span.start > node.openParen.location.offset:
                continue
            taken = self._by_key(node, arms, text)
            if taken is not None:
                is_deciding = self._aig.fold(entered) != FALSE and self._decides(arms)
                instance = self._instance(node, processes[identity], switch.selector + _labels(arms))
                self._copies[instance, _key(node)].append(Copy(instance, taken, is_deciding))

    def _decides(self, arms: list[Arm]) -> bool:
        matches = (self._aig.fold(arm.matches) for arm in arms)
        return next((each for each in matches if each != FALSE), FALSE) > TRUE

    def _by_key(self, node: Node, arms: list[Arm], text: ArmText) -> dict[int, int] | None:
        """None if an arm cannot be placed."""
        graph, taken = self._netlist.graph, {}
        for arm in (arm for arm in arms if arm.case.labels):
            written = text.written(arm)
            if written is None:
                return None
            key = _FIRST if node.kind == Kind.ConditionalStatement else start_of(written.body)
            if key in taken or (key == _FIRST and arm.case.labels != [[TRUE]]):
                return None
            taken[key] = arm.taken
        return taken | {_DEFAULT: graph.both(arms[0].entered, graph.any(taken.values()) ^ 1)}

    def _add_selections(self) -> None:
        unit = self._netlist.unit
        for cell in (cell for cell in self._netlist.operators if cell.kind == "$mux"):
            node = unit.exactly(unit.span(cell.source), (Kind.ConditionalExpression,))
            if node is not None:
                select = self._netlist.graph.value(cell.ports["S"])[0]
                instance = self._instance(node, cell.name, cell.ports["S"])
                copy = Copy(instance, {_FIRST: select, _DEFAULT: select ^ 1}, self._aig.fold(select) > TRUE)
                self._copies[instance, _key(node)].append(copy)

    def _instance(self, node: Node, name: str, reads: Signal) -> str | None:
        """slang names no cell after its instance, so there it is that of the nearest signal that is read."""
        homes = self._homes[_key(node)]
        if len(homes) == 1:
            return homes[0]
        found = self._nearest_name(reads) if self._slang else name
        owner = None if found is None else self._instances.owner(found)
        return owner if owner in homes else None

    def _nearest_name(self, reads: Signal) -> str | None:
        module, queue, seen = self._netlist.module, list(reads), set()
        for net in queue:
            if module.is_net(net) and (wire := module.wire_of(net)).name not in seen:
                seen.add(wire.name)
                if wire.name[0] == "\\" or "." in wire.name:
                    return wire.name
                cell = self._drivers.get(wire.bits[0])
                queue += [bit for port in "SAB" for bit in cell.ports.get(port, ())] if cell else []
        return None


def _key(node: Node) -> tuple[int, int]:
    return start_of(node), end_of(node)


def _labels(arms: list[Arm]) -> Signal:
    return [bit for arm in arms for label in arm.case.labels for bit in label]


def _switches_below(case: Case) -> list[int]:
    cases, found = [case], []
    for each in cases:
        for switch in each.switches:
            found.append(id(switch))
            cases += switch.cases
    return found
