"""A circuit together with what is meant by its state."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from start_engine.circuit.aig import TRUE, Circuit
from start_engine.cubes import Cube

Word = tuple[int, ...]
"""The state bits of one register, least significant first."""


@dataclass(frozen=True, eq=False)
class System:
    """A state is reachable if it shows in a counted cycle, with the constraints holding then and before."""

    circuit: Circuit
    state: tuple[int, ...]
    """The literal of each state bit. Behind an asynchronous reset it is a gate, not a latch."""
    words: tuple[Word, ...]
    """Every state bit is in one word, and they come in ascending order."""
    counted: int = TRUE
    """False until the first reset is over."""
    resets: tuple[int, ...] = ()
    """Input literals that reset the circuit when true. They only guide the search."""
    buses: tuple[tuple[int, ...], ...] = ()
    """The indexes of inputs that form a number, least significant first. They too only guide the search."""
    events: tuple[int, ...] = ()
    """More literals for simulation to watch, and to steer towards when they are rare."""

    @classmethod
    def of_latches(cls, circuit: Circuit) -> System:
        """The system of a bare circuit, in which each latch is a register."""
        return cls(circuit, circuit.latch_literals, tuple((bit + 1,) for bit in range(len(circuit.latches))))

    def assuming(self, constraints: tuple[int, ...]) -> System:
        return replace(self, circuit=replace(self.circuit, constraints=constraints))

    def literal(self, bit: int) -> int:
        """The circuit's literal for a literal of a cube."""
        return self.state[abs(bit) - 1] ^ (bit < 0)

    def words_of(self, cube: Cube) -> tuple[int, ...]:
        """The indexes of the words that a cube speaks of, ascending."""
        return tuple(dict.fromkeys(self._word_of[abs(bit)] for bit in cube))

    @cached_property
    def _word_of(self) -> dict[int, int]:
        return {bit: index for index, word in enumerate(self.words) for bit in word}

    @cached_property
    def watched(self) -> dict[int, int]:
        """The variables that are kept for each reachable state, with their rows. Latches come first."""
        literals = (*self.circuit.latch_literals, *self.state, *self.events, *self.circuit.bads)
        return {variable: row for row, variable in enumerate(dict.fromkeys(x >> 1 for x in literals))}

    @cached_property
    def reads(self) -> tuple[int, ...]:
        """For each word, a mask of the words that its next value depends on."""
        circuit = self.circuit
        masks = [0] * circuit.variables
        latches_of = [self._latches_behind(word) for word in self.words]
        for index, latches in enumerate(latches_of):
            for variable in latches:
                masks[variable] |= 1 << index
        left, right = circuit.operands
        for gate in range(circuit.first_gate, circuit.variables):
            masks[gate] = masks[left[gate] >> 1] | masks[right[gate] >> 1]
        reads = [0] * len(self.words)
        for index, latches in enumerate(latches_of):
            for variable in latches:
                reads[index] |= masks[circuit.latches[variable - circuit.first_latch].next >> 1]
        return tuple(reads)

    def _latches_behind(self, word: Word) -> list[int]:
        circuit = self.circuit
        cone = circuit.cone(map(self.literal, word), across_latches=False) - self._reset_cone
        return [variable for variable in cone if circuit.first_latch <= variable < circuit.first_gate]

    @cached_property
    def _reset_cone(self) -> set[int]:
        return self.circuit.cone([self.counted], across_latches=False)
