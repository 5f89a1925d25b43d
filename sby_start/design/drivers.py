"""Where the top module's text drives its outputs. This only picks lines to cite, and no proof rests on it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from yosys_scripts.symbols import Location, Symbols

_TARGET = re.compile(r"([\w$]+)\s*(?:\[[^\]]*\]\s*)*<?=(?!=)|\.\w+\s*\(\s*([\w$]+)")
_MOST_LINES = 3


def targets(code: str) -> set[str]:
    """The names that some Verilog assigns, or connects to an instance."""
    return {assigned or connected for assigned, connected in _TARGET.findall(code)}


def driving_lines(symbols: Symbols, texts: Mapping[str, Sequence[str]]) -> dict[str, list[Location]]:
    """For each output, its first few assignments, and then its declaration."""
    names = {port.name for port in symbols.outputs}
    assigned = defaultdict(list)
    declared: dict[str, Location] = {}
    for location, code in _module_lines(symbols.top, texts):
        for name in names & targets(code):
            assigned[name].append(location)
        for name in names.intersection(re.findall(r"[\w$]+", code)):
            declared.setdefault(name, location)
    return {name: [*assigned[name][:_MOST_LINES], first] for name, first in declared.items()}


def _module_lines(module: str, texts: Mapping[str, Sequence[str]]) -> Iterator[tuple[Location, str]]:
    heading = re.compile(rf"\bmodule\s+{re.escape(module)}\b")
    for file, lines in texts.items():
        inside = False
        for number, line in enumerate(lines, 1):
            code = line.partition("//")[0]
            inside = inside or bool(heading.search(code))
            if inside:
                yield Location(file, number), code
                inside = "endmodule" not in code
