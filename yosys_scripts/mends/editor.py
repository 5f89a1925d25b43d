"""Collect edits to a unit's text by syntax node, and apply them at once."""

from __future__ import annotations

from typing import NamedTuple

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.source.syntax import MODULES, OURS, SUBROUTINES, Node, ancestor, end_of, start_of
from yosys_scripts.source.trail import Piece
from yosys_scripts.source.unit import Unit


class _Edit(NamedTuple):
    start: int
    end: int
    before: str
    after: str
    keeps: bool


class Editor:
    """Of two edits to one node, the earlier goes outside. An edit within a replaced node is dropped."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._edits: list[_Edit] = []
        self._names = unit.text.count(OURS)

    def wrap(self, node: Node, before: str, after: str = "", last: Node | None = None) -> None:
        """With `last`, the edit runs from one node to the other."""
        self._edits.append(
            _Edit(start_of(node), end_of(last or node), before, f" {after}" if after else "", True)
        )

    def replace(self, node: Node, text: str) -> None:
        self.replace_between(start_of(node), end_of(node), text)

    def replace_between(self, start: int, end: int, text: str) -> None:
        self._edits.append(_Edit(start, end, text, "", False))

    def remove(self, node: Node) -> None:
        """A statement or a module's item leaves a `;`, since it may be the body of an `if` or a loop."""
        member = node.parent.kind in (Kind.ConcurrentAssertionMember, Kind.ImmediateAssertionMember)
        node = node.parent if member else node
        listed = node.parent.kind in (*MODULES, Kind.GenerateBlock, Kind.GenerateRegion, Kind.CompilationUnit)
        self.replace(node, "" if listed or node.parent.kind == Kind.PackageDeclaration else ";")

    def declare(self, user: Node, kind: str, name: str | None = None) -> str:
        """A new variable or net in the subroutine or module around `user`. Returns its name."""
        self._names += 1
        name = name or f"{OURS}{self._names}"
        scope = ancestor(user, MODULES if kind.startswith("wire") else (*MODULES, *SUBROUTINES))
        if scope is not None:
            end = (scope.header.semi if scope.kind in MODULES else scope.semi).range.end.offset
            self.replace_between(end, end, f" {kind} {name};")
        return name

    def apply(self) -> Unit:
        text, position = self.unit.text, 0
        pieces: list[Piece] = []
        around: list[_Edit] = []
        last = _Edit(len(text), len(text), "", "", True)
        for edit in [
            *sorted(self._edits, key=lambda e: (e.start, e.end > e.start, -e.end, not e.keeps)),
            last,
        ]:
            if edit.start < position:
                continue
            while around and around[-1].end <= edit.start:
                closed = around.pop()
                pieces += (
                    Piece(text[position : closed.end], position, True),
                    Piece(closed.after, closed.end, False),
                )
                position = closed.end
            pieces += (
                Piece(text[position : edit.start], position, True),
                Piece(edit.before, edit.start, False),
            )
            position = edit.start
            if edit.keeps:
                around.append(edit)
            else:
                pieces.append(Piece(" " + "\n" * text.count("\n", edit.start, edit.end), edit.end, False))
                position = edit.end
        return self.unit.edited([piece for piece in pieces if piece.text])
