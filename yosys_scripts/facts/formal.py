"""Which registers exist only under `ifdef FORMAL`. A simulator does not see them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from yosys_scripts.facts.registers import Variable
from yosys_scripts.reading.sources import Sources
from yosys_scripts.reading.text import SourceFile, Span

_DIRECTIVE = re.compile(r"`(ifdef|ifndef|elsif|else|endif)\b(?:(?<=f)[ \t]+(\w+))?")
_INSTANCE_NAME = re.compile(r"(?:\w\s+|\)\s*)(\w+)\s*(?:\[[^\]]*\]\s*)?\(")


def formal_only(variables: Sequence[Variable], sources: Sources) -> set[str]:
    """Those that are declared in such a part, or below an instance that is."""
    parts = [part for file in sources.files.values() for part in _formal_parts(file)]
    lines = [(part.location, part.file.location(part.end)) for part in parts]
    instances = {name for part in parts for name in _INSTANCE_NAME.findall(part.code)}
    return {
        variable.name
        for variable in variables
        if (variable.source and any(first <= variable.source <= last for first, last in lines))
        or any(scope.partition("[")[0] in instances for scope in variable.name.split(".")[:-1])
    }


def _formal_parts(file: SourceFile) -> Iterator[Span]:
    """The arms that run only if FORMAL is defined."""
    open_arms: list[tuple[int | None, bool]] = []  # where a formal arm began, and whether `else` would be one
    for found in _DIRECTIVE.finditer(file.code):
        keyword, formal = found[1], found[2] == "FORMAL"
        start, otherwise = open_arms.pop() if open_arms and not keyword.startswith("if") else (None, False)
        if start is not None:
            yield Span(file, start, found.start())
        if keyword != "endif":
            inside = otherwise or (formal and keyword != "ifndef")
            open_arms.append((found.end() if inside else None, otherwise or (formal and keyword == "ifndef")))
