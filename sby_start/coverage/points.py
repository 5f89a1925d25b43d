"""Verilator's coverage files, as releases 4 and 5 write them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from start_engine.errors import InputError
from start_engine.text import decode, read_bytes

HEADER = "# SystemC::Coverage-3"
THINNED = "# sby-start has left out the points that it proved unreachable."
_ENTRY = re.compile(r"C '(\x01.*)' (\d{1,20})\s*")
_SHORT_KEYS = {"filename": "f", "lineno": "l", "column": "n", "comment": "o", "hier": "h", "linescov": "S"}
_RUN_AGAIN = "let the simulation run to its end, and give the coverage.dat that it writes"


@dataclass(frozen=True)
class Point:
    """One counter."""

    key: str
    """All that the file has of it but the count."""
    count: int
    origin: str
    """`file:line` in the coverage file."""
    file: str
    line: int
    column: int
    kind: str
    module: str
    """With the suffix that Verilator gives it for its parameters."""
    name: str
    hierarchy: str
    lines: str
    """Those that it stands for, such as `4-6,9`."""


@dataclass(frozen=True)
class CoverageFile:
    path: Path
    points: tuple[Point, ...]
    is_thinned: bool
    """Whether it is one that a hunt wrote."""


def read_coverage(path: Path) -> CoverageFile:
    lines = decode(read_bytes(path)).split("\n")
    if not any(map(str.strip, lines)):
        raise InputError(f"{path}:1: is empty; {_RUN_AGAIN}")
    if lines[0].strip() != HEADER:
        raise InputError(f"{path}:1: {_what_else(lines)}")
    points = []
    for number, text in enumerate(lines, 1):
        if text.strip() and not text.startswith("#"):
            points.append(_point(text, f"{path}:{number}", is_last=number == len(lines)))
    if not points:
        raise InputError(f"{path}:2: has no points; build the simulation with --coverage, and run it again")
    return CoverageFile(path, tuple(points), THINNED in lines)


def _what_else(lines: list[str]) -> str:
    if len(lines) == 1 and HEADER.startswith(lines[0]):
        return f"is cut off; {_RUN_AGAIN}"
    if lines[0].startswith(("TN:", "SF:")):
        return "is in lcov's format, which has no names for points; give the coverage.dat that it is from"
    return f"is not a coverage file from Verilator, which begins with `{HEADER}`; give its coverage.dat"


def _point(text: str, origin: str, *, is_last: bool) -> Point:
    entry = _ENTRY.fullmatch(text)
    if entry is None:
        fault = "is cut off" if is_last else "expected a point, as in C '...' 12"
        raise InputError(f"{origin}: {fault}; {_RUN_AGAIN}")
    fields = {}
    for field in entry[1].split("\x01")[1:]:
        key, _, value = field.partition("\x02")
        fields[_SHORT_KEYS.get(key, key)] = unquote(value, errors="replace")
    line, column = fields.get("l", "0"), fields.get("n", "0")
    if "page" not in fields or not all(re.fullmatch(r"[0-9]{1,9}", number) for number in (line, column)):
        raise InputError(f"{origin}: this point has no page, or no number for its line; {_RUN_AGAIN}")
    page, _, module = fields["page"].partition("/")
    return Point(
        entry[1],
        int(entry[2]),
        origin,
        fields.get("f", ""),
        int(line),
        int(column),
        page.partition("_")[2] or page,
        module,
        fields.get("o", ""),
        fields.get("h", ""),
        fields.get("S", ""),
    )
