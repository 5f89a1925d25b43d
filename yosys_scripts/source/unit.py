"""All of a design's files as one plain text with one syntax tree, and the way back to the user's lines."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from copy import copy
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from pyslang import Bag, LanguageVersion, SourceManager
from pyslang.parsing import LexerOptions, ParserOptions, PreprocessorOptions, Token, TokenKind
from pyslang.syntax import SyntaxKind, SyntaxTree

from yosys_scripts.source.expansion import Expansion, Origin
from yosys_scripts.source.syntax import (
    ALWAYS,
    ASSIGNMENTS,
    Kinds,
    Node,
    ancestor,
    assigned_names,
    end_of,
    find,
    is_blocking,
    start_of,
)
from yosys_scripts.source.trail import Piece, Trail
from yosys_scripts.symbols import Location

_POSITION = re.compile(r".*source(\d+)\.v:(\d+)(?:[.:](\d+)(?:-(\d+)\.(\d+))?)?")
"""How the readers cite a copy."""


class Span(NamedTuple):
    start: int
    end: int


class Unit:
    """The readers are given one copy for each file, `source0.v` and so on, cut from this text."""

    def __init__(
        self, parts: Sequence[Expansion], text: str | None = None, plain: bool | None = None
    ) -> None:
        self.parts = parts
        self.text = "".join(f"{line}\n" for part in parts for line in part.lines) if text is None else text
        self._origins = [origin for part in parts for origin in part.origins]
        self._first_lines = [0, *accumulate(len(part.lines) for part in parts)]
        self._line_starts = [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]
        self._plain = plain
        self._trail: Trail | None = None
        self._cited = self
        self._nodes: dict[Kinds, tuple[list[int], list[Node]]] = {}
        self._spans: dict[str, Span | None] = {}
        self._blocking: dict[str, set[str]] = {}

    def edited(self, pieces: Sequence[Piece]) -> Unit:
        """The pieces must keep each line where it is."""
        unit = Unit(self.parts, "".join(piece.text for piece in pieces), self.is_plain_verilog)
        unit._trail = Trail(pieces, self._trail)
        return unit

    def cited_as(self, mended: Unit) -> Unit:
        """This text, in which to look up the `src` of a reader that was given the `mended` one."""
        view = copy(self)
        view._spans, view._blocking, view._cited = {}, {}, mended
        return view

    def _as_written(self, offset: int, *, is_end: bool = False) -> tuple[int, bool]:
        trail = self._cited._trail
        return trail.back(offset, is_end=is_end) if trail and self._cited is not self else (offset, True)

    def is_ours(self, source: str) -> bool:
        """Whether a `src` points at something that an edit has put there."""
        span = self._cited._parse_span(source)
        return span is not None and not self._as_written(span.start)[1]

    @cached_property
    def tree(self) -> SyntaxTree:
        tree = _parse(self.text, plain=bool(self._plain))
        if self._plain is None and _errors(tree) and self.may_be_plain_verilog:
            older = _parse(self.text, plain=True)
            return older if _errors(older) < _errors(tree) else tree
        return tree

    @property
    def may_be_plain_verilog(self) -> bool:
        return any(part.file.path.suffix.lower() != ".sv" for part in self.parts)

    @cached_property
    def is_plain_verilog(self) -> bool:
        """Whether it uses words such as `bit` or `logic` as names."""
        return bool(self.tree.options.parserOptions.languageVersion == LanguageVersion.v1364_2005)

    def copies(self) -> list[str]:
        starts = [self._line_starts[line] for line in self._first_lines]
        return [self.text[start:end] for start, end in pairwise(starts)]

    def nodes(self, kinds: Kinds, within: Span | None = None) -> list[Node]:
        """In the order of the text."""
        starts, nodes = self._index(kinds)
        return nodes[bisect_left(starts, within.start) : bisect_left(starts, within.end)] if within else nodes

    def enclosing(self, span: Span | None, kinds: Kinds) -> Node | None:
        """The innermost node that holds the span."""
        starts, nodes = self._index(kinds)
        position = bisect_right(starts, span.start) if span else 0
        node = nodes[position - 1] if position else None
        while span and node is not None and end_of(node) < max(span.end, span.start + 1):
            node = ancestor(node, kinds)
        return node

    def around(self, source: str, kinds: Kinds) -> Node | None:
        """The innermost node in which a `src` starts."""
        span = self.span(source)
        return self.enclosing(span and Span(span.start, span.start), kinds)

    def exactly(self, span: Span | None, kinds: Kinds) -> Node | None:
        """The node that the span is, give or take a parenthesis."""
        node = self.enclosing(span and Span(span.start + 1, span.end - 1), kinds)
        if node is None or span is None:
            return None
        return node if abs(start_of(node) - span.start) + abs(end_of(node) - span.end) <= 4 else None

    def _index(self, kinds: Kinds) -> tuple[list[int], list[Node]]:
        if kinds not in self._nodes:
            nodes = find(self.tree.root, kinds)
            self._nodes[kinds] = list(map(start_of, nodes)), nodes
        return self._nodes[kinds]

    def code(self, node: Node) -> str:
        """A node's text, on one line and without comments."""
        tokens: list[Token] = []
        node.visit(lambda part: tokens.append(part) if isinstance(part, Token) else None)
        spaced = (" " * bool(token.trivia) + token.rawText for token in tokens)
        return "".join(spaced).lstrip() + " " * (bool(tokens) and tokens[-1].rawText.startswith("\\"))

    def origin(self, offset: int) -> Origin:
        return self._origins[min(bisect_right(self._line_starts, offset), len(self._origins)) - 1]

    def position(self, offset: int) -> tuple[tuple[int, int], bool]:
        """A line and column of the user's file, and whether no macro has moved that column."""
        start, origin = self.text.rfind("\n", 0, offset) + 1, self.origin(offset)
        ours = self.text[start : self.text.find("\n", offset)]
        theirs = origin.file.line(origin.line)
        shift = -1 if "`" in theirs else theirs.find(ours.strip())
        column = offset - start - (len(ours) - len(ours.lstrip())) + max(shift, 0) + 1
        return (origin.line, column), shift >= 0

    def part_of(self, node: Node) -> int:
        return bisect_right(self._first_lines, bisect_right(self._line_starts, start_of(node)) - 1) - 1

    def line(self, node: Node) -> Location:
        return self.origin(start_of(node)).location

    def span(self, source: str) -> Span | None:
        """The text that a reader's `src` attribute or message points at."""
        if source not in self._spans:
            span = self._cited._parse_span(source)
            if span is not None:
                start = self._as_written(span.start)[0]
                span = Span(start, max(start, self._as_written(span.end, is_end=span.end > span.start)[0]))
            self._spans[source] = span
        return self._spans[source]

    def _parse_span(self, source: str) -> Span | None:
        found = _POSITION.fullmatch(source.rpartition("|")[2])
        if not found or found[2] == "0" or not self._origins:
            return None
        part, line, column, last_line, last_column = (int(number or 0) for number in found.groups())
        start = self._offset(part, line, column)
        return Span(start, self._offset(part, last_line, last_column) if last_line else start)

    def _offset(self, part: int, line: int, column: int) -> int:
        line = min(self._first_lines[part] + line, self._first_lines[part + 1]) - 1
        return min(self._line_starts[line] + max(column - 1, 0), self._line_starts[line + 1] - 1)

    def location(self, source: str) -> Location | None:
        span = self.span(source)
        return self.origin(span.start).location if span else None

    def first_file(self) -> str:
        """`file: `, to open a message that has no line."""
        return f"{self.parts[0].file.shown}: " if self.parts else ""

    def place(self, source: str) -> str:
        """`file:line: `, to open a message with."""
        location = self.location(source)
        return f"{location}: " if location else ""

    def assigned_at_once(self, source: str) -> set[str]:
        """The names that are assigned with `=` in the block at `source`, or in a task that it may call."""
        if source not in self._blocking:
            block = self.around(source, ALWAYS)
            code = [block, *self.nodes((SyntaxKind.TaskDeclaration,))] if block is not None else []
            assignments = (each for node in code for each in find(node, ASSIGNMENTS))
            self._blocking[source] = assigned_names(filter(is_blocking, assignments))
        return self._blocking[source]

    @cached_property
    def has_delays(self) -> bool:
        """Whether an assignment is delayed, as in `q <= #1 d`."""
        return bool(self.nodes((SyntaxKind.TimingControlExpression,)))

    @cached_property
    def escaped_names(self) -> frozenset[str]:
        """The escaped identifiers, without their backslash. Yosys does not mark them."""
        tokens: list[Token] = []
        if "\\" in self.text:
            self.tree.root.visit(lookup_table={TokenKind.Identifier: tokens.append})
        return frozenset(token.valueText for token in tokens if token.rawText.startswith("\\"))


def _parse(text: str, *, plain: bool) -> SyntaxTree:
    options: list[Any] = [LexerOptions(), PreprocessorOptions(), ParserOptions()]
    for each in options if plain else ():
        each.languageVersion = LanguageVersion.v1364_2005
    manager = SourceManager()
    return SyntaxTree.fromBuffer(manager.assignText(text), manager, Bag(options))


def _errors(tree: SyntaxTree) -> int:
    return sum(diagnostic.isError() for diagnostic in tree.diagnostics)
