"""When each arm and block runs: a literal that may say so too often, and one that may say so too seldom."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from yosys_scripts.coverage.copies import Copies
from yosys_scripts.coverage.moments import Moments
from yosys_scripts.coverage.nets import Nets
from yosys_scripts.coverage.parts import How, Level, Part, Procedure, Visit
from yosys_scripts.model.graph import FALSE, TRUE, Graph

_JUMPS = "it ends in a jump, past the place where Verilator counts it"
_AT_TIME_ZERO = "it runs at time zero, which the model does not follow arm by arm"
_FOLDED = "the model does not have its condition in every loop round and call"


class _Timing(NamedTuple):
    may: int
    does: int
    is_running: int
    """True only if the clock ticks with no asynchronous reset asserted."""
    view: Callable[[int], int]


class Conditions:
    def __init__(self, graph: Graph, copies: Copies, moments: Moments, nets: Nets) -> None:
        self._graph = graph
        self._moments = moments
        self._nets = nets
        self._found = cache(copies.of)
        self._timing = cache(self._find_timing)
        self._may = cache(self._find_may)
        self._does = cache(self._find_does)
        self._any_copy = cache(lambda part: graph.any(self._found(part).taken))
        self._by_logic = cache(self._find_by_logic)

    def may(self, part: Part) -> int:
        return self._graph.any(dict.fromkeys(map(self._may, part.visits)))

    def does(self, part: Part) -> int:
        if part.jumps:
            return FALSE
        ways = [*map(self._does, part.visits), self._by_logic(part)]
        inside: defaultdict[Part, set[Visit]] = defaultdict(set)
        for visit in part.visits:
            while visit.how is How.ALWAYS and visit.outer:
                visit = visit.outer
            if visit.how is How.BY_LOGIC and visit.part:
                inside[visit.part].add(visit)
        for outer, visits in inside.items():  # It runs in whichever copy of that arm is taken.
            if visits.issuperset(outer.visits):
                ways.append(self._by_logic(outer))
        return self._graph.any(dict.fromkeys(ways))

    def doubt(self, part: Part) -> str:
        if part.jumps:
            return _JUMPS
        for first in part.visits:
            visit: Visit | None = first
            while visit:
                if visit.how is How.BY_LOGIC and visit.procedure.runs_once:
                    return _AT_TIME_ZERO
                if visit.how is How.PERHAPS or (visit.how is How.BY_LOGIC and not self._is_whole(visit)):
                    return _FOLDED
                visit = visit.outer
        return ""

    def _is_whole(self, visit: Visit) -> bool:
        return (
            visit.part is not None and self._found(visit.part).is_complete and not visit.procedure.runs_once
        )

    def _find_may(self, visit: Visit) -> int:
        timing = self._timing(visit.procedure)
        if visit.outer is None:
            return timing.may
        own = TRUE
        if visit.level and (level := self._level(visit.level)) is not None:
            own = self._moments.at_an_edge(level)
        elif visit.how is How.BY_LOGIC and visit.part and self._is_whole(visit):
            own = timing.view(self._any_copy(visit.part))
        return self._graph.both(self._may(visit.outer), own)

    def _find_does(self, visit: Visit) -> int:
        """True only if this very copy runs. Copies cannot be told apart, so all of them must."""
        if visit.outer is None:
            return self._timing(visit.procedure).does
        own = TRUE if visit.how is How.ALWAYS else FALSE
        if visit.level:
            own = self._level(visit.level) or FALSE
        elif visit.how is How.BY_LOGIC and visit.part and self._is_whole(visit):
            deciding = self._found(visit.part).deciding
            own = self._sampled(self._graph.all(deciding), [visit]) if deciding else FALSE
        return self._graph.both(self._does(visit.outer), own)

    def _find_by_logic(self, part: Part) -> int:
        """True only if some copy runs."""
        graph, visits = self._graph, part.visits
        if part.choice is None or not visits or any(visit.procedure.runs_once for visit in visits):
            return FALSE
        found = self._found(part)
        if part.form.startswith("cond") or any(visit.is_guarded for visit in visits):
            is_all_open = all(visit.how is How.BY_LOGIC for visit in visits)
            if not (found.deciding and is_all_open and len(visits) == part.choice.open):
                return FALSE
            around = [self._does(visit.outer) for visit in visits if visit.outer]
            return graph.all([*around, self._sampled(graph.any(found.deciding), visits)])
        running = dict.fromkeys(self._timing(visit.procedure).is_running for visit in visits)
        return graph.all([*running, self._sampled(self._any_copy(part), visits)])

    def _sampled(self, literal: int, visits: list[Visit]) -> int:
        is_clocked = any(visit.procedure.edges for visit in visits)
        return self._moments.as_sampled(literal) if is_clocked else literal

    def _level(self, level: Level) -> int | None:
        net = self._nets.bit(level.signal, level.select)
        return None if net is None else net ^ (not level.is_high)

    def _find_timing(self, procedure: Procedure) -> _Timing:
        graph, moments = self._graph, self._moments
        if not procedure.edges:
            return _Timing(TRUE, TRUE, TRUE, moments.at_any_time)
        clocks = [edge for edge in procedure.edges if edge not in procedure.resets]
        clock = self._level(clocks[0]) if len(clocks) == 1 and clocks[0] else None
        levels = list(map(self._level, procedure.resets))
        resets = [level for level in levels if level is not None]
        if clock is None or len(resets) < len(levels):
            return _Timing(TRUE, FALSE, FALSE, moments.at_an_edge)
        may, does = moments.ticks(clock)
        in_reset = graph.any(resets)
        may = graph.either(may, moments.at_an_edge(in_reset))
        return _Timing(may, does, graph.both(does, in_reset ^ 1), moments.at_an_edge)
