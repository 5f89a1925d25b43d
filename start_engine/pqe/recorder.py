"""The steps of `reuse`, as a certificate file for a checker and as a trace for a person."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TextIO

from start_engine.pqe import _kernel
from start_engine.pqe.formula import Formula
from start_engine.pqe.progress import Trace

_HEADER = "p pqe-certificate 1"


class Recorder:
    """Writes each step as it is taken, to whichever of the two outputs are wanted."""

    def __init__(
        self, formula: Formula, problem: _kernel.Problem, certificate: TextIO | None, trace: Trace | None
    ) -> None:
        self._formula = formula
        self._transcript = _kernel.Transcript(problem, formula.variables)
        self._certificate = certificate
        self._trace = trace

    def begin(self, targets: Sequence[int]) -> None:
        if self._certificate is not None:
            self._certificate.write(f"{_HEADER}\n")
        self._write("t", (target + 1 for target in targets))

    def begin_target(self, target: int) -> None:
        if self._certificate is not None:
            self._transcript.begin_target()
        if self._trace:
            self._trace(f"target C{target + 1} = {self._spell(self._formula.clauses[target])}")

    def free_clause(self, clause: Sequence[int]) -> None:
        self._write("h", clause)
        if self._trace:
            self._trace(f"participant certificate {self._spell(clause)} is added to the solution")

    def witness(self, witness: _kernel.Witness) -> None:
        if self._certificate is not None:
            self._certificate.write(self._transcript.write(witness))
        if self._trace:
            self._trace(
                f"witness certificate: inputs set {witness.changed_inputs}, guard size {witness.guard_size}"
            )

    def end_target(self, target: int) -> None:
        self._write("r", [target + 1])
        if self._trace:
            self._trace(f"C{target + 1} is redundant: no point is left")

    def _write(self, kind: str, numbers: Iterable[int]) -> None:
        if self._certificate is not None:
            print(kind, *numbers, 0, file=self._certificate)

    def _spell(self, clause: Sequence[int]) -> str:
        names = (
            f"{'~' if literal < 0 else ''}{'y' if abs(literal) in self._formula.free else 'x'}{abs(literal)}"
            for literal in sorted(clause, key=abs)
        )
        return f"({' | '.join(names)})"
