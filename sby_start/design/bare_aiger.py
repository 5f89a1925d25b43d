"""An AIGER file as a design: each latch is a register, and each input a port."""

from __future__ import annotations

from dataclasses import replace

from sby_start.design.sources import Source
from start_engine.circuit.aig import TRUE, Circuit
from start_engine.circuit.aiger import parse_for_hunt
from yosys_scripts.symbols import Port, Property, Register, Symbols

_OLD_AIGER = "The header is older than AIGER 1.9, so each output is taken as an assert that it stays 0."


def with_symbols(source: Source) -> tuple[Circuit, Symbols]:
    """The circuit of a bare AIGER file, with probes and symbols."""
    circuit, outputs_are_asserts = parse_for_hunt(source.aiger, source.name)
    leaves = circuit.first_gate - 1
    symbols = Symbols(
        top=source.name.stem,
        registers=tuple(Register(f"l{i}", (circuit.inputs + i,)) for i in range(len(circuit.latches))),
        counted=leaves,
        inputs=tuple(Port(f"i{index}", (index,), (index,)) for index in range(circuit.inputs)),
        assumptions=tuple(Property(f"constraint {index}") for index in range(len(circuit.constraints))),
        notes=(_OLD_AIGER,) if outputs_are_asserts else (),
    )
    return replace(circuit, outputs=(*range(2, 2 * leaves + 2, 2), TRUE)), symbols
