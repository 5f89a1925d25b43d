"""Sets of states as Verilog expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sby_start.ports import words_by_name
from yosys_scripts.symbols import Symbols


def number(value: int, width: int) -> str:
    return f"{width}'h{value:x}"


def cube_terms(
    symbols: Symbols, cubes: Sequence[Mapping[str, str]], *, scope: str = "", equals: str = "=="
) -> list[str]:
    """One conjunction for each cube."""
    paths = {name: word.path for name, word in words_by_name(symbols).items()}
    terms = []
    for cube in cubes:
        tests = [
            _test(scope + (paths.get(name) or name), pattern, equals)
            for name, pattern in cube.items()
            if pattern.strip("-")
        ]
        terms.append(" && ".join(tests) or "1'b1")
    return terms


def cubes_expression(
    symbols: Symbols, cubes: Sequence[Mapping[str, str]], *, scope: str = "", equals: str = "=="
) -> str:
    """True in the states of any cube. `scope` is put before each register, as in `dut.`.

    A register that is wider than its pattern must have zeros above it. With `===` for `equals`, a bit
    that is X matches nothing.
    """
    terms = cube_terms(symbols, cubes, scope=scope, equals=equals)
    return " || ".join(f"({term})" if len(terms) > 1 else term for term in terms) or "1'b0"


def _test(register: str, pattern: str, equals: str) -> str:
    width = len(pattern)
    if "-" not in pattern:
        return f"{register} {equals} {number(int(pattern, 2), width)}"
    ignored = pattern.replace("1", "0").replace("-", "1")
    return f"({register} | {width}'b{ignored}) {equals} {width}'b{pattern.replace('-', '1')}"
