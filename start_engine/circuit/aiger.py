"""AIGER 1.9 files, ASCII and binary.

Justice and fairness properties are read and dropped, since they do not bear on which states are reachable.
"""

from __future__ import annotations

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from start_engine.circuit.aig import Circuit, Latch
from start_engine.errors import InputError
from start_engine.text import decode, read_bytes

MAX_NODES = 10_000_000
MAX_INPUTS = 100_000
"""Of a file to hunt in. Its inputs take up no bytes, yet each needs a name, and memory in every cycle."""
_HEADER_BYTES = 4096
_MAX_DIGITS = 18
_MAX_DELTA_BYTES = 5


class _Header(NamedTuple):
    largest_variable: int
    inputs: int
    latches: int
    outputs: int
    gates: int
    bads: int = 0
    constraints: int = 0
    justice: int = 0
    fairness: int = 0


def read_aiger(path: Path) -> Circuit:
    """The circuit in an AIGER file. Inputs, latches and properties keep the file's order."""
    return parse_aiger(read_bytes(path), path)


def parse_aiger(data: bytes, path: Path) -> Circuit:
    """The same for a file's content. Errors name `path`."""
    return _reader(data, path).circuit()


def parse_for_hunt(data: bytes, path: Path) -> tuple[Circuit, bool]:
    """A user's file, and whether it is so old that its outputs have been taken as its properties."""
    start = _reader(data[:_HEADER_BYTES], path)
    if start.header.inputs > MAX_INPUTS:
        raise start.error(
            f"the header claims {start.header.inputs:,} inputs, and the limit is {MAX_INPUTS:,}; "
            "hunt in one block of the design at a time"
        )
    circuit = parse_aiger(data, path)
    if start.predates_properties and circuit.outputs:
        return with_outputs_as_bads(circuit), True
    return circuit, False


def _reader(data: bytes, path: Path) -> _BinaryReader | _AsciiReader:
    return (
        _BinaryReader(path, data) if data.startswith(b"aig ") else _AsciiReader(path, decode(data).encode())
    )


def encode_aiger(circuit: Circuit) -> bytes:
    """The circuit as a binary AIGER file."""
    counts = [circuit.variables - 1, circuit.inputs, len(circuit.latches), len(circuit.outputs)]
    counts.append(len(circuit.gates))
    if circuit.bads or circuit.constraints:
        counts += len(circuit.bads), len(circuit.constraints)
    lines = ["aig " + " ".join(map(str, counts))]
    for own, (following, reset) in zip(circuit.latch_literals, circuit.latches, strict=True):
        lines.append(f"{following}" if reset is False else f"{following} {1 if reset else own}")
    lines += map(str, circuit.outputs + circuit.bads + circuit.constraints)
    defined = np.arange(2 * circuit.first_gate, 2 * circuit.variables, 2)
    larger, smaller = circuit.gates.max(axis=1), circuit.gates.min(axis=1)
    deltas = np.column_stack((defined - larger, larger - smaller)).reshape(-1, 1)
    rests = deltas >> (7 * np.arange(_MAX_DELTA_BYTES))
    needed = rests > 0
    needed[:, 0] = True
    groups = (rests & 0x7F) | np.where(rests > 0x7F, 0x80, 0)
    return "\n".join([*lines, ""]).encode() + bytes(groups[needed].astype(np.uint8))


class _Reader:
    """The sections that both forms write as text."""

    magic: bytes

    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.data = data
        self.position = 0
        self.line = 0
        self.predates_properties = False
        """Whether the header is that of a version before 1.9, which ends after the gates."""
        self.header = self._header()

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}:{line or self.line}: {message}")

    def _words(self, what: str) -> list[bytes]:
        self.line += 1
        if self.position >= len(self.data):
            raise self.error(f"the file is cut off where {what} should be; copy or write it again")
        end = self.data.find(b"\n", self.position)
        if end < 0:
            end = len(self.data)
            if self.magic == b"aig":
                raise self.error(f"the file is cut off in {what}; copy or write it again")
        words, self.position = self.data[self.position : end].split(), end + 1
        return words

    def _numbers(self, words: list[bytes], what: str, least: int, most: int) -> list[int]:
        if not least <= len(words) <= most or not all(w.isdigit() and len(w) <= _MAX_DIGITS for w in words):
            raise self.error(f"expected {what}, found {b' '.join(words)[:60].decode(errors='replace')!r}")
        return [int(word) for word in words]

    def _header(self) -> _Header:
        what = "a header such as 'aag M I L O A'"
        words = self._words(what)
        if words[:1] != [self.magic]:
            raise self.error(f"not an AIGER file: expected {what}")
        header = _Header(*self._numbers(words[1:], what, 5, 9))
        self.predates_properties = len(words[1:]) == 5
        nodes = header.inputs + header.latches + header.gates
        if nodes > MAX_NODES:
            raise self.error(
                f"the header claims {nodes:,} inputs, latches and gates, and the limit is {MAX_NODES:,}; "
                "hunt in one block of the design at a time"
            )
        if nodes > header.largest_variable or (self.magic == b"aig" and nodes != header.largest_variable):
            raise self.error(f"the header's M is {header.largest_variable}, but I + L + A is {nodes}")
        return header

    def literals(self, what: str, least: int = 1, most: int = 1) -> list[int]:
        literals = self._numbers(self._words(what), what, least, most)
        if max(literals) >> 1 > self.header.largest_variable:
            raise self.error(f"literal {max(literals)} is beyond the header's M, {self.header[0]}")
        return literals

    def latch(self, own: int, following: int, reset: int = 0) -> Latch:
        if reset not in (0, 1, own):
            raise self.error(f"a latch's reset value must be 0, 1 or its own literal {own}, not {reset}")
        return Latch(following, None if reset == own else bool(reset))

    def properties(self) -> list[tuple[int, ...]]:
        """The outputs, bad states and constraints."""
        header = self.header
        kept = [
            tuple(self.literals(what)[0] for _ in range(count))
            for what, count in (
                ("an output's literal", header.outputs),
                ("a bad state's literal", header.bads),
                ("a constraint's literal", header.constraints),
            )
        ]
        what = "a justice property's size"
        sizes = [self._numbers(self._words(what), what, 1, 1)[0] for _ in range(header.justice)]
        for _ in range(sum(sizes) + header.fairness):
            self.literals("a justice or fairness literal")
        return kept


class _BinaryReader(_Reader):
    magic = b"aig"

    def circuit(self) -> Circuit:
        first_latch = 1 + self.header.inputs
        latches = tuple(
            self.latch(2 * (first_latch + index), *self.literals("a latch: 'next [reset]'", 1, 2))
            for index in range(self.header.latches)
        )
        properties = self.properties()
        return Circuit(self.header.inputs, latches, self._gates(first_latch + len(latches)), *properties)

    def _gates(self, first_gate: int) -> NDArray[np.int64]:
        """Each operand is a distance downwards, in groups of seven bits whose last has the top bit clear."""
        count = self.header.gates
        if count == 0:
            return np.empty((0, 2), dtype=np.int64)
        data = np.frombuffer(self.data, dtype=np.uint8)[self.position :]
        ends = np.flatnonzero(data < 0x80)[: 2 * count] + 1
        if len(ends) < 2 * count:
            raise InputError(
                f"{self.path}: the file is cut off after {len(ends) // 2} of its {count} gates; "
                "copy or write it again"
            )
        lengths = np.diff(ends, prepend=0)
        starts = ends - lengths
        shifts = 7 * np.minimum(np.arange(ends[-1]) - np.repeat(starts, lengths), _MAX_DELTA_BYTES)
        deltas = np.add.reduceat((data[: ends[-1]] & 0x7F).astype(np.int64) << shifts, starts).reshape(-1, 2)
        gates: NDArray[np.int64] = 2 * (first_gate + np.arange(count))[:, None] - deltas.cumsum(axis=1)
        wrong = (deltas[:, 0] == 0) | (gates[:, 1] < 0) | (lengths.reshape(-1, 2) > _MAX_DELTA_BYTES).any(1)
        if wrong.any():
            raise InputError(
                f"{self.path}: gate {wrong.argmax() + 1} has an impossible operand, so the file is damaged; "
                "copy it again as binary data"
            )
        return gates


class _AsciiReader(_Reader):
    """ASCII files may number their variables freely and list gates in any order, so we renumber."""

    magic = b"aag"

    def __init__(self, path: Path, data: bytes) -> None:
        super().__init__(path, data)
        self._defined_at: dict[int, int] = {}
        self._used_at: dict[int, int] = {}

    def literals(self, what: str, least: int = 1, most: int = 1) -> list[int]:
        literals = super().literals(what, least, most)
        for literal in literals:
            self._used_at.setdefault(literal >> 1, self.line)
        return literals

    def _definition(self, what: str, least: int, most: int) -> list[int]:
        literals = self.literals(what, least, most)
        own = literals[0]
        if own < 2 or own & 1:
            raise self.error(f"literal {own} cannot be defined: it must be even and at least 2")
        if (first := self._defined_at.setdefault(own >> 1, self.line)) != self.line:
            raise self.error(f"literal {own} is already defined on line {first}")
        return literals

    def circuit(self) -> Circuit:
        header = self.header
        for _ in range(header.inputs):
            self._definition("an input's literal", 1, 1)
        what = "a latch: 'literal next [reset]'"
        latches = [self.latch(*self._definition(what, 2, 3)) for _ in range(header.latches)]
        leaves = list(self._defined_at)
        properties = self.properties()
        rows = [self._definition("a gate: 'literal left right'", 3, 3) for _ in range(header.gates)]
        gates = {own >> 1: operands for own, *operands in rows}
        for variable, line in self._used_at.items():
            if variable and variable not in self._defined_at:
                raise self.error(f"literal {2 * variable} is used but never defined", line)

        order = self._operands_first(gates)
        numbers = {old: new for new, old in enumerate([0, *leaves, *order])}

        def renumber(literal: int) -> int:
            return 2 * numbers[literal >> 1] + (literal & 1)

        operands = np.array([renumber(o) for gate in order for o in gates[gate]], dtype=np.int64)
        return Circuit(
            header.inputs,
            tuple(Latch(renumber(following), reset) for following, reset in latches),
            operands.reshape(-1, 2),
            *(tuple(map(renumber, section)) for section in properties),
        )

    def _operands_first(self, gates: dict[int, list[int]]) -> list[int]:
        graph = {gate: [operand >> 1 for operand in operands] for gate, operands in gates.items()}
        try:
            return [variable for variable in TopologicalSorter(graph).static_order() if variable in gates]
        except CycleError as cycle:
            gate = cycle.args[1][0]
            message = f"gate {2 * gate} depends on itself; break the loop with a latch"
            raise self.error(message, self._defined_at[gate]) from None


def with_outputs_as_bads(circuit: Circuit) -> Circuit:
    """Files older than AIGER 1.9 have no bad-state section, and state their properties as outputs."""
    return circuit if circuit.bads else replace(circuit, bads=circuit.outputs)
