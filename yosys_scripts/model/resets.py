"""Infer the resets from what the inputs do. A name is a hint, and never enough.

Each one-bit input is tried high and low with all else unknown, every trial in its own bit of one
three-valued simulation. An input *forces* the register bits that one level makes constant and the
other does not.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from yosys_scripts.design import Reset
from yosys_scripts.model.graph import TRUE, Graph
from yosys_scripts.model.netlist import Netlist, Override, Store, Write
from yosys_scripts.reading.rtlil import Wire

_RESET_NAME = re.compile(
    r"(?<![fb][iu])rst|(?<!(?<![a-z])p)reset|presetn|(?<![a-z])(?:por|res)[nb]?(?![a-z])"
)
_LOW_NAME = re.compile(r"(?:rst|reset|por|res)_?[nbl]i?(?![a-z])|(?<![a-z])n_?(?:rst|reset)|_ni?$")
_PIPELINE_DEPTH = 4

Known = tuple[int, int]
"""The trials in which a literal is known to be 0, and those in which it is known to be 1."""


class Ternary:
    """Three-valued simulation of one step, with unknown leaves but for those given."""

    def __init__(self, graph: Graph, leaves: Mapping[int, Known]) -> None:
        self._nodes = graph.nodes
        self._known = {0: (-1, 0)} | {leaf >> 1: known for leaf, known in leaves.items()}

    def value(self, literal: int) -> Known:
        index = literal >> 1
        known = self._known.get(index)
        if known is None:
            known = self._known[index] = 0, 0
            node = self._nodes[index]
            if isinstance(node, int):
                known = self.value(node)
            elif node is not None:
                known = _mux(self.value(node[0]), self.value(node[1]), self.value(node[2]))
            self._known[index] = known
        return (known[1], known[0]) if literal & 1 else known


def _mux(select: Known, one: Known, other: Known) -> Known:
    low, high = select
    return (
        high & one[0] | low & other[0] | one[0] & other[0],
        high & one[1] | low & other[1] | one[1] & other[1],
    )


class _Trial(NamedTuple):
    reset: Reset
    named: bool
    asynchronous: bool
    outermost: bool
    """Whether this level alone takes the first arm of a clocked block's outermost `if`."""
    forced: frozenset[int]


def infer_resets(netlist: Netlist, candidates: Sequence[Wire]) -> list[Reset]:
    """Flip-flops must not have been driven yet."""
    words = {id(store) for _, _, store in netlist.words}
    stores = [s for s in netlist.stores if s.nets and id(s) not in words and netlist.name_of(s.nets[0])]
    # Trial 2i holds input i low, and trial 2i + 1 holds it high.
    leaves = {wire.bits[0]: (1 << 2 * index, 2 << 2 * index) for index, wire in enumerate(candidates)}
    trials = _run_trials(netlist, candidates, stores, leaves)
    contradicted = _contradicted(netlist, leaves)
    likeliest = [
        max(lane, lane + 1, key=lambda lane: _likelihood(trials[lane])) for lane in range(0, len(trials), 2)
    ]
    possible = [trials[lane] for lane in likeliest if not contradicted >> lane & 1]
    total = sum(len(store.nets) for store in stores)
    resets: list[Reset] = []
    covered: set[int] = set()
    for trial in sorted(possible, key=lambda trial: (not trial.named, -len(trial.forced))):
        # Without a name to go by, there must be a need: registers that have no other way to start.
        needed = trial.forced.isdisjoint(netlist.initial)
        typical = trial.asynchronous or (trial.outermost and not resets and 2 * len(trial.forced) > total)
        if trial.forced - covered and (trial.named or (needed and typical)):
            resets.append(trial.reset)
            covered |= trial.forced
    for low, high in zip(trials[::2], trials[1::2], strict=True):
        if low.forced and high.forced and (low.asynchronous or high.asynchronous) and low.named:
            netlist.warnings.append(_both_levels(netlist, low, high))
    return resets


def _both_levels(netlist: Netlist, low: _Trial, high: _Trial) -> str:
    wires = [netlist.module.wire_of(min(trial.forced)) for trial in (low, high)]
    places = [netlist.unit.location(wire.attributes.get("src", "")) for wire in wires]
    cleared = [f"{wire.name[1:]} ({place})" for wire, place in zip(wires, places, strict=True)]
    return (
        f"{low.reset.name} resets at both levels: {cleared[0]} when it is low, and {cleared[1]} when it is "
        "high. So one is held in reset whenever the other runs; invert it where it is connected or tested."
    )


def _likelihood(trial: _Trial) -> tuple[bool, bool, int, bool]:
    named_so = trial.reset.active_low == bool(_LOW_NAME.search(trial.reset.name.lower()))
    return (
        trial.asynchronous,
        bool(trial.forced) and named_so and trial.outermost,
        len(trial.forced),
        named_so,
    )


def _run_trials(
    netlist: Netlist, candidates: Sequence[Wire], stores: list[Store], leaves: dict[int, Known]
) -> list[_Trial]:
    named = [bool(_RESET_NAME.search(wire.name.lower())) for wire in candidates]
    state: dict[int, Known] = {}
    simulation = first = Ternary(netlist.graph, leaves)
    for _ in range(_PIPELINE_DEPTH):  # a reset may pass through registers before it has an effect
        before, state = state, _next_state(stores, simulation)
        forced = _forced(state, len(candidates))
        idle = any(name and not forced[2 * at] + forced[2 * at + 1] for at, name in enumerate(named))
        if not idle or state == before:
            break
        simulation = Ternary(netlist.graph, leaves | state)
    asynchronous = outermost = 0
    for condition in netlist.asynchronous:
        asynchronous |= first.value(condition)[1]
    for arm in netlist.arms:
        if arm.clocked and arm.parent is None and arm.case.labels == [[TRUE]]:
            outermost |= first.value(arm.matches)[1]
    return [
        _Trial(
            Reset(candidates[lane // 2].name[1:], active_low=lane % 2 == 0),
            named[lane // 2],
            bool(asynchronous >> lane & ~asynchronous >> (lane ^ 1) & 1),
            bool(outermost >> lane & ~outermost >> (lane ^ 1) & 1),
            frozenset(nets),
        )
        for lane, nets in enumerate(forced)
    ]


def _next_state(stores: list[Store], simulation: Ternary) -> dict[int, Known]:
    state = {}
    for store in stores:
        changes: list[Write | Override] = [*store.writes, *reversed(store.overrides)]
        for position, net in enumerate(store.nets if store.writes else ()):
            known = simulation.value(net)
            for change in changes:
                enable, data = change.enables[position], change.data[position]
                known = _mux(simulation.value(enable), simulation.value(data), known)
            state[net] = known
    return state


def _forced(state: dict[int, Known], inputs: int) -> list[list[int]]:
    """For each trial, the bits that it makes constant and its opposite does not."""
    forced: list[list[int]] = [[] for _ in range(2 * inputs)]
    low_trials = (4**inputs - 1) // 3
    for net, (zero, one) in state.items():
        known = zero | one
        alone = known & ~((known & low_trials) << 1 | known >> 1 & low_trials) & 3 * low_trials
        while alone:
            lane = alone.bit_length() - 1
            forced[lane].append(net)
            alone ^= 1 << lane
    return forced


def _contradicted(netlist: Netlist, leaves: dict[int, Known]) -> int:
    """The trials that an assumption forbids in the first step."""
    assumptions = [check for check in netlist.checks if check.flavor == "assume"]
    if not assumptions:
        return 0
    initial = {net: (0, -1) if value else (-1, 0) for net, value in netlist.initial.items()}
    simulation = Ternary(netlist.graph, initial | leaves | {netlist.first_step & ~1: (-1, 0)})
    contradicted = 0
    for check in assumptions:
        contradicted |= simulation.value(check.enable)[1] & simulation.value(check.holds)[0]
    return contradicted
