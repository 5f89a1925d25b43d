"""What a run keeps so that `--resume` can go on from it and `check` can replay it."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from pathlib import Path

from sby_start.pipeline.sources import Source
from sby_start.report.folder import WORK, write_atomically
from sby_start.report.records import Origin
from sby_start.report.store import load_record, save_record
from start_engine.cubes import Cube
from start_engine.errors import InputError
from start_engine.text import read_bytes
from yosys_scripts.symbols import Symbols

_MODEL = f"{WORK}/model.aig"
_SYMBOLS = f"{WORK}/symbols.json"
_CHECKPOINT = f"{WORK}/checkpoint.json"


@dataclass(frozen=True)
class Checkpoint:
    fingerprint: str
    """Of the model that the proofs are about."""
    proved: tuple[tuple[Cube, Origin], ...] = ()
    rounds_done: int = 0
    """The rounds of PQE targets that need not be repeated."""


@dataclass(frozen=True)
class _Names:
    name: Path
    symbols: Symbols | None


def fingerprint(source: Source, init: str) -> str:
    symbols = source.symbols
    meaning = symbols and (
        [(r.name, r.bits) for r in symbols.registers],
        symbols.counted,
        symbols.unset_latches,
    )
    return hashlib.sha256(source.aiger + repr((meaning, init)).encode()).hexdigest()


def save_checkpoint(checkpoint: Checkpoint, folder: Path) -> None:
    save_record(checkpoint, folder / _CHECKPOINT)


def resume(folder: Path, expected: str) -> Checkpoint:
    """The folder's checkpoint, or an empty one if it has none."""
    if not (folder / _CHECKPOINT).exists():
        return Checkpoint(expected)
    checkpoint = load_record(Checkpoint, folder / _CHECKPOINT)
    if checkpoint.fingerprint != expected:
        raise InputError(
            f"{folder}: the design or its settings have changed, so this run's proofs do not carry over; "
            "hunt without --resume"
        )
    return checkpoint


def save_source(source: Source, folder: Path) -> None:
    """The model is kept because the user's files may since have been mended in place."""
    write_atomically(folder / _MODEL, source.aiger)
    save_record(_Names(source.name, source.symbols), folder / _SYMBOLS)


def load_source(folder: Path) -> Source:
    names = load_record(_Names, folder / _SYMBOLS)
    return Source(names.name, read_bytes(folder / _MODEL), names.symbols)
