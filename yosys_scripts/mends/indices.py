"""Give each index its own width, sign and range.

The readers work an index out at the width of an array's address, or drop its sign. So `a[i]` becomes
`a[$signed(i) + 0]`, or `a[$signed({1'b0, i}) + 0]` if it has no sign: the same number, in 32 bits or more.
"""

from __future__ import annotations

from collections import defaultdict

from pyslang.ast import ExpressionKind, RangeSelectionKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.elaboration import Elaboration, Symbol, referenced, unconverted
from yosys_scripts.source.syntax import Node, end_of, start_of

_SELECTS = (ExpressionKind.ElementSelect, ExpressionKind.RangeSelect)
_PLAIN = (ExpressionKind.NamedValue, *_SELECTS)
_FAR_AWAY = 2**24
"""Beyond any array that is accepted."""


def mend_indices(editor: Editor, design: Elaboration, *, slang: bool) -> None:
    """An index whose sign differs between instances is left as it is."""
    unsigned = set() if slang else _mend_writes_within_words(editor, design)
    nodes: dict[tuple[int, int], Node] = {}
    uses: defaultdict[tuple[int, int], list[tuple[Symbol, bool]]] = defaultdict(list)
    for select in design.everywhere(*_SELECTS):
        index = _index(select)
        if index is not None and _is_at_risk(select, index) and not design.constant(index):
            place = start_of(index.syntax), end_of(index.syntax)
            nodes[place] = index.syntax
            uses[place].append((select.value, index.type.isSigned))
    for place, node in nodes.items():
        signs = {signed for _, signed in uses[place]}
        if len(signs) > 1:
            continue
        before, after = ("$signed(", ") + 0") if True in signs else ("$signed({1'b0, ", "}) + 0")
        rows = {
            (row.type.fixedRange.lower, row.type.fixedRange.upper) for row, _ in uses[place] if _is_row(row)
        }
        if len(rows) == 1 and not slang:  # Yosys lays the rows end to end, so an index would reach the next
            (low, high), value = rows.pop(), f"{before}{design.unit.code(node)}{after}"
            editor.wrap(node, f"{value} < {low} || {value} > {high} ? {_FAR_AWAY} : ")
        if place[0] in unsigned:
            editor.wrap(node, "{", "}")
        editor.wrap(node, before, after)


def _mend_writes_within_words(editor: Editor, design: Elaboration) -> set[int]:
    """Yosys writes part of a memory's word only if it counts down to 0 or more, and by an unsigned index.

    Other memories are made registers. Returns where the indices start that must be unsigned.
    """
    unsigned, declarations = set(), {}
    for target in (assignment.left for assignment in design.everywhere(ExpressionKind.Assignment)):
        if target.kind not in _SELECTS or not _is_element(target.value) or not target.value.type.isIntegral:
            continue
        ends, declarator = target.value.type.fixedRange, referenced(target)[0].syntax
        if ends.left >= ends.right >= 0:
            unsigned.update([start_of(index.syntax)] if (index := _index(target)) is not None else [])
        elif declarator is not None and declarator.parent.kind == Kind.DataDeclaration:
            declarations[start_of(declarator.parent)] = declarator.parent
    for declaration in declarations.values():
        editor.wrap(declaration, "(* mem2reg *) ")
    return unsigned


def _is_element(value: Symbol) -> bool:
    return bool(value.kind == ExpressionKind.ElementSelect and value.value.type.isUnpackedArray)


def _is_row(value: Symbol) -> bool:
    """Whether it is an array within an array, packed or not."""
    packed = value.kind == ExpressionKind.ElementSelect and value.value.type.isPackedArray
    return bool(packed or (_is_element(value) and value.type.isUnpackedArray))


def _index(select: Symbol) -> Symbol | None:
    if select.kind == ExpressionKind.RangeSelect and select.selectionKind == RangeSelectionKind.Simple:
        return None
    index = unconverted(select.selector if select.kind == ExpressionKind.ElementSelect else select.left)
    return None if index.syntax is None else index


def _is_at_risk(select: Symbol, index: Symbol) -> bool:
    """A plain unsigned index into a vector `[n:0]` is read rightly as it stands."""
    selected = select.value.type
    if not selected.hasFixedRange or not index.type.isIntegral:
        return False
    ordinary = selected.isSimpleBitVector and selected.fixedRange.right == 0 <= selected.fixedRange.left
    downwards = (
        select.kind == ExpressionKind.RangeSelect and select.selectionKind == RangeSelectionKind.IndexedDown
    )
    plain = index.kind in _PLAIN and not index.type.isSigned
    return not (ordinary and plain) or downwards or _is_row(select.value)
