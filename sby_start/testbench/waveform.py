"""The values of one run, by name: stored as JSON for replay, and as VCD for a viewer."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path

from start_engine.errors import InputError
from start_engine.text import decode, read_bytes
from yosys_scripts.symbols import Port, Register, Symbols

FORMAT = 1
_STEP_NANOSECONDS = 10


@dataclass(frozen=True)
class Waveform:
    """In each step the inputs are applied, then the registers are sampled, and then the clock ticks."""

    steps: int
    values: dict[str, list[int]]
    """One value for each step, by the name of a port or register."""
    shown: tuple[str, ...] | None = None
    """The signals that matter to a reader. None for all of them."""
    names: dict[str, dict[int, str]] = field(default_factory=dict)
    """For a state machine, the names of its states."""
    holds: Mapping[int, int] = field(default_factory=dict)
    """The steps that last for more than one cycle, with their cycles. The values are those of the first."""

    def __post_init__(self) -> None:
        for name, values in self.values.items():
            if len(values) != self.steps:
                raise ValueError(f"{name} has {len(values)} values for {self.steps} cycles")

    @cached_property
    def starts(self) -> list[int]:
        """The cycle in which each step begins, and then the length of the whole."""
        return list(accumulate((self.holds.get(step, 1) for step in range(self.steps)), initial=0))

    @property
    def cycles(self) -> int:
        return self.starts[-1]

    @property
    def shown_values(self) -> dict[str, list[int]]:
        return {
            name: steps for name, steps in self.values.items() if self.shown is None or name in self.shown
        }

    def save(self, path: Path) -> None:
        """Values are hexadecimal strings, since most JSON readers round a wide number."""
        values = {name: [f"{value:x}" for value in values] for name, values in self.values.items()}
        names = {
            signal: {f"{value:x}": name for value, name in table.items()}
            for signal, table in self.names.items()
        }
        stored = {
            "format": FORMAT,
            "cycles": self.steps,
            "values": values,
            "shown": self.shown,
            "names": names,
        }
        if self.holds:
            stored["holds"] = {str(step): cycles for step, cycles in self.holds.items()}
        path.write_text(json.dumps(stored) + "\n", "utf-8")

    @classmethod
    def load(cls, path: Path) -> Waveform:
        try:
            stored = json.loads(decode(read_bytes(path)))
            if stored["format"] != FORMAT:
                raise InputError(f"{path}: has format {stored['format']}, not {FORMAT}; run the hunt again")
            values = {name: [int(value, 16) for value in values] for name, values in stored["values"].items()}
            shown = None if stored.get("shown") is None else tuple(stored["shown"])
            names = {
                signal: {int(value, 16): str(name) for value, name in table.items()}
                for signal, table in stored.get("names", {}).items()
            }
            holds = {int(step): int(cycles) for step, cycles in stored.get("holds", {}).items()}
            return cls(int(stored["cycles"]), values, shown, names, holds)
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(f"{path}: is not a stored waveform ({error}); run the hunt again") from None


def write_vcd(path: Path, symbols: Symbols, waveform: Waveform) -> None:
    """The signals that the waveform shows, in the design's hierarchy. A state's name is a further signal.

    After the first cycle of a hold, all but the inputs that are held is unknown.
    """
    from vcd import VCDWriter

    signals: dict[str, Port | Register] = {port.name: port for port in (*symbols.inputs, *symbols.outputs)}
    signals |= {register.name: register for register in symbols.registers}
    clock = symbols.clocks[0] if symbols.clocks and not symbols.multiclock else None
    steps = {
        name: values for name, values in waveform.shown_values.items() if name in signals and name != clock
    }
    if symbols.multiclock:  # a clock's value is the level that it has in the next step
        for port in (port for port in symbols.inputs if port.clock_mask and port.name in steps):
            pairs = pairwise([0, *steps[port.name]])
            steps[port.name] = [last & port.clock_mask | now & ~port.clock_mask for last, now in pairs]
    widths = {clock: 1} if clock else {}
    for name, values in steps.items():  # a run of the corrected design may have wider values
        widths[name] = max(len(signals[name].bits), max(values, default=0).bit_length(), 1)
    with path.open("w", encoding="utf-8") as file, VCDWriter(file, timescale="1 ns", date="") as writer:
        variables, labels = {}, {}
        for name, width in widths.items():
            *scope, own = re.sub(r"\s", "_", name).split(".")
            kind = "reg" if isinstance(signals.get(name), Register) else "wire"
            variables[name] = writer.register_var((symbols.top, *scope), own, kind, size=width)
            if name in waveform.names:
                labels[name] = writer.register_var((symbols.top, *scope), f"{own}$name", "string")
        held = {port.name for port in symbols.inputs if not port.clock_mask}
        for step in range(waveform.steps):
            time = waveform.starts[step] * _STEP_NANOSECONDS
            for name, values in steps.items():
                writer.change(variables[name], time, values[step])
            for name, label in labels.items():
                text = waveform.names[name].get(steps[name][step], f"{steps[name][step]:x}")
                writer.change(label, time, re.sub(r"[^!-~]", "", text))
            if clock:
                writer.change(variables[clock], time, (step > 0) != symbols.falling_edge)
                writer.change(variables[clock], time + _STEP_NANOSECONDS // 2, symbols.falling_edge)
            for name in (name for name in variables if step in waveform.holds and name not in held):
                writer.change(variables[name], time + _STEP_NANOSECONDS, "x")
        writer.flush(waveform.cycles * _STEP_NANOSECONDS)
