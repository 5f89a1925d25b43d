"""When a value is needed: the arms that assign it, and the choices that pass it on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.netlist import Arm, Netlist
from yosys_scripts.reading.rtlil import Cell, Signal


class Needed:
    """It is told by whole wires, and only as far as the next block, so it errs towards "always"."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._uses: defaultdict[str, list[Callable[[], int]]] = defaultdict(list)
        self._arms: dict[str, Arm | None] = {}
        self._known: dict[str, int] = {}
        self._next: dict[str, Signal] = {}
        for cell in netlist.operators:
            for port in "ABS":
                self._add(cell.ports.get(port, []), partial(self._through, cell, port), cell.ports["Y"])
        for target, value in netlist.module.connections:
            self._add(value, partial(self.when, target), target)
        for arm in netlist.arms:
            self._add(arm.switch.selector, partial(_taken, arm.parent), arm=arm.parent)
        for copy in (copy for copy in netlist.copies if copy.source and copy.condition == TRUE):
            self._add(copy.value, partial(_taken, copy.arm), arm=copy.arm)

    def when(self, signal: Signal) -> int:
        """A literal."""
        name = self._wire(signal)
        if name not in self._known:
            self._known[name] = TRUE
            uses = self._uses.get(name, [])
            if uses and self._netlist.module.wires[name].direction is None:
                self._known[name] = self._netlist.graph.any(dict.fromkeys(use() for use in uses))
        return self._known[name]

    def arm_of(self, signal: Signal) -> Arm | None:
        """The arm in which a part of an expression stands."""
        name = self._wire(signal)
        while name not in self._arms and name.startswith("$") and name in self._next:
            name = self._wire(self._next[name])
        return self._arms.get(name) if name.startswith("$") else None

    def _wire(self, signal: Signal) -> str:
        module = self._netlist.module
        return module.wire_of(signal[0]).name if signal and module.is_net(signal[0]) else ""

    def _add(
        self, signal: Signal, use: Callable[[], int], result: Signal | None = None, arm: Arm | None = None
    ) -> None:
        module = self._netlist.module
        for name in {module.wire_of(bit).name for bit in signal[:1] + signal[-1:] if module.is_net(bit)}:
            self._uses[name].append(use)
            if result is None:
                self._arms.setdefault(name, arm)
            elif self._wire(result) != name:
                self._next.setdefault(name, result)

    def _through(self, cell: Cell, port: str) -> int:
        graph, passes = self._netlist.graph, TRUE
        if cell.kind == "$mux" and port != "S":
            passes = graph.value(cell.ports["S"])[0] ^ (port == "A")
        elif cell.kind in ("$logic_and", "$logic_or") or (
            cell.kind in ("$and", "$or") and len(cell.ports["Y"]) == 1
        ):
            other = graph.any(graph.value(cell.ports["B" if port == "A" else "A"]))
            passes = other ^ cell.kind.endswith("or")
        return FALSE if passes == FALSE else graph.both(passes, self.when(cell.ports["Y"]))


def _taken(arm: Arm | None) -> int:
    return arm.taken if arm else TRUE
