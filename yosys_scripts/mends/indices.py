"""Give each index its own width and sign.

The readers work an index out at the width of an array's address, or drop its sign. So `a[i]` becomes
`a[$signed(i) + 0]`, or `a[$signed({1'b0, i}) + 0]` if it has no sign: the same number, in 32 bits or more.
"""

from __future__ import annotations

from collections import defaultdict

from pyslang.ast import ExpressionKind, RangeSelectionKind

from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.elaboration import Elaboration, Symbol, unconverted
from yosys_scripts.source.syntax import Node, end_of, start_of

_PLAIN = (ExpressionKind.NamedValue, ExpressionKind.ElementSelect, ExpressionKind.RangeSelect)


def mend_indices(editor: Editor, design: Elaboration) -> None:
    nodes: dict[tuple[int, int], Node] = {}
    signs: defaultdict[tuple[int, int], set[bool]] = defaultdict(set)
    for select in design.everywhere(ExpressionKind.ElementSelect, ExpressionKind.RangeSelect):
        index = _index(select)
        if (
            index is not None
            and index.syntax is not None
            and _is_at_risk(select, index)
            and not design.constant(index)
        ):
            place = start_of(index.syntax), end_of(index.syntax)
            nodes[place] = index.syntax
            signs[place].add(index.type.isSigned)
    for place, node in nodes.items():
        if signs[place] == {True}:
            editor.wrap(node, "$signed(", ") + 0")
        elif signs[place] == {False}:
            editor.wrap(node, "$signed({1'b0, ", "}) + 0")


def _index(select: Symbol) -> Symbol | None:
    if select.kind == ExpressionKind.ElementSelect:
        return unconverted(select.selector)
    return unconverted(select.left) if select.selectionKind != RangeSelectionKind.Simple else None


def _is_at_risk(select: Symbol, index: Symbol) -> bool:
    """A plain unsigned index into a vector `[n:0]` is read rightly as it stands."""
    selected = select.value.type
    if not selected.hasFixedRange or not index.type.isIntegral:
        return False
    ordinary = selected.isSimpleBitVector and selected.fixedRange.right == 0 <= selected.fixedRange.left
    upwards = (
        select.kind == ExpressionKind.ElementSelect or select.selectionKind == RangeSelectionKind.IndexedUp
    )
    return not (ordinary and upwards and index.kind in _PLAIN and not index.type.isSigned)
