"""Drive the top module's inputs: ties, the forced reset, clocks, and free values for the rest."""

from __future__ import annotations

from dataclasses import dataclass

from yosys_scripts import limits
from yosys_scripts.design import Design, DesignError, Reset, listed
from yosys_scripts.model import words
from yosys_scripts.model.clocks import Clocking, plan_clocks
from yosys_scripts.model.graph import FALSE, TRUE, Rewriter, Word
from yosys_scripts.model.netlist import Netlist, State
from yosys_scripts.model.power_up import resolve_initial_values
from yosys_scripts.model.resets import infer_resets
from yosys_scripts.model.storage import settle_flip_flops, settle_latches
from yosys_scripts.reading.readers import Reading
from yosys_scripts.reading.rtlil import Wire
from yosys_scripts.verilog import parse_number


@dataclass
class Environment:
    """How the closed design is driven."""

    clocking: Clocking
    clocks: list[str]
    resets: list[Reset]
    reset_steps: int
    counted: int
    shown: dict[int, int]
    """The value to report for an input's bit, where that is not its net's."""
    free: dict[int, int]
    """The leaf behind each input's bit that is free."""


def ports_of(netlist: Netlist, *directions: str) -> list[Wire]:
    wires = (wire for wire in netlist.module.wires.values() if wire.direction in directions)
    return sorted(wires, key=lambda wire: wire.position)


def close_design(netlist: Netlist, design: Design, reading: Reading) -> Environment:
    """Drive every input and store. Each leaf that is left is then a latch or a free input."""
    inputs = {wire.name[1:]: wire for wire in ports_of(netlist, "input")}
    for reset in design.resets or ():
        _input(inputs, reset.name, "the reset", reading)
        if reset.name in design.ties:
            raise DesignError(f"{reset.name} is both a reset and tied; leave out one of the two")
    for name, text in design.ties.items():
        _tie(netlist, _input(inputs, name, "the tied input", reading), text)
    untied = {name: wire for name, wire in inputs.items() if name not in design.ties}
    resolve_initial_values(netlist, reading.survey.initial)
    _separate_resets_from_clocks(netlist)
    settle_latches(netlist)
    resets = _choose_resets(netlist, design, untied)
    asserted = {net: int(not reset.active_low) for reset in resets for net in inputs[reset.name].bits}
    clocking = plan_clocks(netlist, reading.recipe.multiclock, asserted)
    steps = design.reset_cycles * (2 if clocking.next_levels else 1) if resets else 0
    clocks = [_clock_name(netlist, source) for source in clocking.sources]
    environment = Environment(clocking, clocks, resets, steps, _after(netlist, steps), {}, {})
    _drive_clocks(netlist, environment)
    _drive_inputs(netlist, environment, [net for wire in untied.values() for net in wire.bits], asserted)
    return environment


def _input(inputs: dict[str, Wire], name: str, role: str, reading: Reading) -> Wire:
    if name not in inputs:
        file = next((reading.unit.location(wire.attributes.get("src", "")) for wire in inputs.values()), None)
        narrow = [name for name, wire in inputs.items() if len(wire.bits) == 1 or role != "the reset"]
        raise DesignError(
            f"{file.file if file else reading.recipe.files.names()[0]}: {role} {name} is not an input of "
            f"{reading.recipe.top}; choose from: {listed(narrow, 20)}"
        )
    return inputs[name]


def _tie(netlist: Netlist, wire: Wire, text: str) -> None:
    name, width = wire.name[1:], len(wire.bits)
    value = {"'0": 0, "'1": -1}.get(text, parse_number(text))
    if value is None or not -(2 ** (width - 1)) <= value < 2**width:
        raise DesignError(f"--tie {name}={text}: expected a number of {width} bits, such as 0 or {width}'h1")
    netlist.graph.drive_word(wire.bits, words.word_of(value, width))
    netlist.notes.append(f"The input {name} is tied to {text}.")


def _separate_resets_from_clocks(netlist: Netlist) -> None:
    """A check in a block with an asynchronous reset lists that reset as a trigger. It runs out of reset."""
    if not any(len(check.triggers) > 1 for check in netlist.checks):
        return
    plain = Rewriter(netlist.graph)
    clocks = {plain.rewrite(w.clock) for store in netlist.stores for w in store.writes if w.clock is not None}
    for check in netlist.checks:
        if len(check.triggers) > 1:
            clock = next(
                (edge for edge in check.triggers if plain.rewrite(edge) in clocks), check.triggers[0]
            )
            check.enable = netlist.graph.all(
                [check.enable, *(edge ^ 1 for edge in check.triggers if edge != clock)]
            )
            check.triggers = [clock]


def _choose_resets(netlist: Netlist, design: Design, inputs: dict[str, Wire]) -> list[Reset]:
    if not 1 <= design.reset_cycles <= limits.RESET_CYCLES:
        raise DesignError(f"--reset-cycles {design.reset_cycles}: expected 1 to {limits.RESET_CYCLES}")
    plain = Rewriter(netlist.graph)
    used = {write.clock for store in netlist.stores for write in store.writes if write.clock is not None}
    clocks = {plain.rewrite(clock) & ~1 for clock in used}
    if design.resets is None:
        candidates = [wire for wire in inputs.values() if len(wire.bits) == 1 and {wire.bits[0]} != clocks]
        return infer_resets(netlist, candidates) if candidates else []
    resets = list(dict.fromkeys(design.resets))
    for reset in resets:
        if set(inputs[reset.name].bits) == clocks:
            raise DesignError(f"{reset.name} is the clock, so it cannot be the reset; name another input")
        if Reset(reset.name, not reset.active_low) in resets:
            raise DesignError(
                f"{reset.name} is given as a reset of both polarities; leave out one of the two"
            )
    return resets


def _clock_name(netlist: Netlist, source: int) -> str:
    name = netlist.name_of(source)
    if name is None:
        return "(an unnamed signal)"
    wire = netlist.module.wire_of(source)
    position = wire.bits.index(source)
    index = wire.offset + (len(wire.bits) - 1 - position if wire.ascending else position)
    return f"{name}[{index}]" if len(wire.bits) > 1 else name


def _after(netlist: Netlist, steps: int) -> int:
    """A literal that is false for the first `steps` steps."""
    if steps == 0:
        return TRUE
    graph, done = netlist.graph, netlist.first_step ^ 1
    if steps > 1:
        done, count = graph.leaf(), graph.leaves((steps - 1).bit_length())
        last = words.equal(graph, count, words.word_of(steps - 1, len(count)))
        more = words.add(graph, count, [FALSE] * len(count), last ^ 1)
        netlist.states |= {
            leaf: State(bit, FALSE) for leaf, bit in zip([done, *count], [last, *more], strict=True)
        }
    return done


def _drive_clocks(netlist: Netlist, environment: Environment) -> None:
    graph, clocking = netlist.graph, environment.clocking
    assumed = [
        bit for check in netlist.checks if check.flavor == "assume" for bit in (check.enable, check.holds)
    ]
    shaped = set(graph.support(assumed)) if clocking.multiclock else set()
    paced = any(write.clock is None for store in netlist.stores for write in store.writes) and bool(assumed)
    settle_flip_flops(netlist, clocking)
    for source in clocking.sources:
        if not clocking.multiclock:
            # The net stays free, in case it is read as data: it has both levels within one step.
            environment.shown[source] = int(clocking.falling_edge)
            continue
        level, free = clocking.next_levels[source], graph.leaf()
        # Clocks start low and run during reset, unless the design's assumptions say how they move.
        if source in shaped or paced:
            graph.drive(level, free)
            graph.drive(source, graph.mux(netlist.first_step, graph.leaf(), netlist.delay(level)))
        else:
            graph.drive(level, graph.mux(environment.counted, free, source ^ 1))
            netlist.states[source] = State(level, FALSE)
        environment.shown[source], environment.free[source] = level, free


def _drive_inputs(netlist: Netlist, environment: Environment, nets: Word, asserted: dict[int, int]) -> None:
    graph = netlist.graph
    for net in nets:
        if net not in environment.shown:
            free = environment.free[net] = graph.leaf()
            graph.drive(net, graph.mux(environment.counted, free, asserted[net]) if net in asserted else free)
    for wire in ports_of(netlist, "inout"):
        for net in wire.bits:
            if graph.nodes[net >> 1] is None and net not in environment.shown:
                environment.free[net] = net
