"""What the PQE benchmarks share: the formulas F_k, their targets, and one timed attempt."""

from __future__ import annotations

import signal
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import start_engine.pqe.paper  # noqa: F401  Imported here so that the first attempt does not pay for it.
from benchmarks.fifos import BUGGY
from start_engine.circuit.aig import Circuit
from start_engine.circuit.aiger import read_aiger
from start_engine.circuit.unroll import ONE, Unrolled, unroll
from start_engine.pqe import Formula, Solver, Strategy, take_out
from yosys_scripts import Design, elaborate

STRATEGIES: tuple[Strategy, ...] = ("reuse", "paper")
FIFOS = ((8, 5), (8, 10), (16, 5), (16, 10))
"""The words and time frames of each row in the paper's table."""
_MOST_CLAUSES = 500_000


class Attempt(NamedTuple):
    solved: bool
    seconds: float


def circuit_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix.lower() in (".aig", ".aag"))


def paper_depth(circuit: Circuit) -> int | None:
    """The largest k from 2 to 10 for which F_k, not simplified, has at most 500,000 clauses."""
    latches = len(circuit.latches)
    frame = 3 * (len(circuit.operands[0]) - circuit.first_gate) + 2 * latches
    return max((k for k in range(2, 11) if latches + k * frame <= _MOST_CLAUSES), default=None)


def paper_formula(circuit: Circuit, depth: int) -> Unrolled:
    """F_k is the initial state and k transitions. It has no place for a file's constraints."""
    return unroll(replace(circuit, constraints=()), depth)


def fifo_circuit(words: int, *, with_reset: bool = False) -> Circuit:
    """The example FIFO, powered up at 0 like the paper's. That has no reset, so ours is tied off."""
    design = Design(files=(BUGGY,), parameters={"SIZE": str(words)})
    with tempfile.TemporaryDirectory() as folder:
        chosen = design if with_reset else replace(design, resets=(), ties={"rst": "0"})
        circuit = read_aiger(elaborate(chosen, Path(folder)).aiger)
    return circuit.with_zeroed(index for index, latch in enumerate(circuit.latches) if latch.reset is None)


def latch_targets(unrolled: Unrolled) -> list[int]:
    """The clauses of the latches that are not constant in the last frame, in the order of F_k."""
    pairs = zip(unrolled.drivers, unrolled.latch_clauses, strict=True)
    return [clause for driver, clauses in pairs if abs(driver) != ONE for clause in clauses]


def non_trivial(formula: Formula, targets: Iterable[int]) -> Iterator[int]:
    """Those that unit propagation and the removal of blocked clauses do not settle."""
    solver = Solver(formula)
    return (target for target in targets if not solver.is_trivial([target]))


def attempt(formula: Formula, targets: Sequence[int], strategy: Strategy, seconds: float) -> Attempt:
    """Set-up is included. The limit is on processor time, so other work on the machine counts for little."""
    # While a timer runs, the process's clock moves only in ticks of the scheduler. The thread's stays exact.
    began = time.thread_time()
    try:
        with _processor_limit(seconds):
            take_out(formula, targets, strategy=strategy)
    except TimeoutError:
        return Attempt(False, seconds)
    spent = time.thread_time() - began
    return Attempt(spent <= seconds, min(spent, seconds))


def attempt_race(formula: Formula, targets: Sequence[int], jobs: int, seconds: float) -> Attempt:
    """The limit is on the wall clock, so this needs as many idle cores as jobs."""
    began = time.perf_counter()
    solved = take_out(formula, targets, time_limit=seconds, jobs=jobs).solved
    spent = time.perf_counter() - began
    return Attempt(solved and spent <= seconds, min(spent, seconds))


@contextmanager
def _processor_limit(seconds: float) -> Iterator[None]:
    def expire(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGPROF, expire)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def share(attempts: Sequence[Attempt]) -> str:
    solved = sum(each.solved for each in attempts)
    return f"{solved} ({solved / len(attempts):.0%})" if attempts else "0"
