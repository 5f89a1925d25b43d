"""What only a simulator can do: its tasks are passed over, and its unpredictable values are made free."""

from __future__ import annotations

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.syntax import Node, ancestor, ancestors, system_call

_TASKS = (
    *("$display", "$write", "$strobe", "$monitor", "$fdisplay", "$fwrite", "$fstrobe", "$fmonitor"),
    *("$finish", "$stop", "$fclose", "$fflush", "$dump", "$timeformat", "$printtimescale", "$assert"),
    *("$info", "$warning", "$error", "$fatal"),
)
"""By how their names begin."""
_UNPREDICTABLE = {
    "$random": "$signed({})",
    "$urandom": "$unsigned({})",
    "$urandom_range": "$unsigned({})",
    "$test$plusargs": "$signed({})",
    "$stime": "$unsigned({})",
    "$time": "{{{0}, {0}}}",
}
"""Each in terms of 32 free bits."""
_ASSIGNED = (Kind.AssignmentExpression, Kind.NonblockingAssignmentExpression, Kind.EqualsValueClause)


def mend_simulation(editor: Editor) -> None:
    for head in editor.unit.nodes((Kind.SystemName,)):
        name, (call, arguments) = head.systemIdentifier.valueText, system_call(head)
        if call.parent.kind == Kind.ExpressionStatement and name.startswith(_TASKS):
            editor.remove(call.parent)
        elif name == "$fopen":
            editor.replace(call, "0")
        elif name in _UNPREDICTABLE:
            editor.replace(call, _UNPREDICTABLE[name].format(_free(editor, call)))
            statement = ancestor(
                call, (Kind.ExpressionStatement, Kind.ConditionalStatement, Kind.CaseStatement)
            )
            if name in ("$random", "$urandom") and arguments and statement is not None:
                editor.wrap(
                    statement, f"begin {editor.unit.code(arguments[0])} = {_free(editor, call)}; ", "end"
                )
    _free_pulled_nets(editor)
    _extend_unsized_unknowns(editor)


def _free(editor: Editor, call: Node) -> str:
    """The readers fold an X away, and take it for 0 in an index. Mixed with an undriven net, they cannot."""
    if ancestor(call, (Kind.InitialBlock, Kind.DataDeclaration)) is not None:
        return "32'bx"  # initial values are worked out apart
    return f"32'bx ^ {editor.declare(call, 'wire [31:0]')}"


def _free_pulled_nets(editor: Editor) -> None:
    """An undriven net is free, which includes the value that it is pulled to."""
    for node in editor.unit.nodes((Kind.NetDeclaration, Kind.NetPortHeader)):
        if node.netType.valueText in ("tri0", "tri1"):
            editor.replace_between(node.netType.range.start.offset, node.netType.range.end.offset, "wire")
    for gate in editor.unit.nodes((Kind.PrimitiveInstantiation,)):
        if gate.type.valueText in ("pullup", "pulldown"):
            editor.remove(gate)


def _extend_unsized_unknowns(editor: Editor) -> None:
    """slang extends `'bx` to 32 bits, and from there with zeros."""
    passed_on = (Kind.ConditionalExpression, Kind.ParenthesizedExpression, Kind.TimingControlExpression)
    for literal in editor.unit.nodes((Kind.IntegerVectorExpression,)):
        if not literal.size.rawText and literal.value.rawText.lower() in ("x", "z"):
            user = next(above for above in ancestors(literal) if above.kind not in passed_on)
            if user.kind in _ASSIGNED:
                editor.replace(literal, "'x")
