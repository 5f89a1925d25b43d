"""Turn the logs of Yosys and slang into messages for the designer."""

from __future__ import annotations

import re

from yosys_scripts.source.syntax import ASSERTIONS, Node, end_of, start_of
from yosys_scripts.source.unit import Unit

_YOSYS_ERROR = re.compile(r"^(?:(.*?:\d+)[-.\d]*: )?ERROR: ?(.*)", re.MULTILINE)
_SLANG_ERROR = re.compile(r"^(?:(.*?:\d+:\d+): )?(?:fatal )?error: (.*)", re.MULTILINE)
_IMPLICIT = re.compile(
    r"^(.*?:\d+)[-.\d]*: Warning: Identifier `\\(.*)' is implicitly declared", re.MULTILINE
)
_COPY = re.compile(r"[^\s`'\"]*/source\d+\.v(?::\d+[-.:\d]*\b)?")
_MENDS = {
    r"unknown module|not part of the design": "add its file, or leave it out with --black-box",
    r"unknown (class or )?package": "add the package's file",
    r"[Rr]e-?definition of module|duplicate definition": "give each module once",
    r"unroll limit": "give the loop a constant bound",
}


def first_error(log: str, unit: Unit, *, failed: bool) -> str | None:
    """As `file:line: cause; mend`. Yosys takes a name that it cannot resolve for a wire, and goes on."""
    if not failed:
        unresolved = (
            f"{unit.place(place)}Yosys's own reader cannot resolve {name}"
            for place, name in _unresolved(log, unit)
        )
        return next(unresolved, None)
    found = _SLANG_ERROR.search(log) or _YOSYS_ERROR.search(log)
    place, cause = found.groups("") if found else ("", "Yosys failed: " + log.strip().rpartition("\n")[2])
    cause = re.sub(r"`\\?([^`']*)'", r"'\1'", cause).rstrip(".!")
    cause = _COPY.sub(lambda copy: str(unit.location(copy[0]) or "the source"), cause)
    mend = next((f"; {mend}" for pattern, mend in _MENDS.items() if re.search(pattern, cause)), "")
    return f"{unit.place(place) or unit.first_file()}{cause}{mend}"


def _unresolved(log: str, unit: Unit) -> list[tuple[str, str]]:
    implicit = _IMPLICIT.findall(log)
    return [
        (place, name)
        for place, name in implicit
        if re.search(r"\.|::|^\$", name) and name not in unit.escaped_names
    ]


def rejected_assertions(log: str, unit: Unit) -> list[Node]:
    """Those that have an error in them. Where a reader gives no column, those on its line."""
    errors = (*_SLANG_ERROR.findall(log), *_YOSYS_ERROR.findall(log), *_unresolved(log, unit))
    rejected: dict[int, Node] = {}
    for place, _ in errors:
        span = unit.span(place)
        if span is not None:
            end = span.start if re.search(r":\d+:\d+$", place) else unit.text.index("\n", span.start)
            touched = (
                each for each in unit.nodes(ASSERTIONS) if start_of(each) <= end and span.start < end_of(each)
            )
            rejected |= {start_of(each): each for each in touched}
    return [rejected[start] for start in sorted(rejected)]
