"""Undo, in its RTLIL, the shortcuts of Yosys's own reader that would give false proofs."""

from __future__ import annotations

from collections.abc import Iterator

from yosys_scripts.mends.assignments import LATE
from yosys_scripts.reading.rtlil import UNDEFINED, Case, Module, Process, Signal, Sync
from yosys_scripts.source.declarations import Declarations
from yosys_scripts.verilog import split_index


def drop_phantom_words(module: Module, declarations: Declarations) -> None:
    """Leave undriven the words that Yosys adds below an array's range, such as `a[0]` for `a[1:9]`."""
    phantoms: set[int] = set()
    for wire in module.wires.values():
        array, index = split_index(wire.name[1:])
        shape = None if index is None else declarations.shapes.get(declarations.standard_path(array))
        if shape and shape.element and not shape.element.unpacked and index not in shape.indices():
            phantoms.update(wire.bits)
            wire.name = f"$phantom{wire.name}"
    for sync in (sync for process in module.processes for sync in process.syncs) if phantoms else ():
        sync.updates = [(target, value) for target, value in sync.updates if phantoms.isdisjoint(target)]


def restore_indices(module: Module) -> list[str]:
    """When Yosys makes registers of an array, it cuts each index down to the array's size, so it would wrap.

    The whole index is the `+ 0` that `mends.indices` has put there. Returns the `src` of each access that
    has none: it may miss at any time.
    """
    sums = {
        cell.ports["Y"][0]: cell.ports["Y"]
        for cell in module.cells
        if cell.kind == "$add" and not any(cell.ports["B"])
    }
    addresses = {target[0]: value[0] for target, value in module.connections if target}
    lost = []
    for process in module.processes:
        for switch in (switch for case in _cases(process.body) for switch in case.switches):
            if not switch.is_access() or max(switch.selector) <= 1:
                continue
            whole = sums.get(switch.selector[0]) or sums.get(addresses.get(switch.selector[0], 0))
            high_bits = whole[len(switch.selector) :] if whole else [UNDEFINED]
            lost += [] if whole else [switch.source]
            switch.selector = switch.selector + high_bits
            for case in switch.cases:
                case.labels = [label + [0] * len(high_bits) for label in case.labels]
    return lost


def _cases(case: Case) -> Iterator[Case]:
    yield case
    for switch in case.switches:
        for inner in switch.cases:
            yield from _cases(inner)


def join_twins(module: Module) -> None:
    """A twin of `mends.assignments` starts from what `=` has left in its variable, and then replaces it."""
    variables: dict[int, int] = {}
    for name, twin in module.wires.items():
        if name[0] == "\\" and LATE in name:
            variables.update(zip(twin.bits, module.wires[name.replace(LATE, "")].bits, strict=True))
    for process in module.processes if variables else ():
        if any(net in variables for sync in process.syncs for net in _updated(sync)):
            _join(module, process, variables)


def _updated(sync: Sync) -> dict[int, int]:
    return {net: bit for target, value in sync.updates for net, bit in zip(target, value, strict=True)}


def _join(module: Module, process: Process, variables: dict[int, int]) -> None:
    for sync in process.syncs:
        updated = _updated(sync)
        starts = {twin: updated.get(net, net) for twin, net in variables.items() if twin in updated}
        updated |= {variables[twin]: starts.get(updated[twin], updated[twin]) for twin in starts}
        by_wire: dict[str, Signal] = {}
        for net in sorted(updated.keys() - starts.keys()):
            by_wire.setdefault(module.wire_of(net).name, []).append(net)
        sync.updates = [(nets, [updated[net] for net in nets]) for nets in by_wire.values()]
        if sync.kind not in ("high", "low"):
            module.connections.append((list(starts), list(starts.values())))
            for case in _cases(process.body):
                case.actions = [
                    (target, [starts.get(bit, bit) for bit in value]) for target, value in case.actions
                ]
