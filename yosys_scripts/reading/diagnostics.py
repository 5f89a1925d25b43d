"""Turn the logs of Yosys and slang into messages for the designer."""

from __future__ import annotations

import re

from yosys_scripts.reading.sources import Sources
from yosys_scripts.symbols import Location

_YOSYS_ERROR = re.compile(r"^(?:(.*?:\d+)[-.\d]*: )?ERROR: ?(.*)", re.MULTILINE)
_SLANG_ERROR = re.compile(r"^(?:(.*?:\d+):\d+: )?(?:fatal )?error: (.*)", re.MULTILINE)
_IMPLICIT = re.compile(
    r"^(.*?:\d+)[-.\d]*: Warning: Identifier `\\(.*)' is implicitly declared", re.MULTILINE
)
_MENDS = {
    r"include file|No such file": "add its folder with -I",
    r"undefined macro|unknown macro": "define it with -D, or put the file that defines it first",
    r"unknown module|not part of the design": "add its file, or leave it out with --black-box",
    r"unknown (class or )?package": "add the package's file",
    r"[Rr]e-?definition of module|duplicate definition": "give each module once",
}


def first_error(log: str, sources: Sources) -> str:
    """The first error of a failed run, as `file:line: cause; mend`."""
    found = _SLANG_ERROR.search(log) or _YOSYS_ERROR.search(log)
    if found is None:
        return "Yosys failed: " + sources.restore_names(log.strip().rpartition("\n")[2])
    place = f"{found[1]}: " if found[1] else ""
    cause = re.sub(r"`\\?([^`']*)'", r"'\1'", found[2]).rstrip(".!")
    mend = next((f"; {mend}" for pattern, mend in _MENDS.items() if re.search(pattern, cause)), "")
    return sources.restore_names(place + cause) + mend


def error_lines(log: str, sources: Sources) -> set[Location]:
    """Where slang has found errors."""
    places = (place for place, _ in (*_SLANG_ERROR.findall(log), *_YOSYS_ERROR.findall(log)))
    return set(filter(None, map(sources.location, places)))


def unresolved_reference(log: str, sources: Sources) -> str | None:
    """Yosys takes a hierarchical or package name that it cannot resolve for a new wire of one bit."""
    for place, name in _IMPLICIT.findall(log):
        if re.search(r"\.|::|^\$", name) and name not in sources.escaped_names:
            return sources.restore_names(f"{place}: Yosys's own reader cannot resolve {name}")
    return None
