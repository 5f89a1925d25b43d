"""Waivers: findings that a person has looked at and accepts, in a TOML file that is meant for git."""

from __future__ import annotations

import fcntl
import json
import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from io import FileIO
from pathlib import Path
from typing import Any

import msgspec

from sby_start.report.records import Kind, Pattern
from start_engine.errors import InputError
from start_engine.text import decode, encoding_of, read_bytes

FORMAT = 1
_HEADER = f"""\
# States that the design is meant never to enter. `sby-start waive` adds to this file,
# and `sby-start hunt --waivers` reads it. Comments and edits are kept.
format = {FORMAT}
"""


@dataclass(frozen=True)
class Waiver:
    """Says that a finding of one kind is meant. It matches by its `cubes`, or by its id if it has none."""

    id: str
    never: str
    cubes: tuple[Pattern, ...]
    reason: str
    kind: Kind = "state"


def load_waivers(path: Path) -> tuple[Waiver, ...]:
    return _parse(decode(read_bytes(path)), path)


def add_waivers(path: Path, waivers: Iterable[Waiver]) -> list[Waiver]:
    """Append the waivers that the file lacks, and return them. Not a byte of what it holds is changed."""
    distinct = list({waiver.id: waiver for waiver in waivers}.values())
    if not _missing(distinct, read_bytes(path) if path.exists() else b"", path):
        return []
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a+b", buffering=0) as file:
            with suppress(OSError):  # A file system may have no locks.
                fcntl.lockf(file, fcntl.LOCK_EX)
            file.seek(0)
            old = file.readall()  # Again, since another `waive` may have come first.
            added = _missing(distinct, old, path)
            addition = _addition(added, old)
            _parse(decode(old + addition), path)  # An edit such as `waiver = []` cannot be appended to.
            _append_whole(file, addition)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}; name another with --waivers"
        ) from None
    return added


def _missing(waivers: list[Waiver], content: bytes, path: Path) -> list[Waiver]:
    known = {waiver.id for waiver in _parse(decode(content), path)}
    return [waiver for waiver in waivers if waiver.id not in known]


def _addition(waivers: list[Waiver], old: bytes) -> bytes:
    """The entries, in the encoding and with the line ends that the file has."""
    text, encoding = decode(old), encoding_of(old)
    addition = "\n" if text and not text.endswith("\n") else ""
    addition += "" if tomllib.loads(text) else _HEADER
    addition += "".join(map(_entry, waivers))
    if "\ufffd" in text:  # Some legacy code page. Escapes mean the same in all of them.
        addition = "".join(letter if letter.isascii() else f"\\U{ord(letter):08x}" for letter in addition)
    line_end = re.search(r"\r\n?|\n", old.decode(encoding, errors="replace"))
    return addition.replace("\n", line_end[0] if line_end else "\n").encode(encoding, errors="replace")


def _append_whole(file: FileIO, addition: bytes) -> None:
    """Half an entry would make the whole file unreadable, so a write that fails is taken back."""
    size = file.tell()
    try:
        while addition:
            addition = addition[file.write(addition) :]
    except BaseException:
        file.truncate(size)
        raise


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
    if (not waiver.cubes and waiver.kind in ("state", "output")) or not all(waiver.cubes):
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
        *([f"kind = {_quoted(waiver.kind)}"] if waiver.kind != "state" else []),
        f"never = {_quoted(waiver.never)}",
        f"reason = {_quoted(waiver.reason)}",
        *(["cubes = [", *(f"  {{ {cube} }}," for cube in cubes), "]"] if waiver.cubes else ["cubes = []"]),
    ]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    """A JSON string is a TOML string, but for DEL, which TOML wants escaped."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
