"""One-line faults in Verilog, and a test of whether a fault loses a reachable state."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from sby_start.design.model import DesignModel
from start_engine.circuit.simulate import Trace
from start_engine.cubes import Cube
from start_engine.proof.prove import Method, prove
from start_engine.reach.samples import lowest, members
from start_engine.search.laps import explore
from start_engine.search.pairing import Pairing
from start_engine.search.prover import Prover
from start_engine.workers.local import LocalWorkers

KINDS = ("constant", "comparison", "width", "guard")
Loss = Literal["within", "beyond", "output"]
"""A lost state fits in the faulty registers, or needs a bit that one has lost. Or else an output differs."""

_SECONDS = 1.5
_STATES = 150
_COMPARISONS = {"==": "!=", "!=": "==", "<": "<=", ">": ">=", ">=": ">", "<=": "<"}


class Fault(NamedTuple):
    kind: str
    file: Path
    line: int
    text: str
    """The line with the fault in it."""

    def apply(self, folder: Path) -> Path:
        """Write the faulty copy of the file."""
        lines = self.file.read_text(errors="replace").split("\n")
        lines[self.line - 1] = self.text
        copy = folder / self.file.name
        copy.write_text("\n".join(lines))
        return copy


def _flip_low_bit(number: re.Match[str]) -> str:
    base = {"b": 2, "d": 10, "h": 16}[(number["base"] or "d").lower()]
    value = int(number["digits"].replace("_", ""), base) ^ 1
    return (number["size"] or "") + np.base_repr(value, base).lower()


_IN_CONDITION = r"\bif\s*\("
_RULES: tuple[tuple[str, str, str, Callable[[re.Match[str]], str]], ...] = (
    # The kind, what the line must hold before the match, the match, and what it becomes.
    (
        "constant",
        r"=",
        r"(?<![\w'\[:])(?P<size>\d+'(?P<base>[bdh]))?(?P<digits>(?(base)[\da-fA-F_]+|\d+))(?![\w':\]])",
        _flip_low_bit,
    ),
    ("comparison", _IN_CONDITION, r"(?<= )(==|!=|<=?|>=?)(?= [^;]*\))", lambda match: _COMPARISONS[match[0]]),
    ("width", r"\breg\s*\[$", r"[^\]:]+(?=:\s*0\s*\])", lambda match: f"{match[0]}-1"),
    ("guard", _IN_CONDITION, r"&&|\|\|", lambda match: "||" if match[0] == "&&" else "&&"),
    (
        "guard",
        _IN_CONDITION + r"$",
        r"[!~]?\w+(?=\s*(\)|&&|\|\|))",
        lambda match: match[0][1:] if match[0][0] in "!~" else f"!{match[0]}",
    ),
)


def possible_faults(file: Path) -> Iterator[Fault]:
    """Changed constants, comparisons, widths and guards, outside comments and conditional compilation."""
    text = file.read_text(errors="replace")
    hidden = r"//[^\n]*|/\*.*?\*/|`ifdef\s+FORMAL.*`endif"
    code = re.sub(hidden, lambda match: re.sub(r"[^\n]", " ", match[0]), text, flags=re.DOTALL)
    for number, line in enumerate(code.split("\n"), 1):
        if re.search(r"\b(parameter|for|genvar)\b|\$(error|display)", line):
            continue
        for kind, context, pattern, change in _RULES:
            for start in range(len(line)):
                match = re.compile(pattern).match(line, start)
                if match and re.search(context, line[:start]):
                    yield Fault(
                        kind, file, number, (line[:start] + change(match) + line[match.end() :]).rstrip()
                    )


async def lost_state(faulty: DesignModel, correct: DesignModel) -> Loss | None:
    """Whether the correct design reaches a whole state that the faulty one provably cannot.

    The hunt's generators have no part in this. The states come from simulation, and from runs in which ABC
    makes the two designs differ.
    """
    pairing = correct.paired_with(faulty)
    async with LocalWorkers(1) as workers:
        prover = Prover(correct.system, workers, time.monotonic() + 60)
        await explore(prover)
        await prover.follow(_parting_runs(pairing))
    pool = prover.pool
    bits = [bit for word in pairing.words for bit in correct.system.words[word]]
    drawn = np.random.default_rng(0).choice(members(pool.everything), _STATES // 3).tolist()
    samples = [
        lowest(pool.everything),
        *pool.frontier[-_STATES // 3 :],
        *prover.planner.rare_samples(_STATES // 3).tolist(),
        *drawn,
    ]
    states: set[Cube | None] = {pairing.cube(pool.state(sample, bits)) for sample in samples}
    if prove(faulty.system, sorted(filter(None, states)), (), Method.THOROUGH, _SECONDS).proved:
        return "within"
    return "beyond" if any(pool.having(bit) for bit in bits if bit not in pairing.bits) else None


async def changed_output(faulty: DesignModel, correct: DesignModel) -> Loss | None:
    """Whether some run makes an output differ. Simulation and ABC look for one, for a second or two."""
    miter = correct.paired_with(faulty, "output").miter()
    cubes = [(bit + 1,) for bit in range(len(miter.state))]
    async with LocalWorkers(1) as workers:
        prover = Prover(miter, workers, time.monotonic() + 60)
        await explore(prover)
        if not any(map(prover.pool.where, cubes)):
            await prover.decide(cubes, "sweep", attempts=1)
    return "output" if any(map(prover.pool.where, cubes)) else None


def _parting_runs(pairing: Pairing) -> list[Trace]:
    miter, latches = pairing.miter(), len(pairing.ours.circuit.latches)
    outcome = prove(miter, [(bit + 1,) for bit in range(len(miter.state))], (), Method.THOROUGH, _SECONDS / 2)
    return [Trace(trace.start[:latches], trace.inputs) for trace in outcome.traces.values()]
