"""Decoding of the text formats (ASCII AIGER, QDIMACS, certificates), however an editor saved them."""

from __future__ import annotations

import codecs
from pathlib import Path

from start_engine.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def read_bytes(path: Path) -> bytes:
    """The file's content, or an `InputError` that says why it cannot be had."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; check the path") from None


def encoding_of(data: bytes) -> str:
    """A codec that neither writes a byte-order mark nor drops one."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding or "utf-8"


def decode(data: bytes) -> str:
    """Text with `\\n` line ends. Only comments can hold more than ASCII, so a wrong guess costs nothing."""
    text = data.decode(encoding_of(data), errors="replace").removeprefix("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")
