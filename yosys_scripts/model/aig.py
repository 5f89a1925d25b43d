"""Fold the graph into a hashed and-inverter graph, and write that as AIGER 1.9.

Only constants and identical gates are folded. Each multiplexer therefore reads the very literal of its
condition, and nothing is assumed of a power-up value or an X.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from yosys_scripts.model.graph import FALSE, TRUE, Graph, Word

_UNSEEN, _OPEN = -1, -2


class LoopError(Exception):
    """A combinational loop, with the literals of the nodes on it."""

    def __init__(self, start: int) -> None:
        super().__init__()
        self.literals = [start]
        self.closed = False


class Latch(NamedTuple):
    literal: int
    next: int
    initial: int | None


class Circuit(NamedTuple):
    """A finished AIG. Every leaf that its gates read is among the inputs or the latches."""

    inputs: Word
    latches: Sequence[Latch]
    gates: dict[tuple[int, int], int]
    """Each gate's literal by its operands, in topological order."""
    outputs: Word
    bad: Word
    constraints: Word

    @property
    def literals(self) -> int:
        return 2 * (1 + len(self.inputs) + len(self.latches) + len(self.gates))


class Aig:
    """The part of a finished graph that is asked for."""

    def __init__(self, graph: Graph) -> None:
        self._nodes = graph.nodes
        self._folded = [FALSE] + [_UNSEEN] * (len(graph.nodes) - 1)
        self._operands: list[tuple[int, ...]] = [()]
        """Of each variable."""
        self._leaf_of: dict[int, int] = {}
        self.gates: dict[tuple[int, int], int] = {}
        """Each gate's literal by its operands, in topological order."""
        self.leaves: list[int] = []
        """The graph's leaves that have been met."""
        self.order: list[int] = []
        """The graph's other nodes that have been met, each after those that it reads."""

    def fold(self, literal: int) -> int:
        """The AIG's literal for one of the graph's."""
        index = literal >> 1
        try:
            result = self._folded[index]
        except IndexError:  # the graph has grown
            self._folded += [_UNSEEN] * (len(self._nodes) - len(self._folded))
            result = _UNSEEN
        if result >= 0:
            return result ^ (literal & 1)
        if result == _OPEN:
            raise LoopError(2 * index)
        node = self._nodes[index]
        if node is None:
            self.leaves.append(2 * index)
            result = self._variable(())
            self._leaf_of[result] = 2 * index
        else:
            self._folded[index] = _OPEN
            try:
                result = self.fold(node) if isinstance(node, int) else self._mux(node)
            except LoopError as loop:
                if not loop.closed:
                    loop.closed = 2 * index == loop.literals[0]
                    loop.literals.append(2 * index)
                raise
            self.order.append(index)
        self._folded[index] = result
        return result ^ (literal & 1)

    def word(self, literals: Iterable[int]) -> Word:
        return [self.fold(literal) for literal in literals]

    def peek(self, literal: int) -> int | None:
        """Like `fold`, but None for logic that nothing has needed."""
        result = self._folded[literal >> 1] if literal >> 1 < len(self._folded) else _UNSEEN
        return result ^ (literal & 1) if result >= 0 else None

    def support(self, literals: Iterable[int]) -> list[int]:
        """The graph's leaves that the literals still depend on, once they are folded."""
        seen, stack = set(), [literal & ~1 for literal in self.word(literals)]
        while stack:
            if (literal := stack.pop()) not in seen:
                seen.add(literal)
                stack += [operand & ~1 for operand in self._operands[literal >> 1]]
        return [self._leaf_of[literal] for literal in sorted(seen) if literal in self._leaf_of]

    def _variable(self, operands: tuple[int, ...]) -> int:
        self._operands.append(operands)
        return 2 * len(self._operands) - 2

    def _mux(self, node: tuple[int, int, int]) -> int:
        select = self.fold(node[0])
        if select <= TRUE:
            return self.fold(node[2 - select])
        if_true, if_false = self.fold(node[1]), self.fold(node[2])
        if if_true == if_false:
            return if_true
        if if_true == TRUE:
            return self._and(select ^ 1, if_false ^ 1) ^ 1
        if if_false == TRUE:
            return self._and(select, if_true ^ 1) ^ 1
        return self._and(self._and(select, if_true) ^ 1, self._and(select ^ 1, if_false) ^ 1) ^ 1

    def _and(self, left: int, right: int) -> int:
        if left < right:
            left, right = right, left
        if right <= TRUE:
            return left if right else FALSE
        if left >> 1 == right >> 1:
            return left if left == right else FALSE
        gate = self.gates.get((left, right))
        if gate is None:
            gate = self.gates[left, right] = self._variable((left, right))
        return gate


def encode(circuit: Circuit) -> bytes:
    """Binary AIGER."""
    inputs, latches, gates, outputs, bad, constraints = circuit
    final = [FALSE, TRUE] * (circuit.literals // 2)
    in_order = (*inputs, *(latch.literal for latch in latches), *gates.values())
    for variable, literal in enumerate(in_order, 1):
        final[literal], final[literal + 1] = 2 * variable, 2 * variable + 1
    sizes = (in_order, inputs, latches, outputs, gates, bad, constraints)
    lines = ["aig " + " ".join(str(len(part)) for part in sizes)]
    for latch in latches:
        lines.append(
            f"{final[latch.next]} {final[latch.literal] if latch.initial is None else latch.initial}"
        )
    lines += [str(final[literal]) for literal in (*outputs, *bad, *constraints)]
    content = bytearray("\n".join([*lines, ""]), "ascii")
    append = content.append
    for (left, right), gate in gates.items():
        high, low = final[left], final[right]
        if high < low:
            high, low = low, high
        for delta in (final[gate] - high, high - low):
            while delta > 0x7F:
                append(delta & 0x7F | 0x80)
                delta >>= 7
            append(delta)
    return bytes(content)
