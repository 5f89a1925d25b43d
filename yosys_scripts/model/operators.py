"""Yosys's combinational cells as logic. Whatever Verilog leaves undefined is a free input."""

from __future__ import annotations

from collections.abc import Callable

from yosys_scripts.model import words
from yosys_scripts.model.graph import FALSE, TRUE, Graph, Word
from yosys_scripts.model.words import invert, resize
from yosys_scripts.reading.rtlil import Cell

EQUALITIES = ("$eq", "$ne", "$eqx", "$nex")
COMPARISONS = (*EQUALITIES, "$lt", "$le", "$gt", "$ge")


class Operands:
    """A cell's inputs, which can be extended as Verilog's rules of width and sign demand."""

    def __init__(self, graph: Graph, cell: Cell) -> None:
        self.graph = graph
        self.kind = cell.kind
        self.a, self.b, self.s = (graph.value(cell.ports.get(port, ())) for port in "ABS")
        self.a_signed, self.b_signed = bool(cell.number("A_SIGNED")), bool(cell.number("B_SIGNED"))
        self.signed = self.a_signed and (self.b_signed or "B" not in cell.ports)
        self.width = len(cell.ports["Y"])

    def extended(self, width: int) -> tuple[Word, Word]:
        return resize(self.a, width, self.signed), resize(self.b, width, self.signed)

    def as_result(self) -> tuple[Word, Word]:
        return self.extended(self.width)

    def as_widest(self) -> tuple[Word, Word]:
        return self.extended(max(len(self.a), len(self.b)))


def _divide(cell: Operands) -> Word:
    graph = cell.graph
    dividend, divisor = cell.extended(max(len(cell.a), len(cell.b), cell.width))
    quotient, remainder = words.divide(graph, dividend, divisor, cell.signed)
    result = quotient if cell.kind == "$div" else remainder
    return graph.choose(graph.any(divisor), result[: cell.width], graph.leaves(cell.width))


def _power(cell: Operands) -> Word:
    graph = cell.graph
    base = resize(cell.a, cell.width, cell.a_signed)
    if not cell.b_signed:
        return words.power(graph, base, cell.b)
    # A negative exponent gives 0, but for a base of 1 or -1. It is undefined for a base of 0, and
    # simulators differ on whether an unsigned base of all ones is -1.
    all_ones = graph.all(cell.a)
    unit = graph.either(all_ones, words.equal(graph, cell.a, words.word_of(1, len(cell.a))))
    inverse = [unit] + [graph.both(all_ones, cell.b[0])] * (cell.width - 1)
    defined = graph.both(graph.any(cell.a), TRUE if cell.a_signed else all_ones ^ 1)
    inverse = graph.choose(defined, inverse, graph.leaves(cell.width))
    return graph.choose(cell.b[-1], inverse, words.power(graph, base, cell.b[:-1]))


def _shift_left(cell: Operands) -> Word:
    return words.shift_left(cell.graph, resize(cell.a, cell.width, cell.a_signed), cell.b, lambda: FALSE)


def _shift_right(cell: Operands) -> Word:
    word = resize(cell.a, max(len(cell.a), cell.width), cell.a_signed)
    fill = word[-1] if cell.kind == "$sshr" and cell.a_signed else FALSE
    return words.shift_right(cell.graph, word, cell.b, cell.width, lambda: fill)


def _shift_either_way(cell: Operands) -> Word:
    """`$shiftx` is a part-select, which is undefined out of range. `$shift` fills with zeros."""
    graph, width = cell.graph, cell.width
    part_select = cell.kind == "$shiftx"
    fill = graph.leaf if part_select else lambda: FALSE
    word = cell.a if part_select else resize(cell.a, max(len(cell.a), width), cell.a_signed)
    if not cell.b_signed:
        return words.shift_right(graph, word, cell.b, width, fill)
    right = words.shift_right(graph, word, cell.b[:-1], width, fill)
    padded = word[:width] + [fill() for _ in range(width - len(word))]
    return graph.choose(cell.b[-1], words.shift_left(graph, padded, words.negate(graph, cell.b), fill), right)


def _parallel_mux(cell: Operands) -> Word:
    graph, result = cell.graph, cell.a
    some = several = FALSE
    for index, select in enumerate(cell.s):
        result = graph.choose(select, cell.b[index * cell.width : (index + 1) * cell.width], result)
        some, several = graph.either(some, select), graph.either(several, graph.both(some, select))
    return graph.choose(several, graph.leaves(cell.width), result)


def _binary_mux(cell: Operands) -> Word:
    choices = {
        index: cell.a[index * cell.width : (index + 1) * cell.width] for index in range(2 ** len(cell.s))
    }
    return words.select(cell.graph, cell.s, choices)


def _demux(cell: Operands) -> Word:
    outputs = range(2 ** len(cell.s))
    selects = words.decode(cell.graph, cell.s, outputs)
    return [cell.graph.both(selects.get(index, FALSE), bit) for index in outputs for bit in cell.a]


def _less(cell: Operands, *, swap: bool) -> int:
    left, right = cell.as_widest()
    return words.less(cell.graph, *((right, left) if swap else (left, right)), signed=cell.signed)


_WORD_RESULTS: dict[str, Callable[[Operands], Word]] = {
    "$pos": lambda cell: cell.as_result()[0],
    "$buf": lambda cell: cell.a,
    "$barrier": lambda cell: cell.a,
    "$not": lambda cell: invert(cell.as_result()[0]),
    "$neg": lambda cell: words.negate(cell.graph, cell.as_result()[0]),
    "$and": lambda cell: list(map(cell.graph.both, *cell.as_result())),
    "$or": lambda cell: list(map(cell.graph.either, *cell.as_result())),
    "$xor": lambda cell: list(map(cell.graph.xor, *cell.as_result())),
    "$xnor": lambda cell: invert(list(map(cell.graph.xor, *cell.as_result()))),
    "$bweqx": lambda cell: invert(list(map(cell.graph.xor, cell.a, cell.b))),
    "$add": lambda cell: words.add(cell.graph, *cell.as_result()),
    "$sub": lambda cell: words.subtract(cell.graph, *cell.as_result()),
    "$mul": lambda cell: words.multiply(cell.graph, *cell.as_result()),
    "$div": _divide,
    "$mod": _divide,
    "$pow": _power,
    "$shl": _shift_left,
    "$sshl": _shift_left,
    "$shr": _shift_right,
    "$sshr": _shift_right,
    "$shift": _shift_either_way,
    "$shiftx": _shift_either_way,
    "$mux": lambda cell: cell.graph.choose(cell.s[0], cell.b, cell.a),
    "$bwmux": lambda cell: list(map(cell.graph.mux, cell.s, cell.b, cell.a)),
    "$pmux": _parallel_mux,
    "$bmux": _binary_mux,
    "$demux": _demux,
}
_BIT_RESULTS: dict[str, Callable[[Operands], int]] = {
    "$reduce_and": lambda cell: cell.graph.all(cell.a),
    "$reduce_or": lambda cell: cell.graph.any(cell.a),
    "$reduce_bool": lambda cell: cell.graph.any(cell.a),
    "$reduce_xor": lambda cell: words.parity(cell.graph, cell.a),
    "$reduce_xnor": lambda cell: words.parity(cell.graph, cell.a) ^ TRUE,
    "$logic_not": lambda cell: cell.graph.any(cell.a) ^ TRUE,
    "$logic_and": lambda cell: cell.graph.both(cell.graph.any(cell.a), cell.graph.any(cell.b)),
    "$logic_or": lambda cell: cell.graph.either(cell.graph.any(cell.a), cell.graph.any(cell.b)),
    "$eq": lambda cell: words.equal(cell.graph, *cell.as_widest()),
    "$eqx": lambda cell: words.equal(cell.graph, *cell.as_widest()),
    "$ne": lambda cell: words.equal(cell.graph, *cell.as_widest()) ^ TRUE,
    "$nex": lambda cell: words.equal(cell.graph, *cell.as_widest()) ^ TRUE,
    "$lt": lambda cell: _less(cell, swap=False),
    "$gt": lambda cell: _less(cell, swap=True),
    "$ge": lambda cell: _less(cell, swap=False) ^ TRUE,
    "$le": lambda cell: _less(cell, swap=True) ^ TRUE,
}


def is_operator(kind: str) -> bool:
    return kind in _WORD_RESULTS or kind in _BIT_RESULTS


def cost(cell: Cell) -> int:
    """Roughly how many nodes the cell needs."""
    width, other = len(cell.ports["Y"]), len(cell.ports.get("B", ()))
    if cell.kind == "$pow":
        return 8 * width * width * other
    return 8 * width * other if cell.kind in ("$mul", "$div", "$mod") else width


def evaluate(cell: Operands) -> Word:
    """The cell's output."""
    if cell.width == 0:
        return []
    if cell.kind in _BIT_RESULTS:
        return resize([_BIT_RESULTS[cell.kind](cell)], cell.width)
    return _WORD_RESULTS[cell.kind](cell)
