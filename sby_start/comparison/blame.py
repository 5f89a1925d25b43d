"""The changed lines that matter to a difference: those that the signals which parted are computed from.

It goes by names alone, whatever their module, so it may list a line too many.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from pyslang import SourceManager
from pyslang.syntax import SyntaxKind as Kind
from pyslang.syntax import SyntaxTree

from sby_start.comparison.changes import Texts, hunks
from yosys_scripts.source import syntax
from yosys_scripts.source.syntax import Node
from yosys_scripts.symbols import Location

_CONDITIONS = {
    Kind.ConditionalStatement: "predicate",
    Kind.CaseStatement: "expr",
    Kind.StandardCaseItem: "expressions",
    Kind.TimingControlStatement: "timingControl",
    Kind.ForLoopStatement: "stopExpr",
    Kind.IfGenerate: "condition",
    Kind.LoopGenerate: "stopExpr",
}
"""The part of each construct that decides whether what is in it runs."""
_CONNECTIONS = (Kind.NamedPortConnection, Kind.NamedParamAssignment)
_DEFINE = re.compile(r"`define[ \t]+(\w+)(.*?)(//.*)?$", re.MULTILINE)
_DIRECTIVE = re.compile(
    r"`((ifn?def|elsif|undef)[ \t]+\w+|(else|endif|resetall)\b|(include|timescale|default_).*)"
)


class _Definition(NamedTuple):
    """One place that has a say in some names."""

    names: list[str]
    reads: list[str]
    lines: list[Location]


def lines_to_blame(
    ours: Texts, theirs: Texts, parted: Sequence[str], agreed: Collection[str]
) -> list[Location]:
    """Our lines, the nearest to the `parted` signals first. If none is found to matter, all that changed.

    The search stops at the registers that `agreed`, since nothing behind those can have been the cause.
    """
    changed = list(hunks(ours, theirs))
    starts = list(map(_own_name, parted))
    stops = set(map(_own_name, agreed)).difference(starts)
    here, there = _distances(ours, starts, stops), _distances(theirs, starts, stops)
    every: list[Location] = []
    blamed: dict[Location, int] = {}
    for hunk in changed:
        shown = hunk.ours or ([hunk.anchor] if hunk.anchor else [])
        every += shown
        own = {line: here[line] for line in hunk.ours if line in here}
        deleted = [there[line] for line in hunk.theirs if line in there]
        blamed |= own or (dict.fromkeys(shown[:1], min(deleted)) if deleted else {})
    return sorted(blamed, key=blamed.__getitem__) or every


def _own_name(path: str) -> str:
    """`data` for `u_fifo.data[2]`."""
    return path.rpartition(".")[2].partition("[")[0]


def _distances(texts: Texts, starts: Sequence[str], stops: Collection[str]) -> dict[Location, int]:
    """The lines that the starts depend on, each with the number of names in between."""
    definitions = defaultdict(list)
    for file, text in texts.items():
        for definition in _definitions(file, text):
            for name in definition.names:
                definitions[name].append(definition)
    distances: dict[Location, int] = {}
    queue, seen = [(name, 0) for name in starts], {*starts, *stops}
    for name, distance in queue:
        for definition in definitions[name]:
            for line in definition.lines:
                distances.setdefault(line, distance)
            queue += [(other, distance + 1) for other in definition.reads if other not in seen]
            seen.update(definition.reads)
    return distances


def _without_directives(text: str) -> str:
    """ASCII with the same lines, in which a macro is a parameter and both arms of an `ifdef` are code."""
    text = _DEFINE.sub(r"localparam \1 = \2;", text.encode("ascii", "replace").decode())
    return _DIRECTIVE.sub("", text).replace("`", " ")


def _definitions(file: str, text: str) -> Iterator[_Definition]:
    text = _without_directives(text)
    line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]

    def made_of(names: list[str], parts: Sequence[Node]) -> _Definition:
        lines = []
        for part in parts:
            first, last = (bisect_right(line_starts, at(part)) for at in (syntax.start_of, syntax.end_of))
            lines += [Location(file, line) for line in range(first, last + 1)]
        return _Definition(names, [name for part in parts for name in syntax.names_in(part)], lines)

    sources = SourceManager()
    tree = SyntaxTree.fromText(text, sources)
    for node in syntax.find(tree.root, (*syntax.ASSIGNMENTS, *_CONNECTIONS, Kind.Declarator)):
        if node.kind == Kind.Declarator:
            declared = getattr(node.parent, "type", None) or getattr(node.parent, "header", None)
            types = [declared] if declared is not None and str(declared).strip() else []
            yield made_of([node.name.valueText], [node, *types])
        elif node.kind in _CONNECTIONS:  # A port may carry its value either way.
            names = [node.name.valueText, *syntax.names_in(node)]
            yield made_of(names, [node])._replace(reads=names)
        else:
            names = [target.identifier.valueText for target in syntax.targets(node)]
            yield made_of(names, [node, *_conditions(node)])


def _conditions(node: Node) -> Iterator[Node]:
    for above in syntax.ancestors(node):
        part = getattr(above, _CONDITIONS[above.kind]) if above.kind in _CONDITIONS else None
        if part is not None:
            yield from syntax.items(part) if above.kind == Kind.StandardCaseItem else [part]
