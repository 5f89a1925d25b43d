"""Lower `always` and `initial` blocks, as a simulator runs them: the first arm that matches is taken."""

from __future__ import annotations

import re
from collections import ChainMap
from functools import cache
from itertools import product

from yosys_scripts.design import DesignError
from yosys_scripts.model.graph import FALSE, TRUE, Word
from yosys_scripts.model.memories import WritePort
from yosys_scripts.model.netlist import Arm, Copy, Netlist, Override, Write
from yosys_scripts.reading.rtlil import UNDEFINED, WILDCARD, Case, Process, Signal, Switch, Sync

_WIDEST_COMPLETE_CASE = 12
_WRITE_ADDRESS = re.compile(r"(\$memwr\$.*)_ADDR")
_WRITE_OPERAND = re.compile(r"(\$memwr\$.*)_(?:ADDR|DATA)")

Values = ChainMap[int, int]
"""What has been assigned to each net so far. A net that is missing is not read on this path."""


def lower_process(netlist: Netlist, process: Process) -> list[WritePort]:
    """Add the process's logic and stores to the netlist, and return its writes to memories."""
    return _Lowering(netlist, process).run()


def _active(sync: Sync) -> int:
    return sync.trigger[0] ^ (sync.kind in ("negedge", "low"))


class _Lowering:
    def __init__(self, netlist: Netlist, process: Process) -> None:
        self._netlist = netlist
        self._graph = netlist.graph
        self._process = process
        self._source = process.body.source
        self._clocks = [
            sync for sync in process.syncs if sync.kind in ("posedge", "negedge", "global", "edge")
        ]
        self._resets = [sync for sync in process.syncs if sync.kind in ("high", "low")]
        self._values: Values = ChainMap()
        self._merges: set[int] = set()
        self._copied: set[int] = set()

    def run(self) -> list[WritePort]:
        netlist, graph = self._netlist, self._graph
        if len(self._clocks) > 1 or any(sync.kind == "edge" for sync in self._clocks):
            raise DesignError(
                f"{netlist.unit.place(self._source)}this block waits on several edges and no asynchronous "
                "reset explains them; give it one clock, and test any reset in its outermost `if`"
            )
        resets = graph.value([_active(sync) for sync in self._resets])
        netlist.asynchronous += resets
        running = graph.any(resets) ^ 1
        self._run_case(self._process.body, self._values, running, None)
        graph.drive_word(self._values.keys(), self._values.values())
        for sync in self._process.syncs:
            if sync.kind == "init":
                for target, value in sync.updates:
                    netlist.initial.update(zip(target, graph.value(value), strict=True))
            elif sync.kind == "always":
                self._combinational(sync)
        return self._clocked(self._clocks[0], resets, running) if self._clocks else self._unclocked(resets)

    def _run_case(self, case: Case, values: Values, taken: int, arm: Arm | None) -> None:
        fillers = self._fillers(case)
        for position, (target, value) in enumerate(case.actions):
            if position not in fillers:
                values.maps[0].update(zip(target, self._graph.value(value), strict=True))
                self._copied.update(value)
                self._netlist.copies.append(Copy(target, value, self._source, arm))
        for switch in case.switches:
            self._run_switch(switch, values, taken, arm)

    def _fillers(self, case: Case) -> set[int]:
        """Where a memory is not written, Yosys sets the port's address and data to X. Nothing reads them."""
        undefined = {
            position: self._netlist.module.wire_of(target[0]).name
            for position, (target, value) in enumerate(case.actions)
            if value.count(UNDEFINED) == len(value)
        }
        idle = {found[1] for name in undefined.values() if (found := _WRITE_ADDRESS.search(name))}
        operands = ((position, _WRITE_OPERAND.search(name)) for position, name in undefined.items())
        return {position for position, found in operands if found and found[1] in idle}

    def _run_switch(self, switch: Switch, values: Values, taken: int, parent: Arm | None) -> None:
        graph = self._graph
        selector = graph.value(switch.selector)
        complete = _is_complete(selector, switch)
        # The readers add switches of their own, and the test of an asynchronous reset has become constant.
        spent = self._resets and parent is None and max(selector, default=0) <= TRUE
        written = bool(switch.source) and not spent and not switch.is_access()
        disjoint = _is_disjoint(switch)
        results: list[tuple[int, dict[int, int]]] = []
        unmatched = TRUE
        for case in switch.cases:
            if complete and not case.labels and case is switch.cases[-1]:
                break
            matches = (
                graph.any(self._matches(switch, selector, label) for label in case.labels)
                if case.labels
                else TRUE
            )
            chosen = matches if disjoint and case.labels else graph.both(unmatched, matches)
            arm = Arm(switch, case, matches, graph.both(taken, chosen), parent, bool(self._clocks), taken)
            inner = values.new_child()
            if written:
                self._netlist.arms.append(arm)
            self._run_case(case, inner, arm.taken, arm if written else parent)
            results.append((chosen, dict(inner.maps[0])))
            unmatched = graph.both(unmatched, matches ^ 1)
        if not complete:
            results.append((unmatched, {}))
        self._merge([result for result in results if result[0] != FALSE], values)

    def _matches(self, switch: Switch, selector: Word, label: Signal) -> int:
        """An X or Z in a label matches only one that is written in the selector."""
        graph, bits = self._graph, []
        for written, bit, wanted in zip(switch.selector, selector, label, strict=True):
            if wanted == UNDEFINED:
                bits.append(graph.leaf() if written in (UNDEFINED, WILDCARD) else FALSE)
            elif wanted != WILDCARD:
                bits.append(graph.xor(bit, wanted) ^ 1)
        return graph.all(bits)

    def _merge(self, results: list[tuple[int, dict[int, int]]], values: Values) -> None:
        """Exactly one result's condition holds. The commonest value needs no test, and equal ones share."""
        graph = self._graph
        any_of = cache(graph.any)
        for net in {net: None for _, assigned in results for net in assigned}:
            before = values.get(net)
            conditions: dict[int, list[int]] = {}
            for chosen, assigned in reversed(results):
                if (value := assigned.get(net, before)) is not None:
                    conditions.setdefault(value, []).append(chosen)
            merged = max(conditions, key=lambda value: len(conditions[value]))
            del conditions[merged]
            for value, chosen_by in conditions.items():
                select, last_node = any_of(tuple(chosen_by)), len(graph.nodes)
                merged = graph.mux(select, value, merged)
                if len(graph.nodes) > last_node:
                    self._merges.add(merged)
            values[net] = merged

    def _combinational(self, sync: Sync) -> None:
        """A bit that keeps its own value on some path is a latch."""
        netlist, graph = self._netlist, self._graph
        if sync.writes:
            raise DesignError(f"{netlist.unit.place(self._source)}a memory is written with no clock; add one")
        for target, value in sync.updates:
            netlist.copies.append(Copy(target, value))
            latches = []
            for net, literal in zip(target, graph.value(value), strict=True):
                enable, data = (
                    self._without_hold(literal, net, {}) if net in self._copied else (TRUE, literal)
                )
                if enable == TRUE and literal != net:
                    graph.drive(net, literal)
                else:
                    latches.append((net, enable if literal != net else FALSE, data or FALSE))
            if latches:
                nets, enables, data_bits = map(list, zip(*latches, strict=True))
                netlist.add_store(nets, self._source).overrides.append(Override(enables, data_bits))

    def _without_hold(
        self, literal: int, net: int, seen: dict[int, tuple[int, int | None]]
    ) -> tuple[int, int | None]:
        """When `literal` is something other than `net` passed through, and what it is then."""
        if literal == net:
            return FALSE, None
        if literal not in seen:
            seen[literal] = TRUE, literal
            node = self._graph.nodes[literal >> 1]
            if literal in self._values:
                seen[literal] = self._without_hold(self._values[literal], net, seen)
            elif literal in self._merges and isinstance(node, tuple):
                one_enable, one = self._without_hold(node[1], net, seen)
                other_enable, other = self._without_hold(node[2], net, seen)
                if one_enable != TRUE or other_enable != TRUE:
                    data = (
                        other
                        if one is None
                        else one
                        if other is None
                        else self._graph.mux(node[0], one, other)
                    )
                    seen[literal] = self._graph.mux(node[0], one_enable, other_enable), data
        return seen[literal]

    def _clocked(self, sync: Sync, resets: Word, running: int) -> list[WritePort]:
        graph = self._graph
        clock = None if sync.kind == "global" else graph.value([_active(sync)])[0]
        self._add_stores(sync.updates, clock, resets)
        return [
            WritePort(
                write.memory,
                clock,
                graph.value(write.address),
                [graph.both(running, enable) for enable in graph.value(write.enables)],
                write.data,
                id(self._process),
                write.source,
            )
            for write in sync.writes
        ]

    def _unclocked(self, resets: Word) -> list[WritePort]:
        """A block whose every edge is tested as a reset has a clock that never ticks."""
        if self._resets:
            self._add_stores([(target, target) for target, _ in self._resets[0].updates], FALSE, resets)
        return []

    def _add_stores(self, updates: list[tuple[Signal, Signal]], clock: int | None, resets: Word) -> None:
        netlist, graph = self._netlist, self._graph
        forced = [
            {net: bit for target, value in sync.updates for net, bit in zip(target, value, strict=True)}
            for sync in self._resets
        ]
        for target, value in updates:
            store = netlist.add_store(target, self._source)
            store.writes.append(Write(clock, [TRUE] * len(target), graph.value(value)))
            netlist.copies.append(Copy(target, value))
            for reset, bits in zip(resets, forced, strict=True):
                signal = [bits.get(net, net) for net in target]
                data = zip(target, graph.value(signal), store.held, strict=True)
                kept = [held if bit == net else bit for net, bit, held in data]
                store.overrides.append(Override([reset] * len(target), kept))
                netlist.copies.append(Copy(target, signal, self._source))


def _is_disjoint(switch: Switch) -> bool:
    """Whether the labels are distinct constants with any default last, so that order does not matter."""
    labels = [tuple(label) for case in switch.cases for label in case.labels]
    constant = all(bit <= TRUE for label in labels for bit in label)
    return constant and len(set(labels)) == len(labels) and all(case.labels for case in switch.cases[:-1])


def _is_complete(selector: Word, switch: Switch) -> bool:
    """Whether constant labels cover every value, so that no default is needed and no latch is made."""
    nets = list(dict.fromkeys(bit for bit in selector if bit > TRUE))
    labels = [label for case in switch.cases for label in case.labels if max(label, default=0) <= WILDCARD]
    if not nets or len(nets) > _WIDEST_COMPLETE_CASE or len(labels) < 2:
        return False
    covered: set[tuple[int, ...]] = set()
    for label in labels:
        allowed = {FALSE: {0}, TRUE: {1}} | {net: {0, 1} for net in nets}
        for bit, wanted in zip(selector, label, strict=True):
            if wanted != WILDCARD:
                allowed[bit] &= {wanted}
        if all(allowed.values()):
            covered.update(product(*(allowed[net] for net in nets)))
    return len(covered) == 1 << len(nets)
