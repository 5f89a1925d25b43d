"""The waveform of a test: which signals matter to it, and the names of their values."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from sby_start.design.model import DesignModel
from sby_start.testbench import Waveform
from start_engine.circuit.simulate import Trace

_MOST_NEIGHBOURS = 6
_NEIGHBOURS_TRIED = 40


def telling_waveform(design: DesignModel, trace: Trace, subjects: Collection[str]) -> Waveform:
    """It shows the `subjects`, and those registers, inputs and outputs around them that do something."""
    symbols = design.symbols
    words = [design.index_of[name] for name in subjects if name in design.index_of]
    neighbours = _neighbours(design, words, subjects)
    waveform = design.waveform(trace, [*subjects, *neighbours])
    values = waveform.values
    moving = {name for name, steps in values.items() if len(set(steps)) > 1}
    shown = {*subjects, *[name for name in neighbours if name in moving][:_MOST_NEIGHBOURS]}
    shown.update(reset.name for reset in symbols.resets)
    shown.update(port.name for port in symbols.inputs if port.clock_mask or any(values[port.name]))
    shown.update(_outputs_showing(design, words, moving - shown))
    names = {}
    for register in design.registers:
        strings = {value: text for value, text in register.spellings.items() if text.startswith('"')}
        if register.name in shown and len(strings) + len(register.value_names) > 1:
            names[register.name] = strings | register.value_names
    return replace(waveform, shown=tuple(name for name in values if name in shown), names=names)


def _neighbours(design: DesignModel, words: list[int], subjects: Collection[str]) -> list[str]:
    """The registers that the subjects read. Those with named states come first, and a memory's words last."""
    read = [other for word in words[:_MOST_NEIGHBOURS] for other in design.system.reads(word)]
    ports = (
        port for port in design.symbols.outputs if port.name in subjects and port.name not in design.index_of
    )
    cone = design.system.circuit.cone(
        [design.literal(probe) for port in ports for probe in port.bits], across_latches=False
    )
    read += [
        word for word in range(len(design.registers) if cone else 0) if cone & _variables(design, [word])
    ]
    registers = [design.registers[word] for word in dict.fromkeys(read) if word not in words]
    registers.sort(key=lambda register: (len(register.value_names) < 2, bool(register.memory)))
    return [register.name for register in registers if not register.formal_only][:_NEIGHBOURS_TRIED]


def _outputs_showing(design: DesignModel, words: list[int], among: Collection[str]) -> list[str]:
    """Those that depend on the words in the same cycle. With no words to go by, all of them."""
    own, circuit = _variables(design, words), design.system.circuit
    return [
        port.name
        for port in design.symbols.outputs
        if port.name in among
        and (not words or own & circuit.cone(map(design.literal, port.bits), across_latches=False))
    ]


def _variables(design: DesignModel, words: list[int]) -> set[int]:
    return {design.system.literal(bit) >> 1 for word in words for bit in design.system.words[word]}
