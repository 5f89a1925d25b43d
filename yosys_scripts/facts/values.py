"""The values that the RTL names for each register: those it tests for, assigns, and copies in."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from yosys_scripts.facts.arms import ArmText
from yosys_scripts.facts.constants import Constants
from yosys_scripts.facts.registers import SELECTS, Variable, block_around
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE, Word
from yosys_scripts.model.netlist import Arm, Copy, Netlist
from yosys_scripts.model.operators import EQUALITIES
from yosys_scripts.reading.rtlil import Signal, number, written_name
from yosys_scripts.reading.text import Span
from yosys_scripts.symbols import Location
from yosys_scripts.verilog import base_name, look_up

ASSIGNMENT = re.compile(rf"(?<![\w$])([A-Za-z_][\w$]*){SELECTS}\s*<?=(?!=)(?=([^;]*))")
# A name that stands alone as an operand or label, and not within arithmetic.
_LONE_NAME = re.compile(
    r"(?:^|[=?:,(]|&&|\|\|)\s*(?:\w+::)?(`?[A-Za-z_]\w*)(?:\s*\[[^\]]*:[^\]]*\])?\s*(?=$|[?:,;)]|[=!]=|&&|\|\|)"
)


@dataclass
class Values:
    names: dict[int, str] = field(default_factory=dict)
    compared: dict[int, Location] = field(default_factory=dict)
    assigned: dict[int, Location] = field(default_factory=dict)
    loads: dict[str, None] = field(default_factory=dict)


class ValueFinder:
    def __init__(
        self, netlist: Netlist, aig: Aig, variables: Sequence[Variable], text: ArmText, constants: Constants
    ) -> None:
        self._netlist = netlist
        self._sources = netlist.sources
        self._aig = aig
        self._variables = variables
        self._dead_arms = constants.dead_arms
        self._arms = text
        self._constants = constants.values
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
        self._assignments: dict[Span, list[tuple[str, Span]]] = {}
        self._word_of = {net: store.nets[0] for _, _, store in netlist.words for net in store.nets}

    def find(self) -> dict[str, Values]:
        self._comparisons()
        for arm in self._netlist.arms:
            if id(arm) not in self._dead_arms and not self._arms.is_if(arm):
                self._case_labels(arm)
        for variable in self._variables:
            self._follow(variable, variable.nets, None, set())
        widths = {variable.name: len(variable.nets) for variable in self._variables}
        for name, values in self._values.items():  # a state register takes the names of its next state
            for source in values.loads:
                if widths.get(source) == widths[name] and len(self._values[source].names) > 1:
                    values.names = self._values[source].names | values.names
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
            span = self._sources.span(cell.source) if cell.kind in EQUALITIES else None
            for one, other in ("AB", "BA") if span else ():
                variable, value = (
                    self._by_bits.get(self._key(cell.ports[one])),
                    self._constant(cell.ports[other]),
                )
                if span and variable and value is not None:
                    self._record(variable, self._values[variable.name].compared, value, span)

    def _case_labels(self, arm: Arm) -> None:
        heading = self._arms.heading(arm)
        variable = self._by_bits.get(self._key(arm.switch.selector))
        for label in arm.case.labels if heading else ():
            value = self._constant(label)
            if heading and variable and value is not None:
                self._record(variable, self._values[variable.name].compared, value, heading)
            elif heading and self._constant(arm.switch.selector) == TRUE:
                self._one_hot_label(label, heading)

    def _one_hot_label(self, label: Signal, heading: Span) -> None:
        """`case (1'b1) state[IDLE]:` names a bit, and so the value with only that bit set."""
        key = self._key(label)
        for name, index in (
            re.findall(r"(\w+)\s*\[\s*(?:\w+::)?(\w+)\s*\]", heading.code) if len(key) == 1 else ()
        ):
            for bits, variable in self._by_bits.items():
                if key[0] in bits and base_name(variable.name) == name:
                    values, position = self._values[variable.name], bits.index(key[0])
                    values.compared.setdefault(1 << position, heading.location)
                    if self._look_up(variable.name, index) == position:
                        values.names.setdefault(1 << position, f"1 << {index}")

    def _record(self, variable: Variable, table: dict[int, Location], value: int, span: Span) -> None:
        if value >> len(variable.nets) == 0:
            table.setdefault(value, span.location)
            if name := self._name_in(span.code, variable, value):
                self._values[variable.name].names.setdefault(value, name)

    def _name_in(self, code: str, variable: Variable, value: int) -> str | None:
        for name in _LONE_NAME.findall(code):
            known = self._look_up(variable.name, name)
            if (
                known is not None
                and known % 2 ** len(variable.nets) == value
                and name not in ("i", "j", "k", "n")
            ):
                return str(name)
        return None

    def _look_up(self, path: str, name: str) -> int | None:
        """A constant's value, as seen from the scope of the register at `path`."""
        return self._sources.macros.get(name[1:]) if name[0] == "`" else look_up(name, self._constants, path)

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
        if site and (span := self._statement(site, variable, value)):
            self._record(variable, values.assigned, value, span)
        elif variable.source:
            values.assigned.setdefault(value, variable.source)

    def _sources_of(self, word: Word) -> Iterator[tuple[Copy, Word]]:
        for copy in self._copies_into.get(self._word_of.get(word[0]) or self._owner(word[0]), ()):
            if word[0] in copy.target and id(copy.arm) not in self._dead_arms:
                start = copy.target.index(word[0])
                if copy.target[start : start + len(word)] == word and self._aig.peek(copy.condition) != FALSE:
                    yield copy, copy.value[start : start + len(word)]

    def _statement(self, copy: Copy, variable: Variable, value: int) -> Span | None:
        """RTLIL has no line for an assignment, so it is looked for in the text of its arm or block."""
        around = (copy.arm and self._arms.body(copy.arm)) or self._sources.span(copy.source)
        if around is None or copy.condition != TRUE:  # the arm of a `?:` has its own text
            return around
        module = self._netlist.module
        target = written_name(module.wire_of(copy.target[0])) if module.is_net(copy.target[0]) else ""
        if around not in self._assignments:
            matches = ASSIGNMENT.finditer(around.file.code, around.start, block_around(around).end)
            self._assignments[around] = [
                (match[1], Span(around.file, match.start(), match.end(2))) for match in matches
            ]
        found = [
            span for name, span in self._assignments[around] if name in (target, base_name(variable.name))
        ]
        named = (span for span in found if self._name_in(span.code, variable, value))
        return next(named, found[0] if found else around._replace(end=around.start))
