"""The files that `$readmemh` and `$readmemb` load."""

from __future__ import annotations

import re
from collections.abc import Iterator

from yosys_scripts.design import DesignError
from yosys_scripts.source.files import SourceFile

_ITEM = re.compile(r"//[^\n]*|/\*.*?\*/|((?:[^\s/]|/(?![/*]))+)", re.DOTALL)


def read_words(file: SourceFile, digit_bits: int, first: int, last: int) -> Iterator[tuple[int, str]]:
    """Each address with its bits, as `0`, `1` and `x`. Loading runs from `first` towards `last`."""
    address, step = first, 1 if first <= last else -1
    for item in _ITEM.finditer(file.text):
        if not item[1]:
            continue
        digits = item[1].replace("_", "").lower()
        try:
            if digits.startswith("@"):
                address = int(digits[1:], 16)
                continue
            bits = "".join(_bits(digit, digit_bits) for digit in digits)
        except ValueError:
            raise DesignError(
                f"{file.shown}:{file.line_of(item.start())}: {item[1][:40]} is no number in base "
                f"{2**digit_bits}; write plain digits, and // before a comment"
            ) from None
        if min(first, last) <= address <= max(first, last):
            yield address, bits
        address += step


def _bits(digit: str, width: int) -> str:
    return "x" * width if digit in "xz?" else f"{int(digit, 2**width):0{width}b}"
