"""One attempt by ABC to decide a batch of cubes."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

import numpy as np

from start_engine.circuit.aiger import encode_aiger
from start_engine.circuit.simulate import Bits, Trace
from start_engine.cubes import Cube
from start_engine.errors import ToolError
from start_engine.proof.abc import AbcFailed, run_abc
from start_engine.proof.monitor import Monitor
from start_engine.system import System


class Method(Enum):
    """All but the first two simplify by induction over the whole batch, then give PDR what is left."""

    BOUNDED = auto()
    """Bounded model checking, which proves nothing but finds long traces sooner."""
    SHALLOW = auto()
    """The same for the first few cycles, which ends by itself where all that is left is deep."""
    INDUCTION = auto()
    """No PDR, and every wide register that no cube speaks of is cut away."""
    CONTROL = auto()
    """The same, and then PDR for a few frames."""
    QUICK = auto()
    """Ignores what large memories hold, so its traces may miss their cubes."""
    THOROUGH = auto()
    TWO_STEP = auto()


ABSTRACT = (Method.INDUCTION, Method.CONTROL)
_FRAMES = {Method.BOUNDED: 2000, Method.SHALLOW: 32}
_CONTROL_FRAMES, _CONTROL_PASSES = 20, 2
"""At its last frame `pdr -l` starts again with twice the time for each output, until that overflows."""
# `scorr` proves far more than `&scorr`, but takes seconds on a large cone. There, latches go first.
_LARGE_CONE = 6000
_HOPELESS_MILLISECONDS = 3
_MERGE_LATCHES = "&get; &scl; &lcorr; &put"
_QUICK_INDUCTION = ("scorr -k", _MERGE_LATCHES)
_INDUCTION = {
    Method.THOROUGH: ("scorr", f"{_MERGE_LATCHES}; scorr -k"),
    Method.TWO_STEP: ("scorr -F 2", f"{_MERGE_LATCHES}; scorr -k -F 2"),
}
"""For a small cone, and for a large one."""
_REPORT_INDUCTION = "pdr -a -o -F 1 -X trace"


@dataclass
class Outcome:
    """Cubes are known by their place in the batch."""

    proved: set[int] = field(default_factory=set)
    traces: dict[int, Trace] = field(default_factory=dict)
    depths: dict[int, int] = field(default_factory=dict)
    """For how many cycles from power-up an undecided cube is known to stay away."""
    fault: str | None = None
    """Why the attempt was cut short, if ABC failed."""


def prove(
    system: System, cubes: Sequence[Cube], lemmas: Sequence[Cube], method: Method, seconds: float
) -> Outcome:
    """Decide what can be decided in the time. `lemmas` are cubes already proved unreachable."""
    monitor = Monitor(system, cubes, lemmas, _cut(system, cubes, method))
    with tempfile.TemporaryDirectory(prefix="start-abc-") as name:
        folder = Path(name)
        (folder / "batch.aig").write_bytes(encode_aiger(monitor.circuit))
        if method in _FRAMES:
            outcome = _bounded(monitor, _FRAMES[method], folder, seconds)
        else:
            outcome = _unbounded(monitor, method, folder, seconds)
    sentinel = len(cubes)
    if sentinel in outcome.proved or not outcome.proved.isdisjoint(outcome.traces):
        raise ToolError("ABC claimed a proof of something false, so none of its answers were used")
    outcome.traces.pop(sentinel, None)
    return outcome


def _cut(system: System, cubes: Sequence[Cube], method: Method) -> frozenset[int]:
    """The latches that a method lets take any value."""
    if method is Method.QUICK:
        return system.storage - {system.literal(bit) >> 1 for cube in cubes for bit in cube}
    if method not in ABSTRACT:
        return frozenset()
    states = {system.literal(bit) for cube in cubes for bit in cube if abs(bit) <= len(system.state)}
    spoken_of = system.circuit.cone(states, across_latches=False)
    return frozenset().union(*(word for word in system.datapath if word.isdisjoint(spoken_of)))


def _pdr(method: Method, milliseconds: int) -> list[str]:
    """`milliseconds` is each output's share of the time."""
    # -l reports each output as soon as it is proved, and -o keeps unproved outputs out of the hypothesis.
    search = f"pdr -a -o -l -H {min(max(milliseconds, 20), 200)} -X trace"
    is_hopeless = milliseconds < _HOPELESS_MILLISECONDS and method in (Method.CONTROL, Method.QUICK)
    if method is Method.INDUCTION or is_hopeless:
        return [_REPORT_INDUCTION]
    return [_REPORT_INDUCTION, f"{search} -F {_CONTROL_FRAMES}"] if method is Method.CONTROL else [search]


def _unbounded(monitor: Monitor, method: Method, folder: Path, seconds: float) -> Outcome:
    induction = _INDUCTION.get(method, _QUICK_INDUCTION)[monitor.cone_size > _LARGE_CONE]
    commands = [
        "read batch.aig",
        induction,
        *_pdr(method, round(1000 * seconds / len(monitor.circuit.outputs))),
    ]
    log, fault = _ask("; ".join(commands), folder, seconds)
    outcome = Outcome(
        {int(index) for index in re.findall(r"Proved output +(\d+) in frame", log)}, fault=fault
    )
    for path in folder.glob("trace*.aiw"):
        lines = path.read_text().split("\n")
        if lines[-2:] == [".", ""]:  # Else ABC was stopped while writing it.
            outcome.traces[int(lines[1][1:])] = monitor.trace(_rows(lines[3:-2]))
    for index, frame in re.findall(r"Timing out on output +(\d+) in frame (\d+)", log):
        outcome.depths[int(index)] = max(int(frame), outcome.depths.get(int(index), 0))
    frontier = max(map(int, re.findall(r"^ *(\d+) :", log, re.MULTILINE)), default=0)
    outcome.depths = dict.fromkeys(range(len(monitor.circuit.outputs)), frontier) | outcome.depths
    return _without_asserted_depths(outcome, log)


def _bounded(monitor: Monitor, frames: int, folder: Path, seconds: float) -> Outcome:
    # The traces are written at the end, so this command must stop by itself before it is killed.
    limit = max(1, int(seconds * 0.6))
    log, fault = _ask(
        f"read batch.aig; bmc3 -a -x -v -T {limit} -F {frames}; write_cex -a traces.aiw", folder, seconds
    )
    frontier = max(map(int, re.findall(r"^ *(\d+) \+ :", log, re.MULTILINE)), default=0)
    outcome = Outcome(depths=dict.fromkeys(range(len(monitor.circuit.outputs)), frontier), fault=fault)
    path = folder / "traces.aiw"
    text = path.read_text() if path.exists() else ""
    if "# DONE" in text:
        for index, body in re.findall(r"# CEX for output (\d+)\n#\n([01\n]*)", text):
            outcome.traces[int(index)] = monitor.trace(_rows(body.split("\n")[1:-1]))
    return _without_asserted_depths(outcome, log)


def _ask(script: str, folder: Path, seconds: float) -> tuple[str, str | None]:
    """ABC's log, and how it failed if it did."""
    try:
        return run_abc(script, folder, seconds, _has_had_its_passes), None
    except AbcFailed as failure:
        return failure.output, str(failure)


def _has_had_its_passes(printed: bytes) -> bool:
    return printed.count(b"limit on the number of timeframes (%d)" % _CONTROL_FRAMES) >= _CONTROL_PASSES


def _without_asserted_depths(outcome: Outcome, log: str) -> Outcome:
    """An output that was reached has no depth, even if its trace was lost."""
    for index in re.findall(r"Output +(\d+) was (?:trivially )?asserted", log):
        outcome.depths.pop(int(index), None)
    return outcome


def _rows(lines: list[str]) -> Bits:
    rows: Bits = np.frombuffer("".join(lines).encode(), dtype=np.uint8).reshape(len(lines), -1) == ord("1")
    return rows
