"""Where a run may drop a value that the source computes. Counters, pointers and sums wrap on purpose."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.facts.arms import ArmText, span_of
from yosys_scripts.facts.influence import Influence
from yosys_scripts.facts.misfits import Misfit, NarrowNet
from yosys_scripts.facts.narrow_copies import NarrowCopy
from yosys_scripts.facts.needed import Needed
from yosys_scripts.model import words
from yosys_scripts.model.aig import Aig
from yosys_scripts.model.graph import FALSE, TRUE, Word
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Access, Copy, Netlist
from yosys_scripts.reading.rtlil import Cell, number, written_name
from yosys_scripts.source.syntax import ALWAYS, PLAIN_ASSIGNMENTS, Node, assigned_names, bare
from yosys_scripts.symbols import Overflow, Probe
from yosys_scripts.verilog import base_name

_WIDEST_COUNT = 15
"""A wider register holds an address or data."""


class OverflowFinder:
    """Until they are probed, the overflows have a literal of the graph for `happens`."""

    def __init__(
        self, netlist: Netlist, aig: Aig, variables: Sequence[Variable], influence: Influence
    ) -> None:
        self._netlist = netlist
        self._graph = netlist.graph
        self._unit = netlist.unit
        self._aig = aig
        self._influence = influence
        self._owners = {
            netlist.held[net]: each for each in variables for net in each.nets if net in netlist.held
        }
        self._registers = {each.name: each for each in variables}

    def probed(self, overflows: Iterable[Overflow], probe: Callable[[int], Probe]) -> list[Overflow]:
        possible = (each for each in overflows if self._aig.fold(each.happens) != FALSE)
        return [replace(each, happens=probe(each.happens)) for each in possible]

    def constants(self, misfits: Iterable[Misfit], runs: Callable[[Node], int]) -> Iterator[Overflow]:
        for at, target, never, cause, assigned, shown_by in misfits:
            yield Overflow(
                runs(at), self._unit.line(at), target, never, cause, self._fed_by(assigned), True, shown_by
            )

    def ports(self, narrow: Iterable[NarrowNet]) -> Iterator[Overflow]:
        for at, port, net, width, undeclared in narrow:
            if wire := self._netlist.module.wires.get(f"\\{port}"):
                name, bits = base_name(net), f"{width} bit{'s' * (width > 1)}"
                why = f"is not declared, so it has {bits}" if undeclared else f"has {bits}"
                yield Overflow(
                    self._graph.any(wire.bits[width:]),
                    self._unit.line(at),
                    net,
                    f"{name} >= {2**width}",
                    f"`{name}` {why}, and `{port}` drives it with {len(wire.bits)}",
                    self._fed_by([net]),
                    undeclared,
                    f"dut.{port} >> $bits(dut.{net}) != 0",
                )

    def copies(self, narrow: Iterable[NarrowCopy], runs: Callable[[Node], int]) -> Iterator[Overflow]:
        """The top of a sum, or of a register that takes one, is a carry or the lap of a pointer."""
        graph = self._graph
        for each in narrow:
            if self._is_summed(each.dropped):
                continue
            taken = TRUE if each.is_continuous else graph.both(runs(each.at), self._when_copied(each.kept))
            yield Overflow(
                graph.both(taken, graph.any(graph.value(each.dropped))),
                self._unit.line(each.at),
                each.target,
                each.never,
                each.cause,
                self._fed_by([each.target]),
                shown_by=each.shown_by,
            )

    def _when_copied(self, bits: Word) -> int:
        """Never, if the block has given them new values by then."""
        copies = (copy for copy in self._netlist.copies if copy.source and copy.value == bits)
        return self._graph.any(copy.arm.taken if copy.arm else TRUE for copy in copies)

    def _is_summed(self, bits: Word) -> bool:
        leaves = self._aig.support(bits)
        if any(self._owners[leaf].group in self._summed for leaf in leaves if leaf in self._owners):
            return True
        results = {self._aig.peek(bit) for cell in self._sums for bit in cell.ports["Y"]}
        return any(bit > TRUE and bit in results for bit in self._aig.word(bits))

    @cached_property
    def _sums(self) -> list[Cell]:
        return [cell for cell in self._netlist.operators if cell.kind in ("$add", "$sub")]

    @cached_property
    def _summed(self) -> set[str]:
        return set(self._steered(cell.ports["Y"][0] for cell in self._sums))

    def _fed_by(self, paths: Sequence[str]) -> tuple[str, ...]:
        """The registers among these variables, and those that they feed."""
        wires = filter(None, (self._netlist.module.wires.get(f"\\{path}") for path in paths))
        fed = self._steered(bit for wire in wires for bit in wire.bits)
        return tuple(dict.fromkeys((*(path for path in paths if path in self._registers), *fed)))

    def _steered(self, literals: Iterable[int]) -> tuple[str, ...]:
        return self._influence.names(self._influence.mask(literals))

    def indices(self, needed: Needed, from_outside: Collection[str]) -> Iterator[Overflow]:
        """An index that an input gives is the concern of whoever drives that. So, in part, is a copy."""
        selects = filter(None, map(self._select, self._netlist.operators))
        for access in (*self._netlist.accesses, *selects):
            select = self._unit.around(access.source, (Kind.IdentifierSelectName,))
            if select is None or self._aig.fold(access.outside) <= TRUE:
                continue
            owners = [self._owners.get(leaf) for leaf in self._aig.support(access.address)]
            if all(owners):
                text, name = self._unit.code(select), select.identifier.valueText
                yield Overflow(
                    self._graph.both(access.outside, needed.when(access.result)),
                    self._unit.line(select),
                    name,
                    f"{text} at its highest index",
                    f"the index in `{text}` goes past the end of `{name}`, which has {access.size}",
                    self._steered(access.result),
                    sure=not any(owner and owner.name in from_outside for owner in owners),
                )

    def _select(self, cell: Cell) -> Access | None:
        """A part-select that misses altogether. One that overhangs the end is a common way to shift."""
        if cell.kind != "$shiftx" or self._aig.peek(cell.ports["Y"][0]) is None:
            return None
        graph, size, index = self._graph, len(cell.ports["A"]), self._graph.value(cell.ports["B"])
        width = max(len(index), size.bit_length()) + 1
        position = words.resize(index, width, bool(cell.number("B_SIGNED")))
        outside = graph.both(position[-1] ^ 1, words.less(graph, position, words.word_of(size, width)) ^ 1)
        return Access(cell.source, index, outside, f"{size} bits", cell.ports["Y"])

    def counts(self, text: ArmText) -> Iterator[Overflow]:
        """`beats <= length + 1`, where the length is given and both have the same width."""
        additions = (cell for cell in self._sums if cell.kind == "$add")
        steps = {cell.ports["Y"][0]: cell for cell in additions if number(cell.ports["B"])}
        for copy in self._netlist.copies:
            cell = steps.get(copy.value[0]) if copy.source and copy.value and copy.condition == TRUE else None
            register = self._target(copy) if cell and self._netlist.module.is_net(copy.target[0]) else None
            if (
                cell
                and register
                and self._is_given(cell.ports["A"], {*self._summed, *self._steered(register.nets)})
            ):
                statement = self._statement(copy, text)
                if statement is not None and len(cell.ports["A"]) <= len(register.nets) <= _WIDEST_COUNT:
                    yield self._count(copy, cell, register, statement)

    def _count(self, copy: Copy, cell: Cell, register: Variable, statement: Node) -> Overflow:
        graph, given, amount = self._graph, cell.ports["A"], number(cell.ports["B"]) or 0
        width, name = len(register.nets), base_name(register.name)
        wide = max(width, amount.bit_length()) + 1
        total = words.add(graph, words.resize(given, wide), words.word_of(amount, wide))
        source = self._netlist.name_of(given[0])
        named = source and self._netlist.module.wire_of(given[0]).bits == given
        return Overflow(
            graph.both(copy.arm.taken if copy.arm else TRUE, graph.any(total[width:])),
            self._unit.line(statement),
            register.name,
            f"{name} == {2**width}",
            f"`{self._unit.code(statement.right)}` can be {2**width}, and `{name}` has only {width} bits",
            (register.name,),
            shown_by=f"dut.{source} + {wide}'d{amount} >> $bits(dut.{register.name}) != 0" if named else "",
        )

    def _is_given(self, operand: Word, counting: Collection[str]) -> bool:
        """Whether it is an input as it stands, or a register that is not among those `counting`."""
        leaves = self._aig.support(operand)
        plain = len(leaves) == len({self._aig.peek(bit) for bit in operand} - {FALSE, TRUE}) > 1
        return plain and not any(
            self._owners[leaf].group in counting for leaf in leaves if leaf in self._owners
        )

    def _target(self, copy: Copy) -> Variable | None:
        """The register that is assigned, directly or through its next value, as `beats_next`."""
        name = written_name(self._netlist.module.wire_of(copy.target[0]))
        fed = filter(None, map(self._registers.get, self._steered(copy.target)))
        alike = (each for each in fed if len(each.nets) == len(copy.target))
        return next((each for each in alike if base_name(each.name).rsplit("_", 1)[0] in name), None)

    def _statement(self, copy: Copy, text: ArmText) -> Node | None:
        arm = copy.arm and text.written(copy.arm)
        around = arm.body if arm else self._unit.around(copy.source, ALWAYS)
        name = written_name(self._netlist.module.wire_of(copy.target[0]))
        assignments = self._unit.nodes(PLAIN_ASSIGNMENTS, span_of(around)) if around is not None else []
        sums = (each for each in assignments if bare(each.right).kind == Kind.AddExpression)
        return next((each for each in sums if name in assigned_names([each])), None)
