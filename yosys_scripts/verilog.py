"""How Verilog spells names and numbers."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

UNNAMED_BLOCK = re.compile(r"(?<![^.])genblk\d+(?![^.\[])")
_PLAIN_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_$]*")
_BASED = re.compile(r"(\d+)?\s*'[sS]?([bBoOdDhH])\s*([0-9a-fA-F_]+)")
_WORD = re.compile(r"(.*)\[(-?\d+)\]")
_RADIX = {"b": 2, "o": 8, "d": 10, "h": 16}


def is_plain_name(name: str) -> bool:
    return bool(_PLAIN_NAME.fullmatch(name))


def identifier(name: str, escaped: Collection[str] = ()) -> str:
    """One name, escaped if it must be, or if it is among `escaped` (it may be a keyword)."""
    return name if is_plain_name(name) and name not in escaped else f"\\{name} "


def hierarchical_name(path: str, escaped: Collection[str]) -> str:
    """A path such as `u.a+b[2]` with its escaped parts, known from the source, spelled as such."""
    parts = sorted((name for name in escaped if name in path), key=len, reverse=True)
    if not parts:
        return path
    pattern = rf"(?:^|(?<=\.))(?:{'|'.join(map(re.escape, parts))})(?=$|[.\[])"
    return re.sub(pattern, lambda found: f"\\{found[0]} ", path)


def base_name(path: str) -> str:
    """`Data` for `u.Data[2]`."""
    return re.sub(r"(?:\[-?\d+\])+$", "", path).rpartition(".")[2]


def split_index(path: str) -> tuple[str, int | None]:
    """`u.Data` and 2 for `u.Data[2]`."""
    found = _WORD.fullmatch(path) if path.endswith("]") else None
    return (found[1], int(found[2])) if found else (path, None)


def look_up(name: str, constants: Mapping[str, int], path: str) -> int | None:
    """A constant's value, as seen from the scope of the signal at `path`."""
    while "." in path:
        path = path.rpartition(".")[0]
        if f"{path}.{name}" in constants:
            return constants[f"{path}.{name}"]
    return constants.get(name)


def natural_order(name: str) -> list[str]:
    """A key that sorts `a[2]` before `a[10]`."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def parse_number(text: str) -> int | None:
    """The value of `12`, `-1`, `8'hc5` or `0xc5`."""
    text = text.strip()
    based = _BASED.fullmatch(text)
    try:
        if based is None:
            return int(text, 0 if text[:2].lower() in ("0x", "0b") else 10)
        value = int(based[3].replace("_", ""), _RADIX[based[2].lower()])
    except ValueError:
        return None
    return value & ((1 << int(based[1])) - 1) if based[1] else value


def parameter_value(text: str) -> str:
    """A value from the command line as a Verilog expression. A bare word or path is taken for a string."""
    text = text.strip()
    value = parse_number(text)
    if value is not None and "'" not in text:
        if -(2**31) <= value < 2**31:
            return str(value)
        # An unsized number need only have 32 bits, and tools differ on what they do with more.
        return f"{value.bit_length()}'h{value:x}" if value > 0 else f"-{value.bit_length() + 1}'sh{-value:x}"
    if value is not None and text.startswith("'") and value >= 2**32:
        return f"{value.bit_length()}{text}"
    if re.fullmatch(r"(?:[A-Za-z_/]|\.\.?/)[^\"\\\n]*|", text) and "::" not in text:
        return f'"{text}"'
    return text


def without_unnamed_blocks(path: str) -> str:
    """`u.[1].x` for `u.genblk2.genblk1[1].x`. Tools number these blocks in their own ways."""
    return re.sub(r"(?:^|(?<=\.))genblk\d+(?:\.|(?=\[))", "", path) if "genblk" in path else path
