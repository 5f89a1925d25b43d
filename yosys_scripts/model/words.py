"""Arithmetic on words of literals, least significant bit first."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce

from yosys_scripts.model.graph import FALSE, TRUE, Graph, Word


def resize(word: Word, width: int, signed: bool = False) -> Word:
    return (word + [word[-1] if signed and word else FALSE] * (width - len(word)))[:width]


def word_of(value: int, width: int) -> Word:
    return [value >> index & 1 for index in range(width)]


def invert(word: Word) -> Word:
    return [bit ^ 1 for bit in word]


def parity(graph: Graph, word: Word) -> int:
    return reduce(graph.xor, word, FALSE)


def equal(graph: Graph, left: Word, right: Word) -> int:
    return graph.all(graph.xor(one, other) ^ 1 for one, other in zip(left, right, strict=True))


def less(graph: Graph, left: Word, right: Word, signed: bool = False) -> int:
    if signed and left:
        left, right = [*left[:-1], left[-1] ^ 1], [*right[:-1], right[-1] ^ 1]
    result = FALSE
    for one, other in zip(left, right, strict=True):
        if other <= TRUE:
            result = graph.mux(one, FALSE, result) if other == FALSE else graph.mux(one, result, TRUE)
        else:
            result = graph.mux(one, graph.both(other, result), graph.either(other, result))
    return result


def add(graph: Graph, left: Word, right: Word, carry: int = FALSE) -> Word:
    total = []
    for one, other in zip(left, right, strict=True):
        differ = graph.xor(one, other)
        total.append(graph.xor(differ, carry))
        carry = graph.either(graph.both(one, other), graph.both(differ, carry))
    return total


def subtract(graph: Graph, left: Word, right: Word) -> Word:
    return add(graph, left, invert(right), TRUE)


def negate(graph: Graph, word: Word, when: int = TRUE) -> Word:
    return add(graph, [graph.xor(when, bit) for bit in word], [FALSE] * len(word), when)


def multiply(graph: Graph, left: Word, right: Word) -> Word:
    if left.count(FALSE) > right.count(FALSE):
        left, right = right, left
    product = [FALSE] * len(left)
    for shift, bit in enumerate(right):
        if bit != FALSE:
            row = [graph.both(bit, other) for other in left[: len(left) - shift]]
            product[shift:] = add(graph, product[shift:], row)
    return product


def power(graph: Graph, base: Word, exponent: Word) -> Word:
    result = word_of(1, len(base))
    while exponent and exponent[-1] == FALSE:
        exponent = exponent[:-1]
    for bit in exponent:
        result = graph.choose(bit, multiply(graph, result, base), result)
        base = multiply(graph, base, base)
    return result


def divide(graph: Graph, dividend: Word, divisor: Word, signed: bool) -> tuple[Word, Word]:
    """The quotient, rounded towards zero, and the remainder. The divisor must not be zero."""
    if signed:
        sign, other_sign = dividend[-1], divisor[-1]
        quotient, rest = divide(
            graph, negate(graph, dividend, sign), negate(graph, divisor, other_sign), False
        )
        return negate(graph, quotient, graph.xor(sign, other_sign)), negate(graph, rest, sign)
    size = max((index + 1 for index, bit in enumerate(divisor) if bit != FALSE), default=0)
    quotient, rest = [], []
    for bit in reversed(dividend):
        rest = [bit, *rest[:size]]  # it is less than the divisor, so no wider
        low = resize(divisor, len(rest))
        fits = graph.both(graph.any(divisor[len(rest) :]) ^ 1, less(graph, rest, low) ^ 1)
        rest = graph.choose(fits, subtract(graph, rest, low), rest)
        quotient.append(fits)
    return quotient[::-1], resize(rest, len(dividend))


def shift_right(graph: Graph, word: Word, amount: Word, width: int, fill: Callable[[], int]) -> Word:
    """The low `width` bits of the result. `fill` gives each bit that comes from beyond the word."""
    stages = min(len(amount), max(len(word) - 1, 0).bit_length())
    beyond = [fill() for _ in range(width)]
    # Any `width` positions in a row get different fills, so free ones stay independent of each other.
    padded = word + [beyond[index % width] for index in range(len(word), width + 2**stages - 1)]
    for stage in reversed(range(stages)):
        step = 2**stage
        padded = graph.choose(amount[stage], padded[step : width + 2 * step - 1], padded[: width + step - 1])
    return graph.choose(graph.any(amount[stages:]), beyond, padded[:width])


def shift_left(graph: Graph, word: Word, amount: Word, fill: Callable[[], int]) -> Word:
    return shift_right(graph, word[::-1], amount, len(word), fill)[::-1]


def decode(graph: Graph, address: Word, values: range) -> dict[int, int]:
    """For each of the values that the address can take, the literal that says it does."""
    prefixes = {0: TRUE}
    for index in reversed(range(len(address))):
        lowest, highest = values.start >> index, (values.stop - 1) >> index
        longer = {}
        for prefix, matches in prefixes.items():
            for bit in (0, 1):
                if lowest <= 2 * prefix + bit <= highest and address[index] != 1 - bit:
                    longer[2 * prefix + bit] = graph.both(matches, address[index] ^ 1 ^ bit)
        prefixes = longer
    return {value: matches for value, matches in prefixes.items() if value in values}


def select(graph: Graph, address: Word, words: Mapping[int, Word]) -> Word:
    """The word at the address. Where there is none, it is one of the others."""
    for bit in address:
        merged: dict[int, Word] = {}
        for position, word in words.items():
            if not position & 1 and position + 1 in words:
                merged[position >> 1] = graph.choose(bit, words[position + 1], word)
            else:
                merged.setdefault(position >> 1, word)
        words = merged
    return words[min(words)]
