"""Lining a design up with its reference by name, and what stands in the way of calling them equivalent."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from sby_start.design.model import DesignModel
from sby_start.design.sources import Source
from sby_start.testbench.verilog import clock_caveat
from start_engine.circuit.aiger import parse_aiger
from start_engine.equivalence.pair import Pair, Side, Twins
from yosys_scripts.design import listed
from yosys_scripts.symbols import Port, Symbols

Words = dict[str, tuple[int, ...]]
"""The literals of each word, by its name."""


class Version:
    """One side of a comparison."""

    def __init__(self, source: Source, model: DesignModel) -> None:
        self.source, self.model, self.symbols = source, model, model.symbols
        self.inputs = {port.name: port for port in self.symbols.inputs}
        self.registers: Words = {each.name: self._literals(each.bits) for each in model.registers}

    @cached_property
    def outputs(self) -> Words:
        """With the inouts. Those of an AIGER file are its outputs and its bad states, by number."""
        if self.model.is_verilog:
            ports = (*self.symbols.outputs, *(port for port in self.symbols.inputs if port.inout))
            return {port.name: self._literals(port.bits) for port in ports}
        circuit = parse_aiger(self.source.aiger, self.source.name)
        sections = {"o": circuit.outputs, "b": circuit.bads}
        return {f"{key}{i}": (x,) for key, literals in sections.items() for i, x in enumerate(literals)}

    @cached_property
    def ports(self) -> dict[str, str]:
        """Each one's direction and width."""
        ports = {name: f"a {len(bits)}-bit output" for name, bits in self.outputs.items()}
        for name, port in self.inputs.items():
            ports[name] = f"a {len(port.bits)}-bit {'inout' if port.inout else 'input'}"
        return ports

    @property
    def has_texts(self) -> bool:
        """The text of a very large file is not kept, and an AIGER file has none."""
        return self.model.is_verilog and self.source.texts.keys() == set(self.symbols.files)

    @property
    def left_out(self) -> list[str]:
        """The logic that the model has replaced by free values, a phrase for each sort."""
        boxed = any("black box" in note for note in self.symbols.notes)
        distrusted = f"what the second opinion set free ({listed(self.symbols.distrusted, 3)})"
        return ["a black box"] * boxed + [distrusted] * bool(self.symbols.distrusted)

    @cached_property
    def latches(self) -> dict[tuple[str, int], int]:
        """The latch behind each bit of a register. Those that belong to none are numbered in their order."""
        system = self.model.system
        circuit = system.circuit
        unclaimed = set(range(circuit.first_latch, circuit.first_gate))
        counting = circuit.cone([system.counted], across_latches=True) & unclaimed
        unclaimed -= counting
        bits = [((name, place), x) for name, word in self.registers.items() for place, x in enumerate(word)]
        found = {}
        # Behind an asynchronous reset a bit is a gate, which may also read the plain bits that go first.
        for key, literal in sorted(bits, key=lambda bit: bit[1] >> 1 >= circuit.first_gate):
            own = circuit.cone([literal], across_latches=False) & unclaimed
            if own:
                found[key] = min(own)
                unclaimed.remove(min(own))
        for role, helpers in ((" counting", counting), (" helper", unclaimed)):
            found |= {(role, place): variable for place, variable in enumerate(sorted(helpers))}
        return {key: variable - circuit.first_latch for key, variable in found.items()}

    def side(self, other: Version) -> Side:
        """The extra bits of a port that is wider here are driven as any others are."""
        driven = self.model.driven
        undefined = frozenset(self.model.system.undefined)
        unconnected = frozenset(
            index for (name, place), index in driven.items() if not _takes(other.inputs.get(name), place)
        )
        return Side(self.model.system, undefined, unconnected, abstracted=bool(self.left_out))

    def zeroed_beyond(self, other: Version) -> frozenset[int]:
        """The latches that only the model starts at 0, since a test of both cannot name their registers."""
        unset = self.symbols.unset_latches if self.model.init == "zero" else ()
        own = self.registers.keys() - other.registers.keys()
        return frozenset(latch for (name, _), latch in self.latches.items() if name in own).intersection(
            unset
        )

    def _literals(self, probes: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(map(self.model.literal, probes))


class Matching:
    def __init__(self, ours: Version, theirs: Version) -> None:
        self.ours, self.theirs = ours, theirs
        hidden = {each.name for side in (ours, theirs) for each in side.model.registers if each.formal_only}
        self.registers = [name for name in ours.registers if name in theirs.registers and name not in hidden]
        self.outputs = [name for name in ours.outputs if name in theirs.outputs]
        self.has_outputs = bool(ours.outputs or theirs.outputs)
        self.compared = self.outputs if self.has_outputs else self.registers
        """A design without outputs shows only in its registers."""

    def pair(self) -> Pair:
        ours, theirs = self.ours, self.theirs
        registers = tuple(Twins(ours.registers[name], theirs.registers[name]) for name in self.registers)
        outputs = tuple(Twins(ours.outputs[name], theirs.outputs[name]) for name in self.outputs)
        shared = [bit for bit in ours.model.driven if bit in theirs.model.driven]
        applied = (
            tuple(side.model.literal(side.inputs[name].bits[place]) for name, place in shared)
            for side in (ours, theirs)
        )
        return Pair(
            ours.side(theirs),
            replace(theirs.side(ours), unset=theirs.zeroed_beyond(ours)),
            outputs if self.has_outputs else registers,
            {theirs.model.driven[bit]: ours.model.driven[bit] for bit in shared},
            Twins(*applied),
            {latch: ours.latches[key] for key, latch in theirs.latches.items() if key in ours.latches},
            registers,
        )

    def obstacle(self) -> str | None:
        """Why no one run can be given to both, or nothing could be seen in it."""
        ours, theirs = self.ours.symbols, self.theirs.symbols
        if not self.compared:
            return "the two have no output in common"
        if set(ours.resets) != set(theirs.resets):
            return f"the resets differ: {_resets(ours)} here, and {_resets(theirs)} in the reference"
        if _clocking(ours) != _clocking(theirs) and (
            (ours.clocks and theirs.clocks) or ours.multiclock or theirs.multiclock
        ):
            return f"the clocks differ: {_clocking(ours)} here, and {_clocking(theirs)} in the reference"
        return None

    def doubts(self) -> Iterator[str]:
        """Why the two may not be equivalent even if all that is compared is proved equal."""
        ours, theirs = self.ours, self.theirs
        if not self.has_outputs:
            yield "the design has no outputs"
        for name in {**ours.ports, **theirs.ports}:
            here, there = (side.ports.get(name, "no port") for side in (ours, theirs))
            if here != there:
                yield f"{name} is {here} here, and {there} in the reference"
        if any(clock_caveat(side.symbols, None) for side in (ours, theirs)):
            yield "a clock comes from a black box or has no driver, so the two may tick at different times"
        yield from theirs.source.doubts

    def lost_initial_values(self) -> list[str]:
        """The registers that start at 0 here only because the model says so."""
        given = {each.name for each in self.theirs.model.registers if not each.unset}
        lost = (each for each in self.ours.model.registers if each.unset and each.name in given)
        return list(dict.fromkeys(each.memory or each.name for each in lost))


def _takes(port: Port | None, place: int) -> bool:
    """Whether a testbench can drive a bit as data, for all that this port of the other version cares."""
    return port is not None and (place >= len(port.inputs) or port.inputs[place] is not None or port.inout)


def _resets(symbols: Symbols) -> str:
    return listed(["!" * reset.active_low + reset.name for reset in symbols.resets])


def _clocking(symbols: Symbols) -> str:
    edge = "any edge" if symbols.multiclock else "negedge" if symbols.falling_edge else "posedge"
    return f"{edge} {listed(sorted(symbols.clocks), len(symbols.clocks))}" if symbols.clocks else "none"
