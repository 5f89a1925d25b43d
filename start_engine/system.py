"""A circuit together with what is meant by its state."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain, islice, pairwise

from start_engine.circuit.aig import TRUE, Builder, Circuit, Latch
from start_engine.circuit.simulate import Simulator
from start_engine.cubes import Cube, cube_of

Word = tuple[int, ...]
"""The state bits of one register, least significant first."""

WIDEST_COUNTER, WIDEST_CONTROL = 64, 12
_NEIGHBOUR_GATES = 1_000_000
"""How many gates are looked at, over all words, to find their neighbours."""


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
    undefined: tuple[int, ...] = ()
    """The indexes of inputs that no port drives. Simulation spends less on them."""
    events: tuple[int, ...] = ()
    """More literals for simulation to watch, and to steer towards when they are rare."""
    storage: frozenset[int] = frozenset()
    """The variables that hold memories, if these are large enough to swamp the rest. Few proofs need them."""
    signals: tuple[tuple[int, ...], ...] = ()
    """The literals of further words that are no state, such as outputs. They may read the inputs.

    Cubes may speak of them: their bits and words are numbered on from those of the state.
    """
    past_reset: int = TRUE
    """What `counted` would be, in a system that counts the cycles of the first reset too."""

    @classmethod
    def of_latches(cls, circuit: Circuit) -> System:
        """The system of a bare circuit, in which each latch is a register."""
        return cls(circuit, circuit.latch_literals, tuple((bit + 1,) for bit in range(len(circuit.latches))))

    def assuming(self, constraints: tuple[int, ...]) -> System:
        return replace(self, circuit=replace(self.circuit, constraints=constraints))

    def running_from(self, latches: Iterable[bool]) -> System:
        """The system that starts with these values in its latches, and is never reset."""
        circuit = self.circuit
        started = tuple(
            Latch(old.next, bool(value)) for old, value in zip(circuit.latches, latches, strict=True)
        )
        constraints = (*circuit.constraints, *(reset ^ 1 for reset in self.resets))
        return replace(self, circuit=replace(circuit, latches=started, constraints=constraints))

    @cached_property
    def literals(self) -> tuple[int, ...]:
        """That of each bit of the state, and then of the signals."""
        return (*self.state, *chain.from_iterable(self.signals))

    @cached_property
    def every_word(self) -> tuple[Word, ...]:
        """Those of the state, and then of the signals."""
        ends = accumulate(map(len, self.signals), initial=len(self.state) + 1)
        return (*self.words, *(tuple(range(begin, end)) for begin, end in pairwise(ends)))

    def is_about_state(self, cube: Cube) -> bool:
        return not cube or abs(cube[-1]) <= len(self.state)

    def signal_cube(self, word: int, literals: Iterable[int]) -> Cube | None:
        """The cube that says that some literals of the circuit are true, if a signal has them all."""
        own = self.every_word[word] if len(self.words) <= word < len(self.every_word) else ()
        bits = {self.literal(bit): bit for each in own for bit in (each, -each)}
        found = [bits.get(literal, 0) for literal in literals]
        return cube_of(found) if all(found) else None

    def literal(self, bit: int) -> int:
        """The circuit's literal for a literal of a cube."""
        return self.literals[abs(bit) - 1] ^ (bit < 0)

    def words_of(self, cube: Cube) -> tuple[int, ...]:
        """The indexes of the words that a cube speaks of, ascending."""
        return tuple(dict.fromkeys(self._word_of[abs(bit)] for bit in cube))

    @cached_property
    def _word_of(self) -> dict[int, int]:
        return {bit: index for index, word in enumerate(self.every_word) for bit in word}

    @cached_property
    def watched(self) -> dict[int, int]:
        """The variables that are kept for each reachable state, with their rows. Latches come first."""
        literals = (
            *self.circuit.latch_literals,
            *self.state,
            *self.events,
            *self.circuit.bads,
            *self.literals,
        )
        return {variable: row for row, variable in enumerate(dict.fromkeys(x >> 1 for x in literals))}

    @cached_property
    def simulator(self) -> Simulator:
        """It knows the registers that could be counters."""
        registers: list[list[int]] = []
        taken: set[int] = set()
        for index, word in enumerate(self.words):
            if len(word) > 1 and not self.is_stored(index):
                holders = (self._latches(bit) for bit in word[:WIDEST_COUNTER])
                latches = [each[0] for each in holders if len(each) == 1]
                registers.append([latch for latch in dict.fromkeys(latches) if latch not in taken])
                taken.update(latches)
        return Simulator(self.circuit, registers)

    def is_stored(self, word: int) -> bool:
        """Whether a word is one of a large memory."""
        return word < len(self.words) and self.literal(self.words[word][0]) >> 1 in self.storage

    def is_data(self, word: int) -> bool:
        """Whether a word is too wide, or one of too many, to be part of the control."""
        return len(self.every_word[word]) > WIDEST_CONTROL or self.is_stored(word)

    @cached_property
    def datapath(self) -> list[frozenset[int]]:
        """The variables of each wide register, and of each large memory's word."""
        data = (word for index, word in enumerate(self.words) if self.is_data(index))
        return [frozenset(self.circuit.first_latch + x for x in self.latches_of(word)) for word in data]

    def latches_of(self, word: Word) -> list[int]:
        return [latch for bit in word for latch in self._latches(bit)]

    def reads(self, word: int) -> list[int]:
        """The other words that a word's next value depends on, as far as a bounded search sees."""
        if word not in self._reads:
            circuit, owners = self.circuit, self._owners
            left, right = circuit.operands
            queue = [
                circuit.latches[latch].next >> 1 for bit in self.words[word] for latch in self._latches(bit)
            ]
            seen, first_gate = set(queue), circuit.first_gate
            for variable in islice(queue, len(queue) + _NEIGHBOUR_GATES // len(self.words) + 50):
                if variable >= first_gate and variable not in owners:
                    fresh = {left[variable] >> 1, right[variable] >> 1} - seen
                    seen |= fresh
                    queue += fresh
            self._reads[word] = list(dict.fromkeys(owners[v] for v in queue if owners.get(v, word) != word))
        return self._reads[word]

    def has_logic_for(self, bit: int) -> bool:
        """Whether there are gates that could make a cube's literal true, as against constants and holding."""
        circuit, latches = self.circuit, self._latches(abs(bit))
        if len(latches) != 1:
            return False
        following, own = circuit.latches[latches[0]].next, circuit.first_latch + latches[0]
        cone = sorted(circuit.cone([following], across_latches=False))
        image = {variable: 2 * variable for variable in (0, *cone)} | {own: int(bit < 0)}
        Builder(circuit.variables, 0).copy(circuit, (v for v in cone if v >= circuit.first_gate), image)
        return image[following >> 1] ^ (following & 1) != image[own]

    @cached_property
    def _reads(self) -> dict[int, list[int]]:
        return {}

    def _latches(self, bit: int) -> list[int]:
        """The latches that hold a state bit."""
        circuit = self.circuit
        span = range(circuit.first_latch, circuit.first_gate)
        cone = circuit.cone([self.literal(bit)], across_latches=False) - self._resetting
        return [variable - span.start for variable in cone if variable in span]

    @cached_property
    def _resetting(self) -> set[int]:
        return self.circuit.cone([self.counted, self.past_reset], across_latches=False)

    @cached_property
    def _owners(self) -> dict[int, int]:
        """The word that each variable of the state belongs to."""
        return {literal >> 1: self._word_of[bit] for bit, literal in enumerate(self.state, 1) if literal >> 1}
