"""Elaborate a design given as text, and run its model by the names of its ports and registers."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from start_engine.circuit.aig import Circuit
from start_engine.circuit.aiger import read_aiger
from start_engine.circuit.simulate import Simulator, broadcast
from yosys_scripts import Design, DesignError, Elaborated, elaborate
from yosys_scripts.symbols import Register

DESIGNS = Path(__file__).parent / "designs"
MISREAD = Path(__file__).parent / "misread"
READERS = ("yosys", "slang")
LANES = 256


@dataclass
class Model:
    elaborated: Elaborated

    def __post_init__(self):
        self.symbols = self.elaborated.symbols
        self.circuit: Circuit = read_aiger(self.elaborated.aiger)
        self.registers: dict[str, Register] = {register.name: register for register in self.symbols.registers}

    def bits(self, literals, cycles, **inputs):
        """The literals by cycle, literal and lane. Each input is a value, or a list with one a cycle.

        Inputs that are not given, and undefined values, are random in each lane. Power-up is at 0.
        """
        shape = (cycles, self.circuit.inputs, LANES // 64)
        stimulus = np.random.default_rng(0).integers(0, 2**64, shape, dtype=np.uint64)
        for port in self.symbols.inputs:
            for position, index in enumerate(port.inputs if port.name in inputs else ()):
                values = np.broadcast_to(inputs[port.name], cycles)
                stimulus[:, index] = broadcast(values >> position & 1 == 1)
        start = broadcast(np.array([bool(latch.reset) for latch in self.circuit.latches], dtype=bool))
        words = Simulator(self.circuit).run(start.repeat(LANES // 64, axis=1), stimulus, literals)
        return np.unpackbits(words.view(np.uint8), axis=-1)

    def probe(self, probes, cycles, **inputs) -> list[set[int]]:
        """For each cycle, the values that a word of probes takes."""
        bits = self.bits([self.circuit.outputs[probe] for probe in probes], cycles, **inputs)
        weights = 1 << np.arange(len(probes))
        return [set(row.tolist()) for row in (bits * weights[:, None]).sum(axis=1)]

    def values(self, name: str, cycles: int, **inputs) -> list[set[int]]:
        ports = {port.name: port for port in (*self.symbols.inputs, *self.symbols.outputs)}
        return self.probe((self.registers.get(name) or ports[name]).bits, cycles, **inputs)


def model_of(folder: Path, text: str | Path, **settings) -> Model:
    """Line 1 is the text's first line that is not empty."""
    path = text if isinstance(text, Path) else write(folder / "design.sv", text)
    return Model(elaborate(Design(files=(path,), **settings), folder / "model"))


def write(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text.lstrip("\n"), "utf-8")
    return path


def refusal(folder: Path, text: str | Path, **settings) -> str:
    with pytest.raises(DesignError) as raised:
        model_of(folder, text, **settings)
    return str(raised.value)
