"""Undo a shortcut of Yosys's own reader that would give false proofs.

When it turns an array into separate registers, it cuts each index down to the array's size, so an access
that is out of range wraps around. In Verilog the write is dropped and the read is X. The cut leaves no mark
in RTLIL, so the index is read from the source.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from yosys_scripts.reading.rtlil import UNDEFINED, Case, Module, Signal, Switch, written_name
from yosys_scripts.reading.sources import Sources
from yosys_scripts.reading.text import IDENTIFIER
from yosys_scripts.verilog import evaluate

_NESTED = r"(?:[^\[\]]|\[(?:[^\[\]]|\[[^\[\]]*\])*\])*"
_ACCESS = re.compile(rf"{IDENTIFIER}\s*\[\s*({_NESTED}?)\s*\]")
_WORD = re.compile(r"\\.*\[(\d+)\]")
_RANGE = re.compile(rf"{IDENTIFIER}\s*\[([^\]:]*):([^\]:]*)\](?!\s*\[)")
_SELECT = re.compile(rf"({IDENTIFIER})\s*\[({_NESTED})\]")


def drop_phantom_words(module: Module, sources: Sources) -> None:
    """Leave undriven the words that Yosys adds below an array's range, such as `a[0]` for `a[1:9]`."""
    words = [(wire, found) for wire in module.wires.values() if (found := _WORD.fullmatch(wire.name))]
    parameters = module.parameters() if words else {}
    phantoms: set[int] = set()
    for wire, word in words:
        span = sources.span(wire.attributes.get("src", ""))
        declared = span and _RANGE.match(span.file.code, span.start)
        ends = [evaluate(end, parameters, wire.name[1:]) for end in declared.groups()] if declared else [None]
        if all(end is not None and int(word[1]) < end for end in ends):
            phantoms.update(wire.bits)
            wire.name = f"$phantom{wire.name}"
    for sync in (sync for process in module.processes for sync in process.syncs) if phantoms else ():
        sync.updates = [(target, value) for target, value in sync.updates if phantoms.isdisjoint(target)]


def restore_indices(module: Module, sources: Sources) -> list[str]:
    """Widen each index that was cut. Returns the `src` of those that are lost: they may miss at any time."""
    switches = [switch for process in module.processes for switch in _accesses(process.body)]
    if not switches:
        return []
    restorer = _Restorer(module, sources)
    lost = []
    for switch in switches:
        high_bits = restorer.high_bits(switch)
        if high_bits is None:
            high_bits = [UNDEFINED]
            lost.append(switch.source)
        switch.selector = switch.selector + high_bits
        for case in switch.cases:
            case.labels = [label + [0] * len(high_bits) for label in case.labels]
    return lost


def _accesses(case: Case) -> Iterator[Switch]:
    for switch in case.switches:
        if switch.is_access() and max(switch.selector) > 1:
            yield switch
        for inner in switch.cases:
            yield from _accesses(inner)


class _Restorer:
    def __init__(self, module: Module, sources: Sources) -> None:
        self._module = module
        self._sources = sources
        self._parameters = module.parameters()
        self._results = {cell.ports["Y"][0]: cell for cell in module.cells if cell.ports.get("Y")}
        self._addresses = {
            target[0]: value
            for target, value in module.connections
            if target and module.is_net(target[0]) and "$mem2reg_rd$" in module.wire_of(target[0]).name
        }

    def high_bits(self, switch: Switch) -> Signal | None:
        """The bits that were cut off, or None if that cannot be told."""
        low = self._addresses.get(switch.selector[0], switch.selector)
        span = self._sources.span(switch.source)
        access = span and _ACCESS.match(span.file.code, span.start)
        if low[-1] == 0 or max(low) <= 1:  # the index was too narrow, and has been extended
            return []
        if not span or not access or not self._module.is_net(low[0]):
            return None
        wire, index = self._module.wire_of(low[0]), access[1]
        if select := _SELECT.fullmatch(index):
            width = self._width(select[2], wire.name) if written_name(wire) == select[1] else None
            start = wire.bits.index(low[0])
            return None if width is None else wire.bits[start + len(low) : start + width]
        cell = self._results.get(low[0])
        computed = cell and self._sources.span(cell.source)
        if computed and computed.file is span.file and access.start(1) <= computed.start < access.end(1):
            return None if index.startswith("{") else wire.bits[len(low) :]
        whole = written_name(wire) == index.removeprefix("\\") and low == wire.bits[: len(low)]
        return wire.bits[len(low) :] if whole else None

    def _width(self, select: str, scope: str) -> int | None:
        """The width of a part-select, from what stands in its brackets."""
        left, colon, right = select.partition(":")
        if not colon:
            return 1
        scope = re.sub(r"^\$flatten|\\|\$.*", "", scope)
        ends = [evaluate(end, self._parameters, scope) for end in (left.rstrip("+-"), right)]
        if left.endswith(("+", "-")):
            return ends[1]
        return None if ends[0] is None or ends[1] is None else abs(ends[0] - ends[1]) + 1
