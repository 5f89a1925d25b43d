"""Sets of states in the designer's words. The text is SystemVerilog, but for its `for i in` and `...`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from sby_start.design.values import Interval, Values
from sby_start.report.records import Pattern
from yosys_scripts.symbols import Register

_MOST_TERMS = 6
_HEX_FROM = 8


def describe(cubes: Sequence[Pattern], registers: Mapping[str, Register]) -> str:
    """The register that varies most is written as a set of values, once for each case of the others."""
    names = list(dict.fromkeys(name for cube in cubes for name in cube))
    last = max(reversed(names), key=lambda name: len({cube.get(name) for cube in cubes}))
    width = len(registers[last].bits)
    cases: defaultdict[tuple[tuple[str, str], ...], list[str]] = defaultdict(list)
    for cube in cubes:
        cases[tuple(item for item in cube.items() if item[0] != last)].append(cube.get(last, "-" * width))
    if list(cases) == [()]:
        return describe_values(registers[last], Values(cases[()]))
    terms = []
    for others, patterns in list(cases.items())[: _MOST_TERMS + 1]:
        parts = [describe_values(registers[name], Values([pattern])) for name, pattern in others]
        if "-" * width not in patterns:
            parts.append(describe_values(registers[last], Values(patterns)))
        terms.append(" && ".join(f"({part})" if " || " in part else part for part in parts))
    return _any_of(terms, len(cases))


def describe_each(text: str, names: Sequence[Sequence[str]]) -> str:
    """Extend what `text` says of the first list of register names to the other lists."""
    first = names[0]
    pieces = [re.split(r"(?<=\[)(\d+)(?=\])", "\n".join(each)) for each in names]
    same_shape = len({tuple(each[::2]) for each in pieces}) == 1
    varying = [i for i in range(len(pieces[0])) if same_shape and len({each[i] for each in pieces}) > 1]
    if not varying or any(len({each[i] for i in varying}) > 1 for each in pieces):
        others = [each[0] for each in names[1:]]
        return f"{text}, and likewise for {', '.join(others[:3])}{', ...' if len(others) > 3 else ''}"
    general = "".join("i" if i in varying else piece for i, piece in enumerate(pieces[0])).split("\n")
    spelling = dict(zip(first, general, strict=True))
    known = "|".join(map(re.escape, sorted(first, key=len, reverse=True)))
    indexes = sorted(int(each[varying[0]]) for each in pieces)
    spans = ", ".join(f"{low}" if low == high else f"{low}..{high}" for low, high in _runs(indexes))
    return f"{re.sub(known, lambda match: spelling[match[0]], text)} for i in {spans}"


def describe_values(register: Register, values: Values) -> str:
    name, inside, outside = register.name, values.inside, values.outside
    if inside and len(inside) == 1 and inside[0][0] == inside[0][1]:
        return f"{name} == {value_text(register, inside[0][0])}"
    if values.others and len(values.others) == 1:
        # A lone name may be that of a constant which was cut to fit, and then the comparison would be false.
        plain = register if len(register.value_names) > 1 else replace(register, value_names={})
        return f"{name} != {value_text(plain, values.others[0])}"
    if values.width > 2 and values.leaves_one_hot:
        return f"!$onehot{'' if 0 in values else '0'}({name})"
    if inside and outside:
        listed, unlisted = _items(register, inside), _items(register, outside)
        if len(inside) == 1 and listed[0].startswith("[") and inside[0][1] == (1 << values.width) - 1:
            return f"{name} >= {inside[0][0]}"
        by_bits = len(values.patterns) <= min(len(listed), len(unlisted)) > 1 and not register.value_names
        scattered = len(listed) > _MOST_TERMS and listed[0].startswith("[") and values.others is not None
        if not by_bits and len(listed) <= min(len(unlisted) + 1, 2 * _MOST_TERMS) and not scattered:
            return f"{name} inside {{{', '.join(listed)}}}"
        if not by_bits and len(unlisted) <= 4 * _MOST_TERMS:
            return f"!({name} inside {{{', '.join(unlisted)}}})"
    return _describe_bits(register, values)


def value_text(register: Register, value: int) -> str:
    width = len(register.bits)
    if width > 1 and value in register.value_names:
        return register.value_names[value]
    if value in register.spellings:
        return register.spellings[value]
    return f"{width}'h{value:0{-(-width // 4)}x}" if width >= _HEX_FROM and value > 9 else str(value)


def _items(register: Register, intervals: Iterable[Interval]) -> list[str]:
    items: list[str] = []
    for low, high in intervals:
        if high - low < 2 or (
            high - low < 32 and all(v in register.value_names for v in range(low, high + 1))
        ):
            items += (value_text(register, value) for value in range(low, high + 1))
        else:
            items.append(f"[{low}:{high}]")
    return items


def _describe_bits(register: Register, values: Values) -> str:
    terms = []
    for low, high in _runs(sorted(values.whole_bits)):
        digits = "".join(values.whole_bits[place] for place in range(high, low - 1, -1))
        held = int(digits, 2) ^ (1 << len(digits)) - 1
        test = f"== {digits}" if low == high else f"!= {_sized(len(digits), held)}"
        terms.append(f"{_slice(register, high, low)} {test}")
    longer = [pattern for pattern in values.patterns if pattern.count("-") < values.width - 1]
    for pattern in longer[: _MOST_TERMS + 1]:
        digits, low = pattern.strip("-"), values.width - len(pattern.rstrip("-"))
        part = _slice(register, low + len(digits) - 1, low)
        if "-" in digits:
            terms.append(f"{part} ==? {len(digits)}'b{digits.replace('-', '?')}")
        else:
            terms.append(f"{part} == {_sized(len(digits), int(digits, 2))}")
    return _any_of(terms, len(terms))


def _sized(width: int, value: int) -> str:
    if value == 0:
        return "0"
    return f"{width}'b{value:0{width}b}" if width < _HEX_FROM else f"{width}'h{value:x}"


def _slice(register: Register, high: int, low: int) -> str:
    if high - low + 1 == len(register.bits):
        return register.name
    left, right = (register.labels[place] if register.labels else f"[{place}]" for place in (high, low))
    if high == low:
        return register.name + left
    if left.rpartition("[")[0] == right.rpartition("[")[0] and left.endswith("]"):
        return f"{register.name}{left[:-1]}:{right.rpartition('[')[2]}"
    return f"{{{register.name}{left}, ..., {register.name}{right}}}"


def _any_of(terms: list[str], count: int) -> str:
    shown = [f"({term})" if count > 1 and " && " in term else term for term in terms[:_MOST_TERMS]]
    return " || ".join(shown + ["..."] * (count > _MOST_TERMS))


def _runs(numbers: Sequence[int]) -> list[Interval]:
    groups = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [(group[0], group[-1]) for group in groups]
