"""Waivers: findings that a person has looked at and accepts, in a TOML file that is meant for git."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from sby_start.report.folder import write_atomically
from sby_start.report.records import Pattern
from start_engine.errors import InputError
from start_engine.text import decode, read_bytes

FORMAT = 1
_HEADER = f"""\
# States that the design is meant never to enter. `sby-start waive` adds to this file,
# and `sby-start hunt --waivers` reads it. Comments and edits are kept.
format = {FORMAT}
"""


@dataclass(frozen=True)
class Waiver:
    """Says that the states in `cubes` are unreachable on purpose."""

    id: str
    never: str
    cubes: tuple[Pattern, ...]
    reason: str


def load_waivers(path: Path) -> tuple[Waiver, ...]:
    return _parse(decode(read_bytes(path)), path)


def add_waivers(path: Path, waivers: Iterable[Waiver]) -> list[Waiver]:
    """Append the waivers that the file lacks, and return them. What it holds already is kept as written."""
    text = decode(read_bytes(path)) if path.exists() else ""
    known = {waiver.id for waiver in _parse(text, path)}
    added = [
        waiver for waiver in {waiver.id: waiver for waiver in waivers}.values() if waiver.id not in known
    ]
    if added:
        start = text if tomllib.loads(text) else _HEADER + text
        extended = start.rstrip("\n") + "\n" + "".join(map(_entry, added))
        _parse(extended, path)  # An edit such as `waiver = []` cannot be appended to.
        write_atomically(path, extended)
    return added


def _parse(text: str, path: Path) -> tuple[Waiver, ...]:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not a waiver file in TOML: {error}; mend that line") from None
    if not document:
        return ()
    if document.get("format") != FORMAT:
        raise InputError(f"{path}: a waiver file for this sby-start starts with `format = {FORMAT}`")
    entries = document.get("waiver", [])
    if document.keys() - {"format", "waiver"} or not isinstance(entries, list):
        raise InputError(f"{path}: after `format`, start each entry with a line `[[waiver]]`")
    return tuple(_checked(entry, _place(text, path, index)) for index, entry in enumerate(entries))


def _place(text: str, path: Path, index: int) -> str:
    """Where an entry starts. `tomllib` keeps no positions, so count the headings."""
    starts = [match.start() for match in re.finditer(r"^[ \t]*\[\[\s*waiver\s*\]\]", text, re.MULTILINE)]
    if index >= len(starts):
        return str(path)
    line = text.count("\n", 0, starts[index]) + 1
    return f"{path}:{line}"


def _checked(entry: Any, place: str) -> Waiver:
    try:
        waiver = msgspec.convert(entry, Waiver)
    except msgspec.ValidationError as error:
        raise InputError(f"{place}: {error}; a waiver has an id, never, reason and cubes") from None
    if not waiver.reason.strip():
        raise InputError(f"{place}: the reason is empty; say why these states are unreachable on purpose")
    if not waiver.cubes or not all(waiver.cubes):
        raise InputError(f"{place}: a cube is missing or empty; each names at least one register")
    for cube in waiver.cubes:
        for register, bits in cube.items():
            if not re.fullmatch(r"[01-]+", bits):
                raise InputError(f"{place}: {register} has the pattern {bits!r}; use only 0, 1 and -")
    return waiver


def _entry(waiver: Waiver) -> str:
    cubes = (
        ", ".join(f"{_quoted(name)} = {_quoted(bits)}" for name, bits in c.items()) for c in waiver.cubes
    )
    lines = [
        "",
        "[[waiver]]",
        f"id = {_quoted(waiver.id)}",
        f"never = {_quoted(waiver.never)}",
        f"reason = {_quoted(waiver.reason)}",
        "cubes = [",
        *(f"  {{ {cube} }}," for cube in cubes),
        "]",
    ]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    """A JSON string is a TOML string, but for DEL, which TOML wants escaped."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
