"""The folder `certificate`: the record that `verify` checks, and the same for Certifaiger."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sby_start.certificate.issuer import Certified, Issuer
from sby_start.checker.certificate import (
    CERTIFICATE,
    FOLDER,
    Certificate,
    Claim,
    HoleEvidence,
    Invariant,
    Run,
    sha256,
)
from sby_start.report.folder import MODEL, SYMBOLS, make_room_for_certificate, write_result
from sby_start.report.store import save_record
from start_engine.certify.claims import Never
from start_engine.certify.witness import counterexample, digits, failing_on
from start_engine.circuit.aig import FALSE, Circuit
from start_engine.circuit.aiger import encode_aiger
from start_engine.circuit.simulate import Trace

if TYPE_CHECKING:
    from sby_start.coverage.proofs import Proofs


def write_certificate(issuer: Issuer, folder: Path, holes: Proofs | None = None) -> list[str]:
    """Returns a warning for each file of the user's that was in the way."""
    cases, invariant = list(issuer.certified.values()), list(issuer.invariant)
    witnesses = dict(_witnesses(issuer.system.circuit, cases, invariant))
    evidence = HoleEvidence()
    if holes:
        evidence = HoleEvidence(*(_clauses(list(holes.invariants[each])) for each in (False, True)))
        for stem, circuit, claims, clauses in holes.evidence():
            witnesses[f"{FOLDER}/{stem}-model.aig"] = encode_aiger(failing_on(circuit, claims))
            witnesses[f"{FOLDER}/{stem}-witness.aig"] = encode_aiger(failing_on(circuit, clauses))
    warnings = make_room_for_certificate(folder, [CERTIFICATE, *witnesses])
    for name, content in witnesses.items():
        write_result(folder, name, content)
    digests = sha256(folder / MODEL), sha256(folder / SYMBOLS)
    certificate = Certificate(*digests, _clauses(invariant), tuple(map(_claim, cases)), evidence)
    save_record(certificate, folder, CERTIFICATE)
    return warnings


def _witnesses(
    circuit: Circuit, cases: Sequence[Certified], invariant: Sequence[Never]
) -> Iterator[tuple[str, bytes | str]]:
    """One model and its witness for all that holds from power-up, and a pair for each fact that has a run."""

    def pair(
        stem: str, circuit: Circuit, claims: Sequence[Never], clauses: Sequence[Never]
    ) -> Iterator[tuple[str, bytes]]:
        yield f"{FOLDER}/{stem}model.aig", encode_aiger(failing_on(circuit, claims))
        yield f"{FOLDER}/{stem}witness.aig", encode_aiger(failing_on(circuit, clauses))

    yield from pair(
        "", circuit, [claim for case in cases if not case.onward for claim in case.grounds.claims], invariant
    )
    for fact, grounds, onward, own in cases:
        if onward:
            yield from pair(f"{fact.id}-", onward, grounds.claims, own)
        elif grounds.run:
            yield f"{FOLDER}/{fact.id}-model.aig", encode_aiger(failing_on(circuit, [grounds.event]))
            yield f"{FOLDER}/{fact.id}-witness.aiw", counterexample(grounds.run)


def _claim(case: Certified) -> Claim:
    fact, grounds = case.fact, case.grounds
    run = None if grounds.run is None else _run(grounds.run)
    own = _clauses(case.invariant) if case.onward else None
    return Claim(fact.id, fact.never, grounds.copies, run, grounds.stuck, own)


def _clauses(invariant: Sequence[Never]) -> Invariant:
    clauses = tuple(tuple(literal ^ 1 for literal in each) for each in invariant if each != (FALSE,))
    return Invariant(len(clauses), clauses)


def _run(trace: Trace) -> Run:
    rows = ((digits(inputs), trace.holds.get(row, 1)) for row, inputs in enumerate(trace.inputs))
    return Run(digits(trace.start), tuple(rows))
