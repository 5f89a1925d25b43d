"""Put the model and its symbols together."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from yosys_scripts.design import Design, DesignError
from yosys_scripts.facts.all import gather_facts
from yosys_scripts.facts.ports import driving_lines
from yosys_scripts.facts.registers import find_registers
from yosys_scripts.model.aig import Aig, Circuit, Latch, LoopError
from yosys_scripts.model.environment import Environment, close_design, ports_of
from yosys_scripts.model.graph import FALSE, TRUE, Word
from yosys_scripts.model.lower import lower
from yosys_scripts.model.names import Variable
from yosys_scripts.model.netlist import Check, Netlist, State, is_declared
from yosys_scripts.model.wiring import loop_error, wiring_warnings
from yosys_scripts.reading.readers import Reading
from yosys_scripts.reading.rtlil import Wire
from yosys_scripts.source.syntax import ASSERTIONS
from yosys_scripts.symbols import Location, Port, Probe, Property, Symbols
from yosys_scripts.verilog import identifier


@dataclass
class Model:
    circuit: Circuit
    symbols: Symbols
    warnings: list[str]
    power_up: dict[str, str]
    """Each register's bits, most significant first: `0`, `1`, `x` if it has no initial value, `?` if any."""
    flip_flops: set[str]
    """The registers that a clock alone changes, but for a reset."""
    has_black_boxes: bool


class Modeller:
    def __init__(self, design: Design, reading: Reading) -> None:
        self._design = design
        self._reading = reading
        self._netlist = lower(reading, design)
        self._environment = close_design(self._netlist, design, reading)
        self._variables: list[Variable] = []

    def build(self) -> Model:
        builder = _Builder(self._design, self._reading, self._netlist, self._environment)
        try:
            model = builder.build()
        except LoopError as loop:
            raise loop_error(self._netlist, loop) from None
        self._variables = builder.variables
        return model

    def set_free(self, names: Collection[str]) -> None:
        """In later builds, these registers, memories and outputs take any value in any step."""
        netlist, graph = self._netlist, self._netlist.graph
        nets = {net for variable in self._variables if variable.group in names for net in variable.nets}
        nets.update(
            net for wire in ports_of(netlist, "output") if wire.name[1:] in names for net in wire.bits
        )
        for net in sorted(nets):
            held = netlist.held.get(net, FALSE)
            graph.nodes[net >> 1] = graph.xor(held, graph.leaf())
            if held:
                netlist.states[held] = State(graph.leaf(), FALSE)


class _Builder:
    def __init__(self, design: Design, reading: Reading, netlist: Netlist, environment: Environment) -> None:
        self._design = design
        self._reading = reading
        self._netlist = netlist
        self._environment = environment
        self._checks = {flavor: self._conditions(flavor) for flavor in ("assert", "assume", "cover")}
        self._aig = Aig(netlist.graph)
        self._probes: Word = []
        self._followed = 0
        self.variables: list[Variable] = []
        self._observed: set[int] = set()
        """The leaves that ports and checks depend on."""
        self._input_index = {leaf: index for index, leaf in enumerate(environment.free.values())}

    def _conditions(self, flavor: str) -> list[tuple[Check, int]]:
        """What makes each assert fail, each assumption hold, or each cover hit."""
        graph, unit, conditions = self._netlist.graph, self._netlist.unit, []
        for check in (check for check in self._netlist.checks if check.flavor == flavor):
            ticks = self._environment.clocking.early[check.triggers[0]] if check.triggers else TRUE
            # Before reset has had its effect an assert need not hold, but assumptions always do.
            counted = self._environment.counted if flavor == "assert" else TRUE
            fires = graph.all([counted, ticks, check.enable, check.holds ^ (flavor != "cover")])
            conditions.append((check, fires ^ (flavor == "assume")))
        return sorted(conditions, key=lambda pair: unit.location(pair[0].source) or Location("", 0))

    def _reach(self, literals: Iterable[int]) -> Word:
        """Fold the literals, and the next states of all the latches that they come to depend on."""
        aig, states = self._aig, self._netlist.states
        folded = aig.word(literals)
        while self._followed < len(aig.leaves):
            leaf = aig.leaves[self._followed]
            self._followed += 1
            if leaf in states:
                aig.fold(states[leaf].next)
        return folded

    def _probe(self, literal: int) -> Probe:
        return self._probe_word([literal])[0]

    def _probe_word(self, literals: Word) -> tuple[Probe, ...]:
        self._probes += self._reach(literals)
        return tuple(range(len(self._probes) - len(literals), len(self._probes)))

    def build(self) -> Model:
        netlist, environment, reading = self._netlist, self._environment, self._reading
        self._reach(environment.free.values())
        counted = self._probe(environment.counted)
        inputs = tuple(map(self._port, ports_of(netlist, "input", "inout")))
        driving = driving_lines(netlist.unit, reading.recipe.top)
        outputs = tuple(
            self._output(wire, driving.get(wire.name[1:], [])) for wire in ports_of(netlist, "output")
        )
        bad, constraints, _ = (
            self._reach(literal for _, literal in pairs) for pairs in self._checks.values()
        )
        self._refuse_false_assumptions(constraints)
        self._observed = set(self._aig.leaves)
        self.variables = variables = find_registers(
            netlist, reading.survey.declarations.subroutines, self._aig, self._reach
        )
        facts = gather_facts(reading, netlist, self._aig, variables, self._observed, self._probe_word)
        covers = self._properties("cover")
        undefined = self._undefined()
        finder = None
        if self._design.with_sites:
            from yosys_scripts.coverage.all import SiteFinder  # no other hunt waits for that import

            finder = SiteFinder(self._design, reading, netlist, environment, self._aig, self._probe_word)
        latches = self._latches(variables)
        leaves = [*self._input_index, *self._undefined()]
        symbols = Symbols(
            top=reading.recipe.top,
            counted=counted,
            unset_latches=tuple(index for index, latch in enumerate(latches) if latch.initial is None),
            inputs=inputs,
            outputs=outputs,
            clocks=tuple(environment.clocks),
            resets=tuple(environment.resets),
            resets_inferred=self._design.resets is None,
            asserts=self._properties("assert"),
            assumptions=self._properties("assume"),
            covers=covers,
            files=tuple(reading.recipe.files.names()),
            notes=tuple(dict.fromkeys([*self._clock_notes(), *reading.notes, *netlist.notes])),
            reset_steps=environment.reset_steps,
            multiclock=environment.clocking.multiclock,
            delays=netlist.unit.has_delays,
            falling_edge=environment.clocking.falling_edge,
            parameters=reading.recipe.parameters,
            sources=tuple(dict.fromkeys(str(part.file.original) for part in netlist.unit.parts)),
            include_dirs=reading.recipe.files.include_path(),
            defines=reading.recipe.defines,
            sites=finder.sites(leaves) if finder else None,
            **facts._asdict(),
        )
        clocked = {net for store in netlist.stores if store.writes for net in store.nets}
        return Model(
            Circuit(self._aig.word(leaves), latches, self._aig.gates, self._probes, bad, constraints),
            symbols,
            [*reading.warnings, *netlist.warnings, *wiring_warnings(netlist, set(undefined))],
            {variable.name: self._power_up(variable) for variable in variables},
            {variable.name for variable in variables if clocked.issuperset(variable.nets)},
            bool(netlist.boxed or reading.erased),
        )

    def _undefined(self) -> Word:
        """The free leaves so far that no port drives."""
        states = self._netlist.states
        return [leaf for leaf in self._aig.leaves if leaf not in states and leaf not in self._input_index]

    def _power_up(self, variable: Variable) -> str:
        netlist = self._netlist
        digits = (
            "?" if net in netlist.arbitrary or net not in netlist.held else str(netlist.initial.get(net, "x"))
            for net in reversed(variable.nets)
        )
        return "".join(digits)

    def _port(self, wire: Wire) -> Port:
        environment = self._environment
        bits = self._probe_word([environment.shown.get(net, net) for net in wire.bits])
        inputs = tuple(self._input_index.get(environment.free.get(net, FALSE)) for net in wire.bits)
        name, direction = wire.name[1:], wire.direction
        path = identifier(name, self._netlist.unit.escaped_names)
        inputs = inputs if direction != "output" else ()
        clock_mask = sum(1 << index for index, net in enumerate(wire.bits) if net in environment.shown)
        return Port(name, bits, inputs, direction == "inout", "" if path == name else path, clock_mask)

    def _output(self, wire: Wire, driving: list[Location]) -> Port:
        declared = self._netlist.unit.location(wire.attributes.get("src", ""))
        return replace(self._port(wire), lines=tuple(filter(None, (*driving, declared))))

    def _properties(self, flavor: str) -> tuple[Property, ...]:
        properties = []
        for check, literal in self._checks[flavor]:
            location = self._netlist.unit.location(check.source)
            name = self._label(check) or f"{flavor} at {location or 'an unknown line'}"
            properties.append(Property(name, location, self._probe(literal) if flavor == "cover" else None))
        return tuple(properties)

    def _label(self, check: Check) -> str | None:
        """Yosys's own reader names the cell after it. slang does not."""
        if is_declared(check.name):
            return check.name[1:]
        statement = self._netlist.unit.around(check.source, ASSERTIONS)
        return str(statement.label.name.valueText) if statement is not None and statement.label else None

    def _refuse_false_assumptions(self, constraints: Word) -> None:
        for (check, _), literal in zip(self._checks["assume"], constraints, strict=True):
            if literal == FALSE:
                raise DesignError(
                    f"{self._netlist.unit.place(check.source)}this assumption can never hold, "
                    "so no state would be reachable; mend it, or the parameter or tie that it tests"
                )

    def _latches(self, variables: list[Variable]) -> list[Latch]:
        """The registers' latches in order, then the helpers."""
        netlist, aig = self._netlist, self._aig
        held = netlist.held
        named = (held.get(net, FALSE) for variable in variables for net in variable.nets)
        leaves = (leaf for leaf in dict.fromkeys((*named, *aig.leaves)) if leaf in netlist.states)
        met = [(leaf, netlist.states[leaf]) for leaf in leaves if aig.peek(leaf) is not None]
        return [Latch(aig.fold(leaf), aig.fold(state.next), state.initial) for leaf, state in met]

    def _clock_notes(self) -> list[str]:
        if not self._environment.clocking.next_levels:
            return []
        return ["Each clock may rise, fall or stay in any step, so a clock cycle takes two steps or more."]
