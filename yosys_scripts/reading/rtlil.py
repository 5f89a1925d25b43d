"""Load the flat module that Yosys dumps as RTLIL text.

The text is used because it is the one form that holds everything: JSON has no processes, and pyosys
does not expose a process's memory writes.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from yosys_scripts.verilog import base_name

Signal = list[int]
"""Bits, least significant first. A wire's bit is an even number from 4 up; the constants are below."""

UNDEFINED = 2
WILDCARD = 3
FIRST_NET = 4
_BITS = {"0": 0, "1": 1, "x": UNDEFINED, "z": UNDEFINED, "m": UNDEFINED, "-": WILDCARD}
_TEMPORARY = re.compile(r"^\$flatten.*?\.(?=\$)|^\\|\$\d*\\?|\[\d+:\d+\](?:\$\d+)?$")

Attributes = dict[str, str]


@dataclass(slots=True)
class Wire:
    name: str
    bits: Signal
    attributes: Attributes
    offset: int = 0
    ascending: bool = False
    signed: bool = False
    direction: str | None = None
    position: int = 0
    written: str = ""
    """The cache of `written_name`."""


@dataclass(slots=True)
class Memory:
    name: str
    width: int
    size: int
    offset: int
    attributes: Attributes


@dataclass(slots=True)
class Cell:
    kind: str
    name: str
    source: str
    parameters: dict[str, str] = field(default_factory=dict)
    ports: dict[str, Signal] = field(default_factory=dict)

    def number(self, parameter: str) -> int:
        return number(constant(self.parameters.get(parameter, "0"))) or 0


@dataclass(slots=True)
class Case:
    """An arm of a switch. Its actions come first, then its switches; the last assignment wins."""

    labels: list[Signal]
    source: str
    actions: list[tuple[Signal, Signal]] = field(default_factory=list)
    switches: list[Switch] = field(default_factory=list)


@dataclass(slots=True)
class Switch:
    selector: Signal
    source: str
    cases: list[Case] = field(default_factory=list)

    def is_access(self) -> bool:
        """Whether Yosys made this switch to index an array, and the designer wrote no `case`."""
        return bool(self.source and self.selector and self.cases) and self.cases[0].source == self.source


@dataclass(slots=True)
class MemoryWrite:
    memory: str
    address: Signal
    data: Signal
    enables: Signal
    source: str


@dataclass(slots=True)
class Sync:
    """When a process's results are stored: posedge, negedge, high, low, always, global or init."""

    kind: str
    trigger: Signal
    updates: list[tuple[Signal, Signal]] = field(default_factory=list)
    writes: list[MemoryWrite] = field(default_factory=list)


@dataclass(slots=True)
class Process:
    body: Case
    syncs: list[Sync] = field(default_factory=list)
    name: str = ""


@dataclass(slots=True)
class Module:
    name: str
    wires: dict[str, Wire] = field(default_factory=dict)
    memories: dict[str, Memory] = field(default_factory=dict)
    cells: list[Cell] = field(default_factory=list)
    processes: list[Process] = field(default_factory=list)
    connections: list[tuple[Signal, Signal]] = field(default_factory=list)
    settable: list[str] = field(default_factory=list)
    """The names of the parameters that an instance may set."""
    owners: list[Wire] = field(default_factory=list)

    def wire_of(self, net: int) -> Wire:
        return self.owners[(net - FIRST_NET) >> 1]

    def is_net(self, bit: int) -> bool:
        return FIRST_NET <= bit < FIRST_NET + 2 * len(self.owners)

    def parameters(self) -> dict[str, int]:
        """Their values by path. Yosys's own reader is asked to make a wire of each."""
        found = {}
        for target, bits in self.connections:
            wire = self.wire_of(target[0]) if target and self.is_net(target[0]) else None
            is_parameter = wire and wire.attributes.keys() & {"parameter", "localparam"}
            if wire and is_parameter and (value := number(bits)) is not None:
                found[wire.name[1:]] = value
        return found


def written_name(wire: Wire) -> str:
    """The variable behind one of a reader's temporaries: `state` for `$2\\state[1:0]` or `$state$4`."""
    if not wire.written:
        wire.written = base_name(_TEMPORARY.sub("", _TEMPORARY.sub("", wire.name)))
    return wire.written


def constant(text: str) -> Signal:
    """The bits of `4'01x0`, or of a plain 32-bit integer."""
    size, quote, digits = text.partition("'")
    if not quote:
        return [int(text) >> index & 1 for index in range(32)]
    width = int(size)
    bits = [_BITS[digit] for digit in reversed(digits.removeprefix("s"))]
    return (bits + bits[-1:] * (width - len(bits)))[:width]


def number(bits: Signal) -> int | None:
    """The unsigned value, if every bit is 0 or 1."""
    if max(bits, default=0) > 1:
        return None
    return sum(bit << index for index, bit in enumerate(bits)) if any(bits) else 0


def unquote(text: str) -> str:
    return text[1:-1].replace("\\\\", "\\").replace('\\"', '"') if text.startswith('"') else text


def load_module(text: str) -> Module:
    """The first module of an RTLIL dump."""
    return _Loader(text).load()


class _Loader:
    def __init__(self, text: str) -> None:
        self._module = Module("")
        self._attributes: Attributes = {}
        self._lines = self._statements(text)

    def _statements(self, text: str) -> Iterator[list[str]]:
        """Each line's words. The attributes that stood before it are then in `_attributes`."""
        for line in text.split("\n"):
            words = line.split()
            if not words:
                continue
            if words[0] == "attribute":
                self._attributes[words[1][1:]] = unquote(" ".join(words[2:]))
            else:
                yield words
                self._attributes = {}

    def _source(self) -> str:
        return self._attributes.get("src", "")

    def load(self) -> Module:
        module = self._module
        for words in self._lines:
            match words[0]:
                case "module":
                    module.name = words[1]
                case "parameter":
                    module.settable.append(words[1][1:])
                case "wire":
                    self._wire(words)
                case "memory":
                    width, size = _option(words, "width", 1), _option(words, "size", 0)
                    memory = Memory(words[-1], width, size, _option(words, "offset", 0), self._attributes)
                    module.memories[memory.name] = memory
                case "cell":
                    self._cell(Cell(words[1], words[2], self._source()))
                case "process":
                    self._process(Process(Case([], self._source()), name=words[1]))
                case "connect":
                    module.connections.append(self._pair(words))
                case "end":
                    break
        return module

    def _wire(self, words: list[str]) -> None:
        first, width = FIRST_NET + 2 * len(self._module.owners), _option(words, "width", 1)
        wire = Wire(words[-1], list(range(first, first + 2 * width, 2)), self._attributes)
        wire.offset, wire.ascending, wire.signed = (
            _option(words, "offset", 0),
            "upto" in words,
            "signed" in words,
        )
        for direction in ("input", "output", "inout"):
            if direction in words:
                wire.direction, wire.position = direction, _option(words, direction, 0)
        self._module.wires[wire.name] = wire
        self._module.owners += [wire] * width

    def _cell(self, cell: Cell) -> None:
        self._module.cells.append(cell)
        for words in self._lines:
            if words[0] == "connect":
                cell.ports[words[1][1:]] = self._signals(words[2:])[0]
            elif words[0] == "parameter":
                start = 2 if words[1] in ("signed", "real", "unsized") else 1
                cell.parameters[words[start][1:]] = unquote(" ".join(words[start + 1 :]))
            else:
                return

    def _process(self, process: Process) -> None:
        self._module.processes.append(process)
        case = process.body
        around: list[tuple[Case, Switch]] = []
        for words in self._lines:
            match words[0]:
                case "assign":
                    if words[1:3] != ["{", "}"]:
                        case.actions.append(self._pair(words))
                case "switch":
                    case.switches.append(Switch(self._signals(words[1:])[0], self._source()))
                    around.append((case, case.switches[-1]))
                case "case":
                    case = Case(self._signals(words[1:]), self._source())
                    around[-1][1].cases.append(case)
                case "sync":
                    process.syncs.append(Sync(words[1], self._signals(words[2:])[0] if words[2:] else []))
                case "update":
                    process.syncs[-1].updates.append(self._pair(words))
                case "memwr":
                    address, data, enables, _ = self._signals(words[2:])
                    process.syncs[-1].writes.append(
                        MemoryWrite(words[1], address, data, enables, self._source())
                    )
                case "end" if around:
                    case, _ = around.pop()
                case "end":
                    return

    def _pair(self, words: list[str]) -> tuple[Signal, Signal]:
        target, value = self._signals(words[1:])
        return target, value

    def _signals(self, words: list[str]) -> list[Signal]:
        signals: list[Signal] = []
        outer: list[list[Signal]] = []
        for word in words:
            first = word[0]
            if first in "\\$":
                signals.append(self._module.wires[word].bits)
            elif first == "[":
                high, _, low = word[1:-1].partition(":")
                signals[-1] = signals[-1][int(low or high) : int(high) + 1]
            elif first == "{":
                outer.append(signals)
                signals = []
            elif first == "}":
                joined = [bit for part in reversed(signals) for bit in part]
                signals = outer.pop()
                signals.append(joined)
            elif first != ",":
                signals.append(constant(word))
        return signals


def _option(words: list[str], name: str, default: int) -> int:
    return int(words[words.index(name) + 1]) if name in words else default
