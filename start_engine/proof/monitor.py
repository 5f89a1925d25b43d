"""The circuit that ABC is asked about: one output for each cube, true when the cube is reached.

ABC takes every latch to start at 0 and checks constraints as if they were properties. So both are made
explicit here, and nothing is left to its defaults.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from start_engine.circuit.aig import FALSE, TRUE, Builder, Latch
from start_engine.circuit.simulate import Bits, Trace
from start_engine.cubes import Cube
from start_engine.system import System

_MOST_LEMMAS = 2000


class Monitor:
    """The cubes' cone of influence, assuming those `lemmas` (cubes known unreachable) that lie inside it.

    One more output, the sentinel, is true from the second cycle on. It keeps a latch alive, without which
    ABC's sequential commands give up, and a run that claims it unreachable has gone wrong.

    The latches that are `cut` take any value in every cycle. That only adds runs, so a proof or a depth still
    holds of the design, but a trace may not.
    """

    def __init__(
        self,
        system: System,
        cubes: Sequence[Cube],
        lemmas: Sequence[Cube] = (),
        cut: frozenset[int] = frozenset(),
    ) -> None:
        self._design = design = system.circuit
        roots = {system.literal(bit) for cube in cubes for bit in cube}
        cone = design.cone([*roots, system.counted, *design.constraints], across_latches=True, cut=cut)
        loose = sorted(v for v in cone & cut if design.first_latch <= v < design.first_gate)
        ordered = sorted(cone.difference(loose))
        self.cone_size = len(cone)
        self._inputs = [v - 1 for v in ordered if v < design.first_latch]
        latches = [v - design.first_latch for v in ordered if design.first_latch <= v < design.first_gate]
        self.latches = latches
        """The design's latch behind each of the monitor's. Those that power up at 1 are stored inverted."""
        self._unset = [index for index in latches if design.latches[index].reset is None]

        spare_inputs = 1  # ABC fails on a circuit that has none.
        first_loose = len(self._inputs) + len(self._unset)
        builder = Builder(first_loose + len(loose) + spare_inputs, len(latches) + 2)
        started, broken = builder.latch(len(latches)), builder.latch(len(latches) + 1)
        image = {0: FALSE} | {1 + old: builder.input(new) for new, old in enumerate(self._inputs)}
        image |= {old: builder.input(first_loose + new) for new, old in enumerate(loose)}
        power_up = {old: builder.input(len(self._inputs) + new) for new, old in enumerate(self._unset)}
        for new, old in enumerate(latches):
            value = builder.latch(new) ^ bool(design.latches[old].reset)
            if old in power_up:
                value = builder.choose(started, value, power_up[old])
            image[design.first_latch + old] = value
        builder.copy(design, ordered[len(self._inputs) + len(latches) :], image)

        def copied(literal: int) -> int:
            return image[literal >> 1] ^ (literal & 1)

        def inside(cube: Cube) -> int:
            return builder.all_of(copied(system.literal(bit)) for bit in cube)

        counted = copied(system.counted)
        usable = [lemma for lemma in lemmas if all(system.literal(bit) >> 1 in image for bit in lemma)]
        lost = builder.any_of(map(inside, sorted(usable, key=len)[:_MOST_LEMMAS]))
        conditions = [builder.both(counted, lost) ^ 1, *map(copied, design.constraints)]
        holds = builder.all_of(conditions)
        live = TRUE if holds == TRUE else builder.both(holds, broken ^ 1)
        # The inner gate is often constant during reset too, and then it is the one that is inductive.
        outputs = [builder.both(counted, builder.both(live, inside(cube))) for cube in cubes]
        following = [copied(design.latches[old].next) ^ bool(design.latches[old].reset) for old in latches]
        self.circuit = builder.finish(
            [Latch(literal, False) for literal in (*following, TRUE, live ^ 1)], outputs=[*outputs, started]
        )

    def trace(self, rows: Bits) -> Trace:
        """The design's run for a run of the monitor. Inputs outside the cone stay at 0."""
        inputs = np.zeros((len(rows), self._design.inputs), dtype=bool)
        inputs[:, self._inputs] = rows[:, : len(self._inputs)]
        start = np.array([bool(latch.reset) for latch in self._design.latches], dtype=bool)
        start[self._unset] = rows[0, len(self._inputs) :][: len(self._unset)]
        return Trace(start, inputs)
