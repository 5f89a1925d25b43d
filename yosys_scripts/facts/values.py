"""The values that the RTL names for each register: those it tests for, assigns, and copies in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.facts.arms import ArmText, WrittenArm, span_of
from yosys_scripts.facts.constants import Constants
from yosys_scripts.facts.mentions import EQUALITIES as WRITTEN_EQUALITIES
from yosys_scripts.facts.mentions import Mentions
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE, Word
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Arm, Copy, Netlist
from yosys_scripts.model.operators import EQUALITIES
from yosys_scripts.reading.rtlil import Signal, number, written_name
from yosys_scripts.source.syntax import ALWAYS, PLAIN_ASSIGNMENTS, Kinds, Node, assigned_names, bare, names_in
from yosys_scripts.source.unit import Span
from yosys_scripts.symbols import Location
from yosys_scripts.verilog import base_name

_ORDERS = ("$lt", "$le", "$gt", "$ge")
_BLOCKS = (*ALWAYS, Kind.InitialBlock, Kind.ContinuousAssign)


class _Site(NamedTuple):
    """A line that speaks of a value, and the expressions there that may name it."""

    line: Location
    expressions: list[Node]


@dataclass
class Values:
    names: dict[int, str] = field(default_factory=dict)
    spellings: dict[int, str] = field(default_factory=dict)
    compared: dict[int, Location] = field(default_factory=dict)
    assigned: dict[int, Location] = field(default_factory=dict)
    loads: dict[str, None] = field(default_factory=dict)
    bounds: set[int] = field(default_factory=set)


class ValueFinder:
    def __init__(
        self, netlist: Netlist, aig: Aig, variables: Sequence[Variable], text: ArmText, constants: Constants
    ) -> None:
        self._netlist = netlist
        self._unit = netlist.unit
        self._aig = aig
        self._variables = variables
        self._dead_arms = constants.dead_arms
        self._arms = text
        self._mentions = Mentions(netlist.unit, constants.values)
        self._values = {variable.name: Values(dict(variable.members)) for variable in variables}
        self._by_bits = {self._key(variable.nets): variable for variable in variables}
        ports = (wire for wire in netlist.module.wires.values() if wire.direction in ("input", "inout"))
        self._origins = {tuple(wire.bits): wire.name[1:] for wire in ports}
        self._origins |= {tuple(variable.nets): variable.name for variable in variables}
        self._ends = {net for nets in self._origins for net in nets}
        self._copies_into: defaultdict[str | int, list[Copy]] = defaultdict(list)
        for copy in netlist.copies:
            if copy.target:
                self._copies_into[self._owner(copy.target[0])].append(copy)
                if self._owner(copy.target[-1]) != self._owner(copy.target[0]):
                    self._copies_into[self._owner(copy.target[-1])].append(copy)
        self._assignments: dict[Span, list[tuple[set[str], _Site]]] = {}
        self._word_of = {net: store.nets[0] for _, _, store in netlist.words for net in store.nets}

    def find(self) -> dict[str, Values]:
        self._comparisons()
        for arm in self._netlist.arms:
            written = None if id(arm) in self._dead_arms else self._arms.written(arm)
            if written and not written.is_if:
                self._case_labels(arm, written)
        for variable in self._variables:
            self._follow(variable, variable.nets, None, set())
        widths = {variable.name: len(variable.nets) for variable in self._variables}
        for name, values in self._values.items():  # a state register takes the names of its next state
            for source in values.loads:
                if widths.get(source) == widths[name] and len(self._values[source].names) > 1:
                    values.names = self._values[source].names | values.names
                if widths.get(source) == widths[name]:
                    values.spellings = self._values[source].spellings | values.spellings
        return self._values

    def _owner(self, net: int) -> str | int:
        module = self._netlist.module
        return module.wire_of(net).name if module.is_net(net) else net

    def _key(self, signal: Signal) -> tuple[int | None, ...]:
        """The signal's identity, whatever it is called and however far it is extended with zeros."""
        bits = [self._aig.peek(bit) for bit in signal]
        while bits and bits[-1] == FALSE:
            bits.pop()
        return tuple(bits)

    def _constant(self, signal: Signal) -> int | None:
        if signal and self._aig.peek(signal[0]) not in (FALSE, TRUE):
            return None
        bits = self._key(signal)
        return None if None in bits else number([bit or 0 for bit in bits])

    def _comparisons(self) -> None:
        for cell in self._netlist.operators:
            for one, other in ("AB", "BA") if cell.kind in (*EQUALITIES, *_ORDERS) else ():
                variable, value = (
                    self._by_bits.get(self._key(cell.ports[one])),
                    self._constant(cell.ports[other]),
                )
                if not variable or value is None:
                    continue
                if cell.kind in _ORDERS:
                    self._values[variable.name].bounds.add(value)
                elif site := self._site(cell.source, WRITTEN_EQUALITIES):
                    self._record(variable, self._values[variable.name].compared, value, site)

    def _site(self, source: str, kinds: Kinds) -> _Site | None:
        line, expression = self._unit.location(source), self._unit.enclosing(self._unit.span(source), kinds)
        return _Site(line, [] if expression is None else [expression]) if line else None

    def _case_labels(self, arm: Arm, written: WrittenArm) -> None:
        variable = self._by_bits.get(self._key(arm.switch.selector))
        for label in arm.case.labels:
            value = self._constant(label)
            if variable and value is not None:
                self._record(
                    variable, self._values[variable.name].compared, value, _Site(written.line, written.tests)
                )
            elif self._constant(arm.switch.selector) == TRUE and len(key := self._key(label)) == 1:
                self._one_hot_label(key[0], written)

    def _one_hot_label(self, bit: int | None, written: WrittenArm) -> None:
        """`case (1'b1) state[IDLE]:` names a bit, and so the value with only that bit set."""
        for label in (label for label in written.tests if bare(label).kind == Kind.IdentifierSelectName):
            for bits, variable in self._by_bits.items():
                if bit in bits and base_name(variable.name) == names_in(label)[0]:
                    values, position = self._values[variable.name], bits.index(bit)
                    values.compared.setdefault(1 << position, written.line)
                    for name, value in self._mentions.bit_names(label, variable.name):
                        if value == position:
                            values.names.setdefault(1 << position, f"1 << {name}")

    def _record(self, variable: Variable, table: dict[int, Location], value: int, site: _Site) -> None:
        if value >> len(variable.nets) == 0:
            table.setdefault(value, site.line)
            if name := self._name_at(site, variable, value):
                self._values[variable.name].names.setdefault(value, name)
            for expression in site.expressions:
                if spelling := self._mentions.spelling_of(value, len(variable.nets), expression):
                    self._values[variable.name].spellings.setdefault(value, spelling)

    def _name_at(self, site: _Site, variable: Variable, value: int) -> str | None:
        names = (
            self._mentions.name_of(value, len(variable.nets), each, variable.name)
            for each in site.expressions
        )
        return next(filter(None, names), None)

    def _follow(self, variable: Variable, word: Word, site: Copy | None, seen: set[tuple[int, ...]]) -> None:
        """Walk back through copies from `word`, which is the register or is assigned to it at `site`."""
        values = self._values[variable.name]
        for copy, value in self._sources_of(word):
            here = copy if copy.source else site
            nets = value[: max((index + 1 for index, bit in enumerate(value) if bit != FALSE), default=0)]
            origin = self._origins.get(tuple(nets))
            if (constant := self._constant(value)) is not None:
                self._assign(variable, constant, here)
            elif origin is not None:
                if origin != variable.name:
                    values.loads[origin] = None
            elif tuple(nets) not in seen and nets[0] not in self._ends:
                seen.add(tuple(nets))
                self._follow(variable, nets, here, seen)

    def _assign(self, variable: Variable, value: int, site: Copy | None) -> None:
        values = self._values[variable.name]
        if value in values.assigned and (value in values.names or len(variable.nets) == 1):
            return
        if site and (statement := self._statement(site, variable, value)):
            self._record(variable, values.assigned, value, statement)
        elif variable.source:
            values.assigned.setdefault(value, variable.source)

    def _sources_of(self, word: Word) -> Iterator[tuple[Copy, Word]]:
        for copy in self._copies_into.get(self._word_of.get(word[0]) or self._owner(word[0]), ()):
            if word[0] in copy.target and id(copy.arm) not in self._dead_arms:
                start = copy.target.index(word[0])
                if copy.target[start : start + len(word)] == word and self._aig.peek(copy.condition) != FALSE:
                    yield copy, copy.value[start : start + len(word)]

    def _statement(self, copy: Copy, variable: Variable, value: int) -> _Site | None:
        """RTLIL has no line for an assignment, so it is looked for in its arm or block."""
        if copy.condition != TRUE:  # the arm of a `?:` has its own line
            return self._site(copy.source, (Kind.ConditionalExpression,))
        written, around = copy.arm and self._arms.written(copy.arm), self._unit.span(copy.source)
        if around is None:
            return None
        block = written.body if written else self._unit.enclosing(Span(around.start, around.start), _BLOCKS)
        around = around if block is None else span_of(block)
        if around not in self._assignments:
            self._assignments[around] = [
                (assigned_names([each]), _Site(self._unit.line(each), [each.right]))
                for each in self._unit.nodes(PLAIN_ASSIGNMENTS, around)
            ]
        module = self._netlist.module
        target = written_name(module.wire_of(copy.target[0])) if module.is_net(copy.target[0]) else ""
        found = [
            site
            for names, site in self._assignments[around]
            if target in names or base_name(variable.name) in names
        ]
        named = (site for site in found if self._name_at(site, variable, value))
        line = written.line if written else self._unit.origin(around.start).location
        expressions = [expression for site in found for expression in site.expressions]
        return next(named, _Site(found[0].line if found else line, expressions))
