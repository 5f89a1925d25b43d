"""Take out what lies in or behind a black box. Each omission only adds behaviours."""

from __future__ import annotations

from collections.abc import Collection

from pyslang.ast import ExpressionKind, StatementKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.elaboration import Elaboration, Symbol, below, with_callees, written
from yosys_scripts.source.modules import instantiations, missing_modules, module_name
from yosys_scripts.source.syntax import MODULES, Node, ancestor, start_of


def omit_filling_loops(editor: Editor, design: Elaboration, memories: set[Symbol]) -> None:
    """Yosys could take hours to unroll a loop that only fills a memory that is left out."""
    loops: dict[int, Node] = {}
    needed: set[int] = set()
    for loop in design.everywhere(StatementKind.ForLoop) if memories else ():
        assigned = {variable for part in with_callees(loop.body) for variable in written(part)}
        steps = (step for inner in below(loop.body, StatementKind.ForLoop) for step in inner.steps)
        assigned -= {variable for step in steps for variable in written(step)}
        loops[start_of(loop.syntax)] = loop.syntax
        # What `=` has written outside an `initial` block may be read again within the same step.
        at_once = any(
            not each.isNonBlocking
            for each in below(loop.body, ExpressionKind.Assignment)
            if memories.intersection(written(each))
        )
        matters = at_once and ancestor(loop.syntax, (Kind.InitialBlock,)) is None
        if (
            matters
            or not assigned
            or not assigned <= memories
            or below(loop, StatementKind.ImmediateAssertion)
        ):
            needed.add(start_of(loop.syntax))  # in this instance, at least
    for start in loops.keys() - needed:
        editor.remove(loops[start])


def omit_unknown_instances(editor: Editor, black_boxes: Collection[str]) -> list[str]:
    """slang takes no instance of a module that it has not seen, even within a black box.

    Without the instance, its outputs are undriven. Returns the black boxes that have gone in this way.
    """
    missing, gone = missing_modules(editor.unit), []
    for name, node in instantiations(editor.unit):
        owner = ancestor(node, MODULES)
        if name in missing and (name in black_boxes or (owner and module_name(owner) in black_boxes)):
            editor.remove(node)
            gone += [name] * (name in black_boxes)
    return sorted(set(gone))
