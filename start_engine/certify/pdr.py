"""The clauses that ABC's PDR learns about some claims. They are guesses, and are checked like any other."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from start_engine.certify.claims import Never, never
from start_engine.circuit.aig import FALSE, TRUE, Circuit, Latch
from start_engine.circuit.aiger import encode_aiger
from start_engine.cubes import Cube
from start_engine.proof.abc import AbcFailed, run_abc
from start_engine.proof.monitor import Monitor
from start_engine.system import System

_SHORTEST_MILLISECONDS = 20


def learnt(
    circuit: Circuit, claims: Sequence[Never], held: Iterable[Never], cut: frozenset[int], seconds: float
) -> list[Never]:
    """A claim that takes more than its share of the time is given up, so that the others still converge."""
    every_variable = System(circuit, tuple(range(2, 2 * circuit.variables, 2)), ())
    lemmas = [_cube(lemma) for lemma in held if lemma != (FALSE,)]
    monitor = Monitor(every_variable, list(map(_cube, claims)), lemmas, cut)
    without_sentinel = replace(monitor.circuit, outputs=monitor.circuit.outputs[:-1])
    share = max(round(700 * seconds / len(claims)), _SHORTEST_MILLISECONDS)
    with tempfile.TemporaryDirectory(prefix="start-abc-") as name:
        folder = Path(name)
        (folder / "claims.aig").write_bytes(encode_aiger(without_sentinel))
        with suppress(AbcFailed):  # -e gives every latch a column.
            run_abc(f"read claims.aig; pdr -a -o -z -H {share} -e -d -I learnt.pla", folder, seconds)
        rows = (folder / "learnt.pla").read_text().split("\n") if (folder / "learnt.pla").exists() else []
    patterns = [row.removesuffix(" 1") for row in rows if row.endswith(" 1") and row[0] in "01-"]
    return list(_translated(circuit, monitor, patterns))


def _cube(claim: Never) -> Cube:
    return tuple(-(literal >> 1) if literal & 1 else literal >> 1 for literal in claim)


def _translated(circuit: Circuit, monitor: Monitor, patterns: Iterable[str]) -> Iterator[Never]:
    """The monitor's last two latches say that it has started, and that it has broken a constraint.

    Until it has started, its latches do not hold the values that the design powers up with at random.
    """
    own = [
        2 * (circuit.first_latch + latch) + bool(circuit.latches[latch].reset) for latch in monitor.latches
    ]
    unset = {
        literal
        for literal, latch in zip(own, monitor.latches, strict=True)
        if circuit.latches[latch].reset is None
    }
    marks = (
        literal
        for literal, latch in zip(circuit.latch_literals, circuit.latches, strict=True)
        if latch == Latch(TRUE, False)
    )
    has_started = next(marks, TRUE)
    for *values, started, broken in (list(each) for each in patterns if len(each) == len(own) + 2):
        literals = [
            literal ^ (value == "0") for literal, value in zip(own, values, strict=True) if value != "-"
        ]
        if started != "-":
            literals.append(has_started ^ (started == "0"))
        if any(literal & ~1 in unset for literal in literals):
            literals.append(has_started)
        if broken != "1":
            yield never(literals)
