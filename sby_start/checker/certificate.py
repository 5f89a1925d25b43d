"""A hunt's certificate. `certificate/certificate.json` holds these records field for field."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from pathlib import Path

FOLDER = "certificate"
CERTIFICATE = f"{FOLDER}/certificate.json"
MODEL, SYMBOLS = ".work/model.aig", ".work/symbols.json"


@dataclass(frozen=True)
class Invariant:
    count: int = 0
    """Of the clauses, so that one that is missing shows even if the others can do without it."""
    clauses: tuple[tuple[int, ...], ...] = ()
    """Of each, some literal of the saved model is true."""


@dataclass(frozen=True)
class Run:
    start: str
    """A `0` or `1` for each latch."""
    rows: tuple[tuple[str, int], ...]
    """The same for the inputs, with the cycles for which they are held."""


@dataclass(frozen=True)
class Claim:
    """What the checker needs beside a finding's own entry in the report."""

    id: str
    never: str
    copies: tuple[int, ...] = ()
    """The places of its arms, or of its overflow, among those of the saved symbols."""
    run: Run | None = None
    """It ends in the overflow, or just before the trap."""
    stuck: dict[str, str] | None = None
    """The value that a trap keeps."""
    invariant: Invariant | None = None
    """A trap's own. It holds from the end of the run, for as long as no reset comes."""


@dataclass(frozen=True)
class HoleEvidence:
    """For the coverage points. Each is worked out from its entry in the report."""

    always: Invariant = Invariant()
    in_two_states: Invariant = Invariant()
    """It holds of the runs in which the inputs that the saved symbols list as `zeros` are 0."""


@dataclass(frozen=True)
class Certificate:
    model: str
    """The SHA-256 of the saved model."""
    symbols: str
    invariant: Invariant
    claims: tuple[Claim, ...]
    holes: HoleEvidence = HoleEvidence()


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
