"""Wildcard labels. After an arm's first label, Yosys sees the wildcards only of a plain number."""

from __future__ import annotations

from collections import defaultdict

from pyslang import LiteralBase, SVInt
from pyslang.ast import CaseStatementCondition, StatementKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.design import DesignError
from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.elaboration import Elaboration, unconverted
from yosys_scripts.source.syntax import Node, start_of

_WILD = (CaseStatementCondition.WildcardJustZ, CaseStatementCondition.WildcardXOrZ)


def mend_labels(editor: Editor, design: Elaboration) -> None:
    """A parameter or a concatenation that has wildcards is spelled out."""
    nodes: dict[int, Node] = {}
    spellings: defaultdict[int, set[str]] = defaultdict(set)
    for case in (case for case in design.everywhere(StatementKind.Case) if case.condition in _WILD):
        for label in (label for item in case.items for label in item.expressions[1:]):
            node, constant = unconverted(label).syntax, design.constant(label)
            value = constant.value if constant else None
            if isinstance(value, SVInt) and node is not None and node.kind != Kind.IntegerVectorExpression:
                value.setSigned(False)
                digits = value.toString(LiteralBase.Binary, False).rjust(value.bitWidth, "0")
                spellings[start_of(node)].add(f"{value.bitWidth}'{'s' * label.type.isSigned}b{digits}")
                nodes |= {start_of(node): node} if value.hasUnknown else {}
    for start, node in nodes.items():
        if len(spellings[start]) > 1:
            raise DesignError(
                f"{design.unit.line(node)}: Yosys's own reader misses the wildcards of this label; "
                "give it an arm of its own"
            )
        editor.replace(node, *spellings[start])
