"""When a block runs: its clock and its asynchronous resets, as the source has them."""

from __future__ import annotations

from pyslang import ConstantValue, SVInt
from pyslang.ast import EdgeKind, ExpressionKind, ProceduralBlockKind, StatementKind, TimingControlKind

from yosys_scripts.coverage.constants import Constants
from yosys_scripts.coverage.parts import How, Level, Procedure, Visit
from yosys_scripts.source.elaboration import Symbol, as_integer, referenced, unconverted

_EDGES = (EdgeKind.PosEdge, EdgeKind.NegEdge, EdgeKind.BothEdges)
_NAMES = (ExpressionKind.NamedValue, ExpressionKind.HierarchicalValue)


def procedure_of(block: Symbol, constants: Constants) -> Procedure:
    if block.procedureKind in (ProceduralBlockKind.Initial, ProceduralBlockKind.Final):
        return Procedure(runs_once=True)
    if block.body.kind != StatementKind.Timed:
        return Procedure()
    timing = block.body.timing
    events = timing.events if timing.kind == TimingControlKind.EventList else [timing]
    signals = (each for each in events if each.kind == TimingControlKind.SignalEvent)
    return Procedure([_level(each, constants) for each in signals if each.edge in _EDGES])


def _level(event: Symbol, constants: Constants) -> Level | None:
    signal, select = unconverted(event.expr), ""
    if signal.kind == ExpressionKind.ElementSelect:
        signal, select = signal.value, f"[{as_integer(constants.value(signal.selector))}]"
    if signal.kind not in _NAMES or event.edge == EdgeKind.BothEdges or event.iffCondition is not None:
        return None
    return Level(signal.symbol, select, event.edge == EdgeKind.PosEdge)


def reset_tested(test: Symbol, visit: Visit, constants: Constants) -> Level | None:
    """The level at which a test holds, if it is a block's opening test of one of its edges."""
    procedure = visit.procedure
    outer: Visit | None = visit
    while outer and outer.how in (How.ALWAYS, How.BY_RESET):
        outer = outer.outer
    if outer or len(procedure.edges) < 2:
        return None
    named = referenced(test)
    for edge in procedure.edges:
        if edge and edge.signal in named and edge.signal.type.bitWidth == 1:
            answers = []
            for value in (0, 1):
                with constants.bound({edge.signal: ConstantValue(SVInt(1, value, False))}):
                    answers.append(constants.truth(test))
            if answers in ([False, True], [True, False]):
                procedure.resets += [edge] * (edge not in procedure.resets)
                return edge._replace(is_high=bool(answers[1]))
    return None
