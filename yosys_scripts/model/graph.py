"""The logic while it is being built: multiplexers over nets that may be driven later.

A literal is twice a node's number, plus one if inverted, and 0 and 1 are the constants. The module's
nets are the first nodes, so cells and processes can be lowered in any order. A node that is never
driven is a leaf: a latch if it is given a next state, and otherwise a free input.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from yosys_scripts.reading.rtlil import FIRST_NET, UNDEFINED, WILDCARD

FALSE, TRUE = 0, 1
Word = list[int]
Node = None | int | tuple[int, int, int]
"""A leaf, another name for a literal, or (select, value if true, value if false)."""


class Graph:
    def __init__(self, nets: int) -> None:
        self.nodes: list[Node] = [None] * (FIRST_NET // 2 + nets)
        self.contested: dict[int, int] = {}
        """The free value of each net with several drivers, and that net."""
        self.unknowns: dict[int, Word] = {}
        """The free values that stand for the X's of each signal, by its `id`."""
        self._signals: list[Sequence[int]] = []
        """Those signals, so that no other gets their `id`."""

    def leaf(self) -> int:
        self.nodes.append(None)
        return 2 * len(self.nodes) - 2

    def leaves(self, count: int) -> Word:
        self.nodes += [None] * count
        return list(range(2 * (len(self.nodes) - count), 2 * len(self.nodes), 2))

    def value(self, signal: Sequence[int]) -> Word:
        """A signal of the module, with a new free input for each X or Z."""
        first = len(self.nodes)
        word = [self.leaf() if UNDEFINED <= bit <= WILDCARD else bit for bit in signal]
        if len(self.nodes) > first:
            self.unknowns.setdefault(id(signal), []).extend(range(2 * first, 2 * len(self.nodes), 2))
            self._signals.append(signal)
        return word

    def drive(self, net: int, literal: int) -> None:
        """Where several drivers disagree, the net may take either value."""
        if net < FIRST_NET or net == literal:
            return
        earlier = self.nodes[net >> 1]
        if isinstance(earlier, int) and earlier != literal:
            either = self.leaf()
            self.contested[either] = net
            literal = self.mux(self.xor(earlier, literal), either, literal)
        self.nodes[net >> 1] = literal

    def drive_word(self, nets: Iterable[int], word: Iterable[int]) -> None:
        for net, literal in zip(nets, word, strict=True):
            self.drive(net, literal)

    def mux(self, select: int, if_true: int, if_false: int) -> int:
        if select == TRUE or if_true == if_false:
            return if_true
        if select == FALSE:
            return if_false
        if if_true <= TRUE and if_false <= TRUE:
            return select ^ if_false
        self.nodes.append((select, if_true, if_false))
        return 2 * len(self.nodes) - 2

    def both(self, left: int, right: int) -> int:
        return self.mux(left, right, FALSE)

    def either(self, left: int, right: int) -> int:
        return self.mux(left, TRUE, right)

    def xor(self, left: int, right: int) -> int:
        return self.mux(left, right ^ 1, right)

    def all(self, literals: Iterable[int]) -> int:
        """A balanced tree, which keeps simulation shallow."""
        level = [literal for literal in literals if literal != TRUE]
        if FALSE in level:
            return FALSE
        while len(level) > 1:
            level = [*map(self.both, level[::2], level[1::2]), *level[len(level) & ~1 :]]
        return level[0] if level else TRUE

    def any(self, literals: Iterable[int]) -> int:
        return self.all(literal ^ 1 for literal in literals) ^ 1

    def choose(self, select: int, if_true: Sequence[int], if_false: Sequence[int]) -> Word:
        return [self.mux(select, one, other) for one, other in zip(if_true, if_false, strict=True)]

    def support(self, literals: Iterable[int]) -> list[int]:
        """The leaves that the literals are made from."""
        seen, leaves = {0}, []
        stack = [literal >> 1 for literal in literals]
        while stack:
            index = stack.pop()
            if index in seen:
                continue
            seen.add(index)
            node = self.nodes[index]
            if node is None:
                leaves.append(2 * index)
            else:
                stack += [node >> 1] if isinstance(node, int) else [literal >> 1 for literal in node]
        return leaves


class Rewriter:
    """Copies logic with some leaves replaced, propagating constants and seeing through names."""

    def __init__(self, graph: Graph, replacements: Mapping[int, int] | None = None) -> None:
        self._graph = graph
        self._done = {0: FALSE} | {leaf >> 1: literal for leaf, literal in (replacements or {}).items()}

    def rewrite(self, literal: int) -> int:
        index = literal >> 1
        result = self._done.get(index)
        if result is None:
            result = self._done[index] = 2 * index  # a loop stays one, and is reported when the AIG is made
            node = self._graph.nodes[index]
            if isinstance(node, int):
                result = self.rewrite(node)
            elif node is not None:
                select = self.rewrite(node[0])
                if_true = self.rewrite(node[1]) if select != FALSE else FALSE
                if_false = self.rewrite(node[2]) if select != TRUE else FALSE
                result = self._mux(select, if_true, if_false)
            self._done[index] = result
        return result ^ (literal & 1)

    def word(self, literals: Iterable[int]) -> Word:
        return [self.rewrite(literal) for literal in literals]

    def _mux(self, select: int, if_true: int, if_false: int) -> int:
        """A clock gate, `clock & (clock ? held : enable)`, loses its path from the enable here."""
        if_true, if_false = self._given(select, if_true), self._given(select ^ 1, if_false)
        if if_false <= TRUE < if_true:
            select = self._given(if_true ^ if_false, select)
        elif if_true <= TRUE < if_false:
            select = self._given(if_false ^ if_true, select)
        return self._graph.mux(select, if_true, if_false)

    def _given(self, fact: int, literal: int) -> int:
        """The literal where `fact` is true, if it is a multiplexer on that very fact."""
        node = self._graph.nodes[literal >> 1]
        if isinstance(node, tuple) and node[0] >> 1 == fact >> 1:
            return node[1 if node[0] == fact else 2] ^ (literal & 1)
        return literal


class Substitution:
    """Logic with some nodes replaced. Unlike a `Rewriter`, it copies only what depends on them."""

    def __init__(self, graph: Graph, replacements: Mapping[int, int]) -> None:
        self._graph = graph
        self._done = {net >> 1: literal for net, literal in replacements.items()}

    def apply(self, literal: int) -> int:
        index = literal >> 1
        if index not in self._done:
            self._done[index] = 2 * index
            node = self._graph.nodes[index]
            if isinstance(node, int) and self.apply(node) != node:
                self._done[index] = self.apply(node)
            elif isinstance(node, tuple) and (parts := tuple(map(self.apply, node))) != node:
                self._done[index] = self._graph.mux(*parts)
        return self._done[index] ^ (literal & 1)
