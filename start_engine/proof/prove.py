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
    """All but the first simplify by induction over the whole batch, then give PDR what is left."""

    BOUNDED = auto()
    """Bounded model checking, which proves nothing but finds long traces sooner."""
    QUICK = auto()
    """Ignores what large memories hold, so its traces may miss their cubes."""
    THOROUGH = auto()
    TWO_STEP = auto()


# `scorr` proves far more than `&scorr`, but takes seconds on a large cone. There, latches go first.
_LARGE_CONE = 6000
_HOPELESS_MILLISECONDS = 3
_MERGE_LATCHES = "&get; &scl; &lcorr; &put"
_SMALL_INDUCTION = {Method.QUICK: "scorr -k", Method.THOROUGH: "scorr", Method.TWO_STEP: "scorr -F 2"}
_LARGE_INDUCTION = {
    Method.QUICK: _MERGE_LATCHES,
    Method.THOROUGH: f"{_MERGE_LATCHES}; scorr -k",
    Method.TWO_STEP: f"{_MERGE_LATCHES}; scorr -k -F 2",
}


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
    monitor = Monitor(system, cubes, lemmas, abstract=method is Method.QUICK)
    with tempfile.TemporaryDirectory(prefix="start-abc-") as name:
        folder = Path(name)
        (folder / "batch.aig").write_bytes(encode_aiger(monitor.circuit))
        if method is Method.BOUNDED:
            outcome = _bounded(monitor, folder, seconds)
        else:
            outcome = _unbounded(monitor, method, folder, seconds)
    sentinel = len(cubes)
    if sentinel in outcome.proved or not outcome.proved.isdisjoint(outcome.traces):
        raise ToolError("ABC claimed a proof of something false, so none of its answers were used")
    outcome.traces.pop(sentinel, None)
    return outcome


def _unbounded(monitor: Monitor, method: Method, folder: Path, seconds: float) -> Outcome:
    # -l reports each output as soon as it is proved, and -o keeps unproved outputs out of the hypothesis.
    milliseconds = round(1000 * seconds / len(monitor.circuit.outputs))
    schedule = f"-l -H {min(max(milliseconds, 20), 200)}"
    if method is Method.QUICK and milliseconds < _HOPELESS_MILLISECONDS:
        schedule = "-F 1"  # Only report what induction has proved.
    large = monitor.cone_size > _LARGE_CONE
    induction = (_LARGE_INDUCTION if large else _SMALL_INDUCTION)[method]
    log, fault = _ask(f"read batch.aig; {induction}; pdr -a -o {schedule} -X trace", folder, seconds)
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


def _bounded(monitor: Monitor, folder: Path, seconds: float) -> Outcome:
    # The traces are written at the end, so this command must stop by itself before it is killed.
    limit = max(1, int(seconds * 0.6))
    log, fault = _ask(
        f"read batch.aig; bmc3 -a -x -v -T {limit} -F 2000; write_cex -a traces.aiw", folder, seconds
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
        return run_abc(script, folder, seconds), None
    except AbcFailed as failure:
        return failure.output, str(failure)


def _without_asserted_depths(outcome: Outcome, log: str) -> Outcome:
    """An output that was reached has no depth, even if its trace was lost."""
    for index in re.findall(r"Output +(\d+) was (?:trivially )?asserted", log):
        outcome.depths.pop(int(index), None)
    return outcome


def _rows(lines: list[str]) -> Bits:
    rows: Bits = np.frombuffer("".join(lines).encode(), dtype=np.uint8).reshape(len(lines), -1) == ord("1")
    return rows
