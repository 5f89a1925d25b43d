"""How a design lines up with its reference."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from start_engine.circuit.aig import FALSE, Builder, Latch
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube, cube_of
from start_engine.system import System


@dataclass(frozen=True, eq=False)
class Pairing:
    """Where two words differ in width, the narrower one is extended with zeros."""

    ours: System
    theirs: System
    words: dict[int, int]
    inputs: dict[int, int]

    @cached_property
    def reverse(self) -> Pairing:
        words, inputs = ({b: a for a, b in pairs.items()} for pairs in (self.words, self.inputs))
        return Pairing(self.theirs, self.ours, words, inputs)

    @cached_property
    def bits(self) -> dict[int, int]:
        words = ((self.ours.every_word[a], self.theirs.every_word[b]) for a, b in self.words.items())
        return {ours: theirs for pair in words for ours, theirs in zip(*pair, strict=False)}

    def extra_bits(self, word: int) -> tuple[int, ...]:
        """The bits that their word has beyond ours."""
        return self.theirs.every_word[self.words[word]][len(self.ours.every_word[word]) :]

    def matches(self, cube: Cube) -> bool:
        return all(word in self.words for word in self.ours.words_of(cube))

    def cube(self, cube: Cube) -> Cube | None:
        """The same states on their side, or None if their words are too narrow to hold any."""
        if any(bit > 0 and bit not in self.bits for bit in cube):
            return None
        zeros = [-bit for word in self.ours.words_of(cube) for bit in self.extra_bits(word)]
        return cube_of(
            [*zeros, *(self.bits[x] if x > 0 else -self.bits[-x] for x in cube if abs(x) in self.bits)]
        )

    def trace(self, trace: Trace) -> Trace:
        """The same stimulus on their side. Inputs that we lack stay at 0."""
        inputs = np.zeros((len(trace), self.theirs.circuit.inputs), dtype=bool)
        inputs[:, list(self.inputs.values())] = trace.inputs[:, list(self.inputs)]
        start = np.array([bool(latch.reset) for latch in self.theirs.circuit.latches], dtype=bool)
        start[list(self._unset.values())] = trace.start[list(self._unset)]
        return Trace(start, inputs, trace.holds)

    def last_values(self, trace: Trace, bits: list[int]) -> list[bool]:
        """What their side holds in place of our bits at the end of our trace."""
        literals = [self.theirs.literal(self.bits[bit]) for bit in bits]
        values: list[bool] = self.theirs.simulator.replay(self.trace(trace), literals)[-1].tolist()
        return values

    @cached_property
    def _unset(self) -> dict[int, int]:
        """The pairs of latches whose power-up value is free on their side."""
        ours, theirs = self.ours.circuit, self.theirs.circuit
        pairs = (
            (
                (self.ours.literal(a) >> 1) - ours.first_latch,
                (self.theirs.literal(b) >> 1) - theirs.first_latch,
            )
            for a, b in self.bits.items()
        )
        latches = ((a, b) for a, b in pairs if 0 <= a < len(ours.latches) and 0 <= b < len(theirs.latches))
        return {a: b for a, b in latches if theirs.latches[b].reset is None}

    def miter(self) -> System:
        """Both circuits on our inputs. State bit i + 1 says that the i-th paired word differs.

        Our inputs and latches keep their places, so a trace of the miter begins with a trace of ours.
        """
        ours, theirs = self.ours.circuit, self.theirs.circuit
        builder = Builder(ours.inputs, len(ours.latches) + len(theirs.latches))
        shared = {b: builder.input(a) for a, b in self.inputs.items()}
        # An input that no port drives stands for an undefined value, and a difference there means nothing.
        images = [
            {
                1 + index: builder.input(index) if index in self.inputs else FALSE
                for index in range(ours.inputs)
            },
            {1 + index: shared.get(index, FALSE) for index in range(theirs.inputs)},
        ]
        latches: list[Latch] = []
        for circuit, image in zip((ours, theirs), images, strict=True):
            image[0] = FALSE
            image |= {
                circuit.first_latch + i: builder.latch(len(latches) + i) for i in range(len(circuit.latches))
            }
            builder.copy(circuit, range(circuit.first_gate, circuit.variables), image)
            latches += [Latch(image[x >> 1] ^ (x & 1), bool(reset)) for x, reset in circuit.latches]

        def copied(side: int, literal: int) -> int:
            return images[side][literal >> 1] ^ (literal & 1)

        def differs(word: int, other: int) -> int:
            pairs = zip(self.ours.every_word[word], self.theirs.every_word[other], strict=False)
            sides = ((copied(0, self.ours.literal(a)), copied(1, self.theirs.literal(b))) for a, b in pairs)
            return builder.any_of(builder.differ(*pair) for pair in sides)

        state = tuple(differs(*pair) for pair in self.words.items())
        circuit = builder.finish(latches, constraints=[copied(1, literal) for literal in theirs.constraints])
        return System(
            circuit, state, tuple((bit + 1,) for bit in range(len(state))), copied(0, self.ours.counted)
        )
