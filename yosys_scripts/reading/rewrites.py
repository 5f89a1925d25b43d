"""Changes that let the readers take a source's copy. None takes a behaviour away, or moves a line."""

from __future__ import annotations

import re
from collections.abc import Iterable

from yosys_scripts.reading.text import STRING, without_comments

_PLAIN = rf'{STRING}|[^()"]'
ARGUMENTS = rf"\((?:{_PLAIN}|\((?:{_PLAIN}|\((?:{_PLAIN}|\((?:{_PLAIN})*+\))*+\))*+\))*+\)"
_SIMULATION_TASKS = (
    r"finish|stop|f?(?:monitor|strobe)\w*|f?(?:display|write)[bho]?|fclose|fflush|dump\w+|writemem[bh]|"
    r"timeformat|printtimescale"
)
_REWRITES = {
    # Yosys miscounts the lines after this directive.
    r"`resetall\b": "`default_nettype wire",
    rf"\B\$(?:{_SIMULATION_TASKS})\b(?:\s*{ARGUMENTS})?(?=\s*;)": "",
    rf"\B\$fopen\s*{ARGUMENTS}": "0",
    rf"\B\$(?:u?random|urandom_range)\b(?:\s*{ARGUMENTS})?": "32'bx",
    # slang extends an unsized X or Z to 32 bits, and from there with zeros.
    r"=\s*'[bdho][xz](?=\s*;)": "= 'x",
    # An undriven net is free, which includes the value that it is pulled to.
    r"\btri[01]\b": "wire",
    rf"\bpull(?:up|down)\b[\w\s]*{ARGUMENTS}(?:\s*\w*\s*{ARGUMENTS})?\s*;": "",
}
_ANY_REWRITE = re.compile("|".join([STRING, r"\\\S+", *(f"({pattern})" for pattern in _REWRITES)]))


def rewrite(text: str, black_boxes: Iterable[str]) -> str:
    code, replacements = without_comments(text), list(_REWRITES.values())
    changes = [
        (found, replacements[found.lastindex - 1]) for found in _ANY_REWRITE.finditer(code) if found.lastindex
    ]
    for name in black_boxes:  # Yosys could take hours to unroll a loop that fills a memory that is left out
        fills = rf"{re.escape(name)}\s*\[[^;]*;"
        loop = rf"\bfor\s*\([^;]*;[^;]*;[^;]*?\)\s*(?:{fills}|begin\s*{fills}\s*end\b)"
        changes += [(found, ";") for found in re.finditer(loop, code)]
    for found, replacement in sorted(changes, key=lambda change: -change[0].start()):
        text = text[: found.start()] + overwritten(found[0], replacement) + text[found.end() :]
    return text.replace("\f", " ")


def overwritten(old: str, new: str) -> str:
    """`new`, padded to the shape of `old`. The ends of a macro's lines are kept."""
    first, newline, rest = re.sub(r"[^\n\\]|\\(?!\n)", " ", old).partition("\n")
    return new + first[len(new) :].ljust(first.endswith("\\"), "\\") + newline + rest
