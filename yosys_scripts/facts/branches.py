"""The design's branches in the designer's words, with what keeps one from ever running."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.facts import causes
from yosys_scripts.facts.arms import span_of
from yosys_scripts.facts.blame import Blame
from yosys_scripts.facts.causes import Cause
from yosys_scripts.facts.influence import Influence
from yosys_scripts.facts.live import LiveCode, parameters_in
from yosys_scripts.facts.misfits import Misfit
from yosys_scripts.facts.ways import Way
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Copy, Netlist
from yosys_scripts.reading.rtlil import written_name
from yosys_scripts.source.elaboration import written
from yosys_scripts.source.syntax import (
    ASSIGNMENTS,
    CHOICES,
    PLAIN_ASSIGNMENTS,
    Node,
    ancestor,
    assigned_names,
    bare,
    find,
    names_in,
    start_of,
)
from yosys_scripts.symbols import Branch, Location, Probe
from yosys_scripts.verilog import base_name

_LONGEST_TEXT = 70
_PLAIN_VALUES = (
    Kind.IdentifierName,
    Kind.ScopedName,
    Kind.IntegerLiteralExpression,
    Kind.IntegerVectorExpression,
)


class BranchFinder:
    def __init__(
        self, netlist: Netlist, aig: Aig, code: LiveCode, variables: Sequence[Variable], influence: Influence
    ) -> None:
        self._netlist = netlist
        self._unit = netlist.unit
        self._aig = aig
        self._code = code
        self._influence = influence
        self.blame = Blame(netlist, aig, code)
        self._tests = causes.misfit_tests(code)
        stuck = {path: cause for cause in causes.dead_though_enabled(code) for path in cause.variables}
        self.disabled = {variable.name for variable in variables if variable.name in stuck}
        """The registers that a parameter keeps at 0 by switching their feature on."""
        self._by_select = {
            aig.peek(each.nets[0]): stuck[each.name] for each in variables if each.name in stuck
        }

    def describe(
        self,
        ways: Sequence[Way],
        cut: Sequence[Misfit],
        switched_off: Collection[str],
        probe: Callable[[int], Probe],
    ) -> list[Branch]:
        """`cut` are the constants that do not fit where they are assigned."""
        masks, positions = self._masks(), {id(way): position for position, way in enumerate(ways)}
        branches, explained = [], set()
        for way in ways:
            cause = self._cause(way)
            explained.update([start_of(cause.at)] if cause else [])
            mistake = cause if cause and not cause.excuses else None
            branch = Branch(
                probe(way.taken),
                way.line,
                self._influence.names(masks[id(way.arm)] if way.arm else self._influence.mask(way.result)),
                positions.get(id(way.parent)),
                default=way.form == "default",
                text=self._first_assignment(way.body) if way.arm else self._chosen(way.body),
                condition=_short(", ".join(map(self._unit.code, way.tests))),
                form=way.form,
                cause=mistake.words if mistake else "",
                related=self._related(mistake, way.line, cut) if mistake else (),
                parameters=cause.excuses if cause else self._switches(way),
                assignments=tuple(self._plain_assignments(way)),
            )
            branches.append(branch)
        never = probe(FALSE)
        lone = self._lone_tests(explained, never)
        return [*branches, *lone, *self._overridden(never), *self._ruled_out(switched_off, never)]

    def _masks(self) -> dict[int, int]:
        """The registers that each arm steers, by its `id`."""
        netlist = self._netlist
        masks = dict.fromkeys(map(id, netlist.arms), 0)
        for copy in netlist.copies:
            if copy.arm and not _keeps_value(netlist, copy):
                masks[id(copy.arm)] |= self._influence.mask(copy.target)
        for arm in reversed(netlist.arms):
            if arm.parent:
                masks[id(arm.parent)] |= masks[id(arm)]
        return masks

    def _cause(self, way: Way) -> Cause | None:
        """A constant that does not fit explains an arm only if the arm's logic has folded away."""
        if self._aig.peek(way.taken) != FALSE:
            return self._by_select.get(self._aig.peek(way.select))
        spans = list(map(span_of, way.tests))
        inside = (
            cause for start, cause in self._tests.items() if any(first <= start < end for first, end in spans)
        )
        return next(inside, None)

    def _switches(self, way: Way) -> tuple[str, ...]:
        """The parameters that make its own condition false. A case's labels only name its values."""
        if self._aig.peek(way.select) != FALSE:
            return ()
        tests = [ancestor(way.body, (Kind.CaseStatement,))] if way.form == "case" else way.tests
        selectors = [test.expr if test.kind == Kind.CaseStatement else test for test in filter(None, tests)]
        names = [name for test in selectors for name in names_in(test)]
        return self.blame.parameters(names or (name for test in way.tests for name in names_in(test)))

    def _related(self, cause: Cause, line: Location, cut: Sequence[Misfit]) -> tuple[Location, ...]:
        """The cause's own line, and those that assign the same constant."""
        same = (each.at for each in cut if self._unit.code(each.at) == cause.constant)
        return tuple(other for other in map(self._unit.line, (cause.at, *same)) if other != line)

    def _first_assignment(self, body: Node) -> str:
        statements = (
            each for each in find(body, ASSIGNMENTS) if each.parent.kind == Kind.ExpressionStatement
        )
        return _short(next(map(self._unit.code, statements), ""))

    def _plain_assignments(self, way: Way) -> Iterator[tuple[str, str]]:
        if way.arm:
            own = ancestor(way.body, CHOICES)
            direct = (each for each in find(way.body, PLAIN_ASSIGNMENTS) if ancestor(each, CHOICES) is own)
            pairs = [(each.left, each.right) for each in direct]
        else:
            statement = ancestor(way.body, PLAIN_ASSIGNMENTS)
            pairs = [] if statement is None else [(statement.left, way.body)]
        for target, value in pairs:
            value = bare(value.expr if value.kind == Kind.TimingControlExpression else value)
            if target.kind == Kind.IdentifierName and value.kind in _PLAIN_VALUES:
                yield target.identifier.valueText, self._unit.code(value)

    def _chosen(self, value: Node) -> str:
        """`state <= IDLE` for that arm of `state <= done ? IDLE : BUSY`."""
        code, statement = self._unit.code, ancestor(value, (*PLAIN_ASSIGNMENTS, Kind.Declarator))
        if statement is None:
            return _short(code(value))
        if statement.kind == Kind.Declarator:
            return _short(f"{statement.name.valueText} = {code(value)}")
        return _short(f"{code(statement.left)} {statement.operatorToken.rawText} {code(value)}")

    def _lone_tests(self, explained: Collection[int], never: Probe) -> Iterator[Branch]:
        """A comparison that can never hold, though no arm depends on it alone."""
        for start, cause in self._tests.items():
            if start not in explained and not cause.holds and not cause.excuses:
                statement, text = ancestor(cause.at, ASSIGNMENTS), _short(self._unit.code(cause.at))
                names = assigned_names([statement] if statement is not None else [])
                steers = tuple(group for group in self._influence.groups if base_name(group) in names)
                line = self._unit.line(cause.at)
                yield Branch(never, line, steers, text=text, condition=text, form="choice", cause=cause.words)

    def _overridden(self, never: Probe) -> Iterator[Branch]:
        for cause in causes.overridden_assignments(self._code):
            yield Branch(
                never,
                self._unit.line(cause.at),
                tuple(path for path in cause.variables if path in self._influence.groups),
                text=_short(self._unit.code(cause.at)),
                form="assignment",
                cause=cause.words,
                related=(self._unit.line(cause.related),),
            )

    def _ruled_out(self, switched_off: Collection[str], never: Probe) -> Iterator[Branch]:
        """An arm that a parameter rules out, if a register is idle for want of it."""
        paths = self._code.design.paths
        for part, test in (
            (dead for _, ruled_out in self._code.roots for dead in ruled_out) if switched_off else ()
        ):
            steers = tuple(
                dict.fromkeys(paths[each] for each in written(part) if paths.get(each) in switched_off)
            )
            if (
                steers
                and (names := parameters_in(test))
                and test.syntax is not None
                and part.syntax is not None
            ):
                text, condition = self._first_assignment(part.syntax), _short(self._unit.code(test.syntax))
                yield Branch(
                    never,
                    self._unit.line(part.syntax),
                    steers,
                    text=text,
                    condition=condition,
                    parameters=names,
                )


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + "..."


def _keeps_value(netlist: Netlist, copy: Copy) -> bool:
    """The readers give a variable its old value in each arm that leaves it alone."""
    module = netlist.module
    if not copy.target:
        return True
    target = module.wire_of(copy.target[0])
    if "$memwr$" in target.name or "$mem2reg_wr$" in target.name:
        return "_EN" not in target.name or TRUE not in copy.value
    return module.is_net(copy.value[0]) and written_name(module.wire_of(copy.value[0])) == written_name(
        target
    )
