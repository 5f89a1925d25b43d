"""Both versions as one circuit, with a literal that is true when they have parted.

Each node has two rails, so that it can be 0, 1 or unknown, as in a simulator. Where nothing unknown can
reach a node, its rails are the same literal and cost nothing.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from start_engine.circuit.aig import FALSE, TRUE, Builder, Circuit, Latch
from start_engine.circuit.simulate import Bits, Trace
from start_engine.equivalence.pair import Pair, Twins
from start_engine.system import System

OURS, THEIRS = 0, 1


class View(Enum):
    """What stays unknown. An undefined value that does not is 0 or 1, at will."""

    ANY = auto()
    """Nothing, for a proof. It is also parting if the assumptions, or the driving of the inputs, disagree."""
    EXPECTED = auto()
    """Their undefined values: their output is defined, and ours can be something else."""
    MODELLED = auto()
    """Those of both sides."""
    DEFINED = auto()
    """The first values of the latches that a test cannot set, too. Any simulator shows the difference."""

    @property
    def sides(self) -> tuple[int, ...]:
        """Those whose undefined values are unknown."""
        return () if self is View.ANY else (THEIRS,) if self is View.EXPECTED else (OURS, THEIRS)


class Rails(NamedTuple):
    surely: int
    maybe: int

    def __invert__(self) -> Rails:
        return Rails(self.maybe ^ 1, self.surely ^ 1)


_UNKNOWN = Rails(FALSE, TRUE)


class Miter:
    """Its inputs are ours, then theirs, then the free power-up values. They are the same in every view.

    Each of their latches in `merged` is replaced by ours, and must be shown to deserve it: `broken` is true
    in the cycle before one would differ. Up to the first such cycle, merging changes nothing.
    """

    def __init__(self, pair: Pair, view: View, merged: Mapping[int, int] | None = None) -> None:
        self.pair, self.view = pair, view
        self._merged = merged or {}
        self._circuits = ours, theirs = pair.ours.system.circuit, pair.theirs.system.circuit
        self._inputs = (
            list(range(ours.inputs)),
            [pair.inputs.get(index, ours.inputs + index) for index in range(theirs.inputs)],
        )
        self._power_up = self._number_power_up()
        self._shared_power_up = set(self._power_up[OURS].values()) & set(self._power_up[THEIRS].values())
        self._cones = [self._cone(OURS), self._cone(THEIRS)]
        self._tainted = list(map(_reached_from, self._circuits, self._cones, self._unknown()))
        self._slots = self._number_latches()
        inputs = ours.inputs + theirs.inputs + sum(map(len, self._power_up))
        latches = 2 + sum(len(set(slots)) for slots in self._slots.values())
        self._builder = builder = Builder(inputs, latches)
        self._started, self._ended = builder.latch(0), builder.latch(1)
        self._surely: tuple[dict[int, int], ...] = ({0: FALSE}, {0: FALSE})
        self._maybe: tuple[dict[int, int], ...] = ({}, {})
        """Each side's rails by its variables. Where the second is missing, it is the same as the first."""
        self._copy(OURS)
        self._copy(THEIRS)

        self.parted, going_on = self._judge()
        self.drifts = {
            latch: builder.both(going_on, builder.differ(*self._next_values(latch)))
            for latch in pair.alike_latches
            if view is View.ANY and self._has_both(latch)
        }
        """For each of their paired latches, true if it is about to differ from ours."""
        self.broken = builder.any_of(self.drifts[latch] for latch in self._merged if latch in self.drifts)
        self.either = builder.any_of((self.parted, self.broken))
        self.circuit = builder.finish([Latch(TRUE, False), Latch(going_on ^ 1, False), *self._latches()])

    def rails(self, side: int, literal: int) -> Rails:
        surely = self._surely[side][literal >> 1]
        rails = Rails(surely, self._maybe[side].get(literal >> 1, surely))
        return ~rails if literal & 1 else rails

    def shared_variables(self) -> set[int]:
        """Those that stand for a node of each side."""
        ours, theirs = ({literal >> 1 for literal in image.values()} for image in self._surely)
        return ours & theirs

    @cached_property
    def system(self) -> System:
        """With the resets and buses that guide random inputs."""
        resets: list[int] = []
        buses: list[tuple[int, ...]] = []
        for side, inputs in zip(self.pair.sides, self._inputs, strict=True):
            resets += [2 * (inputs[(x >> 1) - 1] + 1) + (x & 1) for x in side.system.resets]
            buses += [tuple(inputs[index] for index in bus) for bus in side.system.buses]
        return System(self.circuit, (), (), resets=tuple(resets), buses=tuple(dict.fromkeys(buses)))

    def trace(self, inputs: Bits) -> Trace:
        return Trace(np.array([latch.reset for latch in self.circuit.latches], dtype=bool), inputs)

    def replay(self, inputs: Bits, literals: Sequence[int]) -> Bits:
        return self.system.simulator.replay(self.trace(inputs), literals)

    def until_parted(self, inputs: Bits) -> Bits | None:
        """The start of a run up to the first cycle in which the two have parted, if they do."""
        cycles = np.flatnonzero(self.replay(inputs, [self.parted]))
        return inputs[: cycles[0] + 1] if len(cycles) else None

    def run_of(self, side: int, inputs: Bits) -> Trace:
        """What one side makes of a run."""
        own = inputs[:, self._inputs[side]]
        own[:, list(self.pair.sides[side].unconnected)] = False
        start = np.array([bool(latch.reset) for latch in self._circuits[side].latches], dtype=bool)
        start[list(self._power_up[side])] = inputs[0, list(self._power_up[side].values())]
        return Trace(start, own)

    def _number_power_up(self) -> tuple[dict[int, int], dict[int, int]]:
        """The input that gives each latch its first value, if it may have either."""
        free = [[i for i, latch in enumerate(each.latches) if latch.reset is None] for each in self._circuits]
        first = sum(each.inputs for each in self._circuits)
        ours = {latch: index for index, latch in enumerate(free[OURS], first)}
        theirs = {latch: index for index, latch in enumerate(free[THEIRS], first + len(ours))}
        return ours, theirs | {b: ours[a] for b, a in self.pair.alike_latches.items() if a in ours}

    def _cone(self, side: int) -> list[int]:
        pair, system = self.pair, self.pair.sides[side].system
        shown = () if self.view is View.ANY else pair.registers
        words = (twins[side] for twins in (*pair.outputs, pair.applied, *shown))
        roots = [system.counted, *system.circuit.constraints, *chain.from_iterable(words)]
        return sorted(system.circuit.cone(roots, across_latches=True))

    def _has_both(self, their_latch: int) -> bool:
        first = self._circuits[THEIRS].first_latch
        return (OURS, self.pair.latches[their_latch]) in self._slots and first + their_latch in self._surely[
            THEIRS
        ]

    def _number_latches(self) -> dict[tuple[int, int], tuple[int, int]]:
        """For a side's latch, the miter's latch for each rail. The first two are the miter's own."""
        slots: dict[tuple[int, int], tuple[int, int]] = {}
        count = 2
        for side, circuit in enumerate(self._circuits):
            tainted = self._tainted[side]
            for variable in self._cones[side]:
                latch = variable - circuit.first_latch
                is_merged = side == THEIRS and (OURS, self._merged.get(latch, -1)) in slots
                if 0 <= latch < len(circuit.latches) and not is_merged:
                    slots[side, latch] = count, count + (variable in tainted)
                    count += 1 + (variable in tainted)
        return slots

    def _unknown(self) -> list[set[int]]:
        """The variables of the inputs that are unknown, and of the latches that power up so."""
        unknown: list[set[int]] = [set(), set()]
        for side in self.view.sides:
            first = self._circuits[side].first_latch
            unknown[side] = {1 + index for index in self.pair.sides[side].undefined}
            unknown[side] |= {first + latch for latch in self._unset(side)}
            for latch, index in self._power_up[side].items():
                if index not in self._shared_power_up:
                    unknown[side].add(first + latch)
        return unknown

    def _unset(self, side: int) -> frozenset[int]:
        return self.pair.sides[side].unset if self.view is View.DEFINED else frozenset()

    def _copy(self, side: int) -> None:
        circuit, tainted, both = self._circuits[side], self._tainted[side], self._builder.both
        surely, maybe = self._surely[side], self._maybe[side]
        leaves = bisect_left(self._cones[side], circuit.first_gate)
        for variable in self._cones[side][:leaves]:
            latch = variable - circuit.first_latch
            rails = self._latch(side, latch) if latch >= 0 else self._input(side, variable - 1)
            surely[variable], maybe[variable] = rails
        gates = self._cones[side][leaves:]
        self._builder.copy(circuit, (gate for gate in gates if gate not in tainted), surely)
        left, right = circuit.operands
        for gate in filter(tainted.__contains__, gates):
            a, b = self.rails(side, left[gate]), self.rails(side, right[gate])
            surely[gate], maybe[gate] = both(a.surely, b.surely), both(a.maybe, b.maybe)

    def _input(self, side: int, index: int) -> Rails:
        if 1 + index in self._tainted[side]:
            return _UNKNOWN
        held = self.view is not View.ANY and index in self.pair.sides[side].unconnected
        literal = FALSE if held else self._builder.input(self._inputs[side][index])
        return Rails(literal, literal)

    def _latch(self, side: int, latch: int) -> Rails:
        if (side, latch) not in self._slots:
            return self.rails(OURS, 2 * (self._circuits[OURS].first_latch + self._merged[latch]))
        builder = self._builder
        held = Rails(*map(builder.latch, self._slots[side, latch]))
        if latch not in self._power_up[side]:
            return held
        chosen = builder.input(self._power_up[side][latch])
        is_unknown = side in self.view.sides and self._power_up[side][latch] not in self._shared_power_up
        first = _UNKNOWN if is_unknown else Rails(chosen, chosen)
        return Rails(*(builder.choose(self._started, *rail) for rail in zip(held, first, strict=True)))

    def _latches(self) -> Iterator[Latch]:
        for (side, index), slots in self._slots.items():
            latch = self._circuits[side].latches[index]
            starts = (False, True) if index in self._unset(side) else (bool(latch.reset),) * len(set(slots))
            yield from map(Latch, self.rails(side, latch.next), starts)

    def _next_values(self, their_latch: int) -> Iterator[int]:
        for side, latch in enumerate((self.pair.latches[their_latch], their_latch)):
            yield self.rails(side, self._circuits[side].latches[latch].next).surely

    def _differ(self, twins: Twins) -> int:
        """True if some bit is surely 1 on one side and surely 0 on the other."""
        builder = self._builder
        ways: list[int] = []
        for ours, theirs in zip_longest(*twins, fillvalue=FALSE):
            a, b = self.rails(OURS, ours), self.rails(THEIRS, theirs)
            ways += builder.both(a.surely, b.maybe ^ 1), builder.both(b.surely, a.maybe ^ 1)
        return builder.any_of(ways)

    def _judge(self) -> tuple[int, int]:
        """Whether they have parted in this cycle, and whether the run is still one that both allow."""
        builder, pair = self._builder, self.pair
        ours, theirs = (
            builder.all_of(self.rails(side, literal).surely for literal in circuit.constraints)
            for side, circuit in enumerate(self._circuits)
        )
        counted = Twins((pair.ours.system.counted,), (pair.theirs.system.counted,))
        driven_apart = builder.any_of((self._differ(pair.applied), self._differ(counted)))
        going_on = builder.all_of((self._ended ^ 1, ours, theirs, driven_apart ^ 1))
        differing = builder.any_of(map(self._differ, pair.outputs))
        parted = builder.all_of((going_on, self.rails(OURS, counted.ours[0]).surely, differing))
        if self.view is View.ANY:
            at_odds = builder.any_of((builder.differ(ours, theirs), driven_apart))
            parted = builder.any_of((parted, builder.both(self._ended ^ 1, at_odds)))
        return parted, going_on


def _reached_from(circuit: Circuit, cone: list[int], sources: set[int]) -> set[int]:
    """The variables of a cone that depend on the sources, in this cycle or a later one."""
    if not sources:
        return set()
    left, right = circuit.operands
    readers = defaultdict(list)
    for variable in cone:
        if variable >= circuit.first_gate:
            readers[left[variable] >> 1].append(variable)
            readers[right[variable] >> 1].append(variable)
        elif variable >= circuit.first_latch:
            readers[circuit.latches[variable - circuit.first_latch].next >> 1].append(variable)
    reached, pending = set(), list(sources)
    while pending:
        if (variable := pending.pop()) not in reached:
            reached.add(variable)
            pending += readers[variable]
    return reached
