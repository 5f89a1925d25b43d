"""ABC's answers to one question: can this literal of a circuit ever be true?"""

from __future__ import annotations

import re
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from start_engine.circuit.aig import Circuit
from start_engine.circuit.aiger import encode_aiger
from start_engine.circuit.simulate import Bits
from start_engine.equivalence import budgets
from start_engine.proof.abc import run_abc

_READ = "read miter.aig; zero"
_SWEEP = f"&get; &scl; &fraig -x -C {budgets.SWEEP_CONFLICTS}; &dc2; &put"
_INDUCTION = "&get; &lcorr; &put; scorr"
_WRITE = "write_cex -a run.aiw"
_UNLESS_CONSTANT = "comb; iprove -C 1"
"""PDR gives no answer once the literal is a constant. False in every state, it is false in reachable ones."""


@dataclass(frozen=True)
class Answer:
    proved: bool = False
    """It is never true."""
    run: Bits | None = None
    """The inputs of each cycle of a run that makes it true, by ABC's word."""
    depth: int = 0
    """It is false in so many cycles from the start."""


def in_no_state(circuit: Circuit, literal: int, seconds: float) -> bool:
    """Whether it is proved false for all values of the latches, reachable or not."""
    opened = Circuit(circuit.inputs + len(circuit.latches), (), circuit.gates)
    script = f"read miter.aig; &get; &fraig -x -C {budgets.SWEEP_CONFLICTS}; &put; iprove"
    log, _ = _ask(opened, literal, script, seconds)
    return re.search(r"^UNSATISFIABLE", log, re.MULTILINE) is not None


def bounded(circuit: Circuit, literal: int, cycles: int, seconds: float) -> Answer:
    """The shortest run, if there is one of at most so many cycles."""
    log, run = _ask(circuit, literal, f"{_READ}; bmc3 -v -F {cycles}; {_WRITE}", seconds)
    if run is not None:
        return Answer(run=run, depth=len(run) - 1)
    frames = re.findall(r"^ *(\d+) \+ :", log, re.MULTILINE)
    return Answer(depth=max(map(int, frames), default=-1) + 1)


def unbounded(circuit: Circuit, literal: int, seconds: float, *, induction: bool) -> Answer:
    """PDR, after merging the nodes that are equal in all states, or with `induction` in reachable ones."""
    steps = [_READ, _SWEEP, *[_INDUCTION] * induction, "pdr", _WRITE, _UNLESS_CONSTANT]
    log, run = _ask(circuit, literal, "; ".join(steps), seconds)
    return Answer(re.search(r"^(Property proved|UNSATISFIABLE)", log, re.MULTILINE) is not None, run)


def _ask(circuit: Circuit, literal: int, script: str, seconds: float) -> tuple[str, Bits | None]:
    """What ABC printed, and the run that it wrote."""
    with tempfile.TemporaryDirectory(prefix="start-abc-") as name:
        folder = Path(name)
        (folder / "miter.aig").write_bytes(encode_aiger(replace(circuit, outputs=(literal,))))
        log = run_abc(script, folder, seconds)
        written = folder / "run.aiw"
        text = written.read_text() if written.exists() else ""
    if "# DONE" not in text:
        return log, None
    _latches, *cycles = text.partition("# DONE")[0].removesuffix("\n").split("\n")
    return log, np.array([[digit == "1" for digit in cycle] for cycle in cycles], dtype=bool)
