"""A design under study: the engine's system, and the way between its bits and the designer's names."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from sby_start.design.bare_aiger import with_symbols
from sby_start.design.sources import Source
from sby_start.ports import output_words
from sby_start.report.records import Kind, Model, Pattern
from sby_start.testbench import Waveform
from start_engine.candidates.hints import Guard, Hints
from start_engine.circuit.aig import Circuit
from start_engine.circuit.aiger import parse_aiger
from start_engine.circuit.simulate import Bits, Trace
from start_engine.cubes import Cube, cube_of
from start_engine.search.pairing import Pairing
from start_engine.system import System
from yosys_scripts.symbols import Location, Port, Property, Register

_FEW_MEMORY_WORDS = 64


class DesignModel:
    """The system's words are the registers, then the outputs, and then one bit for each condition."""

    def __init__(self, source: Source, init: str) -> None:
        self.is_verilog = source.symbols is not None
        if source.symbols is None:
            circuit, self.symbols = with_symbols(source)
        else:
            circuit, self.symbols = parse_aiger(source.aiger, source.name), source.symbols
        self.init = init
        self.registers = self.symbols.registers
        self.index_of = {register.name: index for index, register in enumerate(self.registers)}
        self.words = (*self.registers, *output_words(self.symbols))
        """Those that have names."""
        self.outputs = {
            word.name: index for index, word in enumerate(self.words) if index >= len(self.registers)
        }
        self._probes = circuit.outputs
        probes = [
            *(arm.taken for arm in self.symbols.branches),
            *(each.happens for each in self.symbols.overflows),
        ]
        probes += [cover.hit for cover in self.symbols.covers if cover.hit is not None]
        first_bit = 1 + sum(len(word.bits) for word in self.words)
        self._conditions = {
            x: bit for bit, x in enumerate(dict.fromkeys(map(self.literal, probes)), first_bit)
        }
        self.any_power_up = self._system(circuit)
        zeroed = self.symbols.unset_latches if init == "zero" else ()
        self.system = (
            replace(self.any_power_up, circuit=circuit.with_zeroed(zeroed)) if zeroed else self.any_power_up
        )

    def _system(self, circuit: Circuit) -> System:
        symbols = self.symbols
        ends = list(accumulate((len(register.bits) for register in self.registers), initial=1))
        ports = {port.name: port for port in symbols.inputs}
        resets = (
            (index, r.active_low) for r in symbols.resets if r.name in ports for index in ports[r.name].inputs
        )
        events = [*(b.taken for b in symbols.branches), *(g.value for g in symbols.guards)]
        in_memories = [register for register in self.registers if register.memory]
        stored = in_memories if len(in_memories) > _FEW_MEMORY_WORDS else []
        return System(
            circuit,
            state=tuple(self.literal(probe) for register in self.registers for probe in register.bits),
            words=tuple(tuple(range(begin, end)) for begin, end in pairwise(ends)),
            counted=self.literal(symbols.counted),
            resets=tuple(2 * (index + 1) + low for index, low in resets if index is not None),
            buses=tuple(
                tuple(i for i in port.inputs if i is not None) for port in symbols.inputs if _is_bus(port)
            ),
            undefined=tuple(sorted(set(range(circuit.inputs)).difference(self.driven.values()))),
            events=(*map(self.literal, events), *self.covers),
            storage=frozenset(self.literal(probe) >> 1 for register in stored for probe in register.bits),
            signals=(
                *(tuple(map(self.literal, port.bits)) for port in symbols.outputs),
                *((literal,) for literal in self._conditions),
            ),
        )

    def literal(self, probe: int) -> int:
        return self._probes[probe]

    def condition(self, probe: int) -> Cube:
        """The cube that says that an arm is taken, an overflow happens or a cover is hit."""
        return (self._conditions[self.literal(probe)],)

    @cached_property
    def covers(self) -> dict[int, list[Property]]:
        """The cover statements, by the literal that says that they are hit."""
        covers = defaultdict(list)
        for cover in self.symbols.covers:
            if cover.hit is not None:
                covers[self.literal(cover.hit)].append(cover)
        return dict(covers)

    @cached_property
    def driven(self) -> dict[tuple[str, int], int]:
        """The circuit's input behind each free bit of a port. Its other inputs are undefined values."""
        bits = ((port.name, *entry) for port in self.symbols.inputs for entry in enumerate(port.inputs))
        return {(name, place): index for name, place, index in bits if index is not None}

    @cached_property
    def seen_at_outputs(self) -> set[int]:
        """The variables that some output port depends on."""
        outputs = [self.literal(probe) for port in self.symbols.outputs for probe in port.bits]
        return self.system.circuit.cone(outputs, across_latches=True)

    def only_marks_the_start(self, lost: int) -> bool:
        """Whether a bit's lost value is just the initial one of a flag such as `past_valid`."""
        system, circuit = self.system, self.system.circuit
        register, literal = self.registers[system.words_of((lost,))[0]], system.literal(lost)
        latch = (literal >> 1) - circuit.first_latch
        if (
            not self.is_verilog
            or len(register.bits) > 1
            or register.unset
            or not 0 <= latch < len(circuit.latches)
        ):
            return False
        starts_so = circuit.latches[latch].reset == (not literal & 1)
        return starts_so and (register.formal_only or literal >> 1 not in self.seen_at_outputs)

    def declaration(self, word: int) -> Hashable:
        """Equal for the words of a memory, and for one register in several instances of a module."""
        register = self.words[word]
        if register.source is None:
            return register.name
        return register.source, (register.memory or register.name).rpartition(".")[2], len(register.bits)

    @cached_property
    def instances(self) -> Counter[Hashable]:
        """How many registers each declaration makes."""
        return Counter(map(self.declaration, range(len(self.registers))))

    @cached_property
    def branch_lines(self) -> dict[int, Location]:
        """The first arm that each literal stands for."""
        return {self.literal(branch.taken): branch.source for branch in reversed(self.symbols.branches)}

    @cached_property
    def driving_lines(self) -> dict[str, list[Location]]:
        """For each output, where the top module gives it its value."""
        return {port.name: list(port.lines) for port in self.symbols.outputs}

    def arms_around(self, arm: int) -> list[int]:
        """An arm and those that it is nested in, the innermost first."""
        chain = [arm]
        while (parent := self.symbols.branches[chain[-1]].parent) is not None:
            chain.append(parent)
        return chain

    def arms_steering(self, register: Register) -> list[int]:
        return self._arms_by_register.get(register.memory or register.name, [])

    def arm_at(self, register: Register, assignment: Location) -> int | None:
        """The innermost arm that holds an assignment to a register, as far as lines can tell."""
        arms = self.symbols.branches
        above = [
            (arms[arm].source, arm)
            for arm in self.arms_steering(register)
            if arms[arm].source.file == assignment.file and arms[arm].source <= assignment
        ]
        return max(above)[1] if above else None

    @cached_property
    def _arms_by_register(self) -> dict[str, list[int]]:
        arms = defaultdict(list)
        for index, arm in enumerate(self.symbols.branches):
            for name in arm.steers:
                arms[name].append(index)
        return dict(arms)

    def is_tested(self, bit: int) -> bool:
        """Whether some arm or guard depends on a bit of the state in the same cycle."""
        return self.system.literal(bit) >> 1 in self._seen_by_conditions

    @cached_property
    def _seen_by_conditions(self) -> set[int]:
        return self.system.circuit.cone(self.system.events, across_latches=False)

    def is_unread(self, word: int) -> bool:
        """Whether only a waveform viewer would miss a register. In a design without outputs, none is."""
        own = {self.system.literal(bit) >> 1 for bit in self.system.words[word]}
        return bool(self.symbols.outputs) and self.seen_at_outputs.isdisjoint(own) and 0 not in own

    def input_behind(self, register: Register) -> tuple[Port | None, int]:
        """An input port that is copied into the register, and through how many other registers."""
        ports = {port.name: port for port in self.symbols.inputs if None not in port.inputs}
        queue, seen = [(register, 0)], {register.name}
        for current, distance in queue:
            for name in current.loads:
                if name in ports:
                    return ports[name], distance
            for word in self.words_named(name for name in current.loads if name not in seen):
                queue.append((self.registers[word], distance + 1))
            seen.update(current.loads)
        return None, 0

    def words_named(self, names: Iterable[str]) -> tuple[int, ...]:
        """The words of some registers and memories."""
        return tuple(word for name in names for word in self.words_by_name.get(name, ()))

    @cached_property
    def words_by_name(self) -> dict[str, list[int]]:
        words = defaultdict(list)
        for index, register in enumerate(self.registers):
            for name in filter(None, (register.name, register.memory)):
                words[name].append(index)
        return dict(words)

    def hints(self, urgent: frozenset[int]) -> Hints:
        memories = dict.fromkeys(register.memory for register in self.registers if register.memory)
        branches = (self.literal(branch.taken) for branch in self.symbols.branches if not branch.default)
        return Hints(
            families=tuple(self.words_named([memory]) for memory in memories),
            named={
                i: values for i, register in enumerate(self.registers) if (values := named_values(register))
            },
            conditions=(*self.covers, *branches),
            guards=tuple(
                Guard(self.literal(g.value), self.words_named(g.steers)) for g in self.symbols.guards
            ),
            urgent=urgent,
            incidental=frozenset(i for i, register in enumerate(self.registers) if register.formal_only),
            names=tuple(word.name for word in self.words),
        )

    def paired_with(self, reference: DesignModel, kind: Kind = "state") -> Pairing:
        """The registers of the same name, or the outputs."""
        ours, theirs = (
            (self.outputs, reference.outputs) if kind == "output" else (self.index_of, reference.index_of)
        )
        words = {word: theirs[name] for name, word in ours.items() if name in theirs}
        inputs = {
            index: reference.driven[bit] for bit, index in self.driven.items() if bit in reference.driven
        }
        return Pairing(self.system, reference.system, words, inputs)

    def pattern(self, cube: Cube) -> Pattern:
        digits = {abs(bit): "1" if bit > 0 else "0" for bit in cube}
        words = self.system.every_word
        return {
            self.words[index].name: "".join(digits.get(bit, "-") for bit in reversed(words[index]))
            for index in self.system.words_of(cube)
        }

    def cube(self, pattern: Pattern, kind: Kind = "state") -> Cube | None:
        """None if a register or an output is missing, or has another width."""
        literals, index_of = [], self.outputs if kind == "output" else self.index_of
        for name, digits in pattern.items():
            word = self.system.every_word[index_of[name]] if name in index_of else ()
            if len(word) != len(digits):
                return None
            literals += [
                bit if d == "1" else -bit for bit, d in zip(word, reversed(digits), strict=True) if d != "-"
            ]
        return cube_of(literals)

    def waveform(self, trace: Trace, names: Iterable[str]) -> Waveform:
        """The ports and the named registers in a run, and under `--init any` those whose start matters."""
        shown = {*names, *(r.name for r in self.registers if r.unset and self.init == "any")}
        signals: Sequence[Port | Register] = (
            *self.symbols.inputs,
            *self.symbols.outputs,
            *(register for register in self.registers if register.name in shown),
        )
        bits = self.replay(trace, [probe for each in signals for probe in each.bits])
        values, begin = {}, 0
        for signal in signals:
            rows = np.packbits(bits[:, begin : begin + len(signal.bits)], axis=1, bitorder="little")
            values[signal.name] = [int.from_bytes(row.tobytes(), "little") for row in rows]
            begin += len(signal.bits)
        return Waveform(len(trace), values, holds=trace.holds)

    def replay(self, trace: Trace, probes: Iterable[int]) -> Bits:
        """The probes' values in a run, a row for each cycle."""
        return self.system.simulator.replay(trace, [self.literal(probe) for probe in probes])

    def summary(self, reset_cycles: int) -> Model:
        symbols = self.symbols
        return Model(
            top=symbols.top,
            clocks=symbols.clocks,
            resets=tuple("!" * reset.active_low + reset.name for reset in symbols.resets),
            resets_inferred=symbols.resets_inferred,
            reset_cycles=reset_cycles,
            init="aiger" if not self.is_verilog else "any" if self.init == "any" else "zero",
            assumptions=tuple(map(cite, symbols.assumptions)),
            notes=symbols.notes,
            second_opinion=symbols.second_opinion,
        )


def _is_bus(port: Port) -> bool:
    return len(port.inputs) > 3 and None not in port.inputs


def named_values(register: Register) -> tuple[int, ...]:
    """The values of a register that the source mentions."""
    values = {*register.compared, *register.assigned, *register.value_names}
    return tuple(sorted(value for value in values if 0 <= value < 1 << len(register.bits)))


def cite(statement: Property) -> str:
    """The statement's name, with its line unless the name has it already."""
    line = str(statement.source or "")
    return statement.name if line in statement.name else f"{statement.name} ({line})"
