"""Blocks that wait. Hardware waits once, at the head of a block, and slang would drop any other wait."""

from __future__ import annotations

from pyslang.ast import ExpressionKind, ProceduralBlockKind, StatementKind, SymbolKind, TimingControlKind
from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.design import DesignError, listed
from yosys_scripts.mends.editor import Editor
from yosys_scripts.source.elaboration import Elaboration, Symbol, below, with_callees, written
from yosys_scripts.source.syntax import start_of

_DELAYS = (TimingControlKind.Delay, TimingControlKind.Delay3)
_WAITS = (StatementKind.Wait, StatementKind.ForeverLoop, StatementKind.WaitOrder)


def mend_timing(editor: Editor, design: Elaboration) -> None:
    """A block that only prints is taken out. Any other that cannot be hardware is refused."""
    done: set[int] = set()
    for _, block in design.members(SymbolKind.ProceduralBlock):
        head = _head(block)
        waits = [wait for part in with_callees(block) for wait in _waits(part) if wait is not head]
        endless = (
            block.procedureKind == ProceduralBlockKind.Always
            and head is None
            and bool(below(block, StatementKind.Timed))
        )
        if (waits or endless) and any(map(written, with_callees(block))):
            raise _refusal(design, waits[0] if waits else block)
        if start_of(block.syntax) in done:
            continue
        done.add(start_of(block.syntax))
        if waits or endless:
            editor.remove(block.syntax)
        elif head is not None and block.syntax.statement.kind != Kind.TimingControlStatement:
            editor.wrap(block.syntax.statement, f"{design.unit.code(head.syntax.timingControl)} ")
            editor.replace(head.syntax.timingControl, "")


def _head(block: Symbol) -> Symbol | None:
    """The event control with which an `always` block begins, even after `begin`."""
    if block.procedureKind not in (ProceduralBlockKind.Always, ProceduralBlockKind.AlwaysFF):
        return None
    first = block.body
    while first.kind == StatementKind.Block or (first.kind == StatementKind.List and first.list):
        first = first.body if first.kind == StatementKind.Block else first.list[0]
    return first if first.kind == StatementKind.Timed and first.timing.kind not in _DELAYS else None


def _waits(code: Symbol) -> list[Symbol]:
    waits = [timed for timed in below(code, StatementKind.Timed) if timed.timing.kind not in _DELAYS]
    for assignment in below(code, ExpressionKind.Assignment):
        if assignment.timingControl is not None and assignment.timingControl.kind not in _DELAYS:
            waits.append(assignment)
    for wait in below(code, *_WAITS):
        if wait.kind != StatementKind.ForeverLoop or below(wait, StatementKind.Timed):
            waits.append(wait)
    return waits


def _refusal(design: Elaboration, wait: Symbol) -> DesignError:
    place, top = design.unit.line(wait.syntax), design.top
    assert top is not None
    if not top.body.portList:
        below_top = [
            each.definition.name for prefix, each in design.members(SymbolKind.Instance) if not prefix
        ]
        mend = (
            f"choose --top {listed(dict.fromkeys(below_top))}" if below_top else "give the design's own files"
        )
        return DesignError(
            f"{place}: the top {top.name} is a testbench: it has no ports, "
            f"and it waits for time or events; {mend}"
        )
    return DesignError(
        f"{place}: this block waits for time or an event as it runs, which hardware cannot; "
        "write it with one event control at its head, or leave its module out with --black-box"
    )
