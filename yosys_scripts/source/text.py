"""Decoding a text file, however it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from yosys_scripts.design import DesignError

_STRING_OR_FOREIGN = re.compile(r'"(?:[^"\\\n]|\\.)*"|[^\0-\x7f]')
_WIDE_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),  # first, as its mark begins with UTF-16's
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def read_text(path: Path, shown: str) -> str:
    """The file's text with `\\n` line ends. Bytes of an unknown code page are kept, as surrogates."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise DesignError(f"{shown}: cannot be read: {error.strerror}; check the path") from None
    wide = next((name for name, marks in _WIDE_MARKS.items() if data.startswith(marks)), None)
    if wide is None and b"\0" in data[:2]:
        wide = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(wide, "replace") if wide else data.decode("utf-8", "surrogateescape")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise DesignError(f"{shown}: is not a text file; give Verilog, SystemVerilog or a .f file list")
    return re.sub(r"\r*\n|\r", "\n", text)


def to_ascii(text: str) -> str:
    """Strings get octal escapes. Elsewhere only comments and no-break spaces can be more than ASCII."""
    if text.isascii():
        return text

    def plain(found: re.Match[str]) -> str:
        if found[0][0] != '"':
            return " " if found[0].isspace() or found[0] == "\udca0" else "?"
        data = found[0].encode("utf-8", "surrogateescape")
        return "".join(chr(byte) if byte < 0x80 else f"\\{byte:o}" for byte in data)

    return _STRING_OR_FOREIGN.sub(plain, text)


def from_ascii(string: str) -> str:
    """A file's name, from what `to_ascii` has made of it."""
    data = re.sub(rb"\\([23][0-7][0-7])", lambda found: bytes([int(found[1], 8)]), string.encode())
    return data.decode("utf-8", "surrogateescape")
