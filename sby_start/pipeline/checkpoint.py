"""What a run keeps so that `--resume` can go on from it and `check` can replay it."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from pathlib import Path

from sby_start.design.sources import Source
from sby_start.options import HuntOptions
from sby_start.report.folder import CHECKPOINT, MODEL, SYMBOLS, write_result
from sby_start.report.records import Origin
from sby_start.report.store import (
    lines_of,
    load_options,
    load_record,
    load_sources,
    read_sources,
    save_record,
)
from start_engine.candidates.hints import Hints
from start_engine.candidates.targets import ROUNDS
from start_engine.circuit.aig import Circuit
from start_engine.circuit.aiger import encode_aiger
from start_engine.cubes import Cube
from start_engine.errors import InputError
from start_engine.search.pqe_generator import Bookmark
from start_engine.text import read_bytes
from yosys_scripts.symbols import Symbols


@dataclass(frozen=True)
class Checkpoint:
    fingerprint: str
    """Of the model that the proofs are about."""
    proved: tuple[tuple[Cube, Origin], ...] = ()
    rounds_done: int = 0
    """The rounds of PQE targets that need not be repeated."""
    settings: str = ""
    """A digest of all else that decides which targets the rounds have."""
    paying: tuple[int, ...] = ()
    undecided: tuple[tuple[Cube, int], ...] = ()
    signals: tuple[tuple[int, tuple[int, ...], Origin], ...] = ()
    """The proofs about outputs and conditions: a word, and circuit literals that never hold together."""
    guesses: tuple[tuple[Cube, Origin], ...] = ()
    """What was proved of another release's model of the design. It must be proved again."""

    def bookmark(self, settings: str) -> Bookmark:
        """Where PQE goes on. The proofs hold under any settings, but the rounds were other rounds."""
        return (
            Bookmark(self.rounds_done, self.paying, self.undecided)
            if settings == self.settings
            else Bookmark()
        )

    def fits(self, state_bits: int) -> bool:
        cubes = [cube for cube, _ in (*self.proved, *self.guesses, *self.undecided)]
        rounds = {*self.paying, *(index for _, index in self.undecided), max(self.rounds_done - 1, 0)}
        known_bits = all(0 < abs(bit) <= state_bits for cube in cubes for bit in cube)
        return known_bits and all(cubes) and self.rounds_done >= 0 and rounds.issubset(range(len(ROUNDS)))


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


def settings_digest(options: HuntOptions, hints: Hints, reference: Circuit | None) -> str:
    choices = (options.generators, options.strategy, options.depth, options.seed, hints)
    return hashlib.sha256(
        repr(choices).encode() + (encode_aiger(reference) if reference else b"")
    ).hexdigest()


def save_checkpoint(checkpoint: Checkpoint, folder: Path) -> None:
    save_record(checkpoint, folder, CHECKPOINT)


def resume(source: Source, options: HuntOptions) -> Checkpoint:
    """The output folder's checkpoint, or an empty one if it has none."""
    folder, expected = options.output, fingerprint(source, options.init)
    if not (folder / CHECKPOINT).exists():
        return Checkpoint(expected)
    checkpoint = load_record(Checkpoint, folder / CHECKPOINT)
    if checkpoint.fingerprint == expected:
        return checkpoint
    if source.symbols is None or not _is_same_design(source.symbols, options):
        raise InputError(
            f"{folder}: the design or its settings have changed, so this run's proofs do not carry over; "
            "hunt without --resume"
        )
    return Checkpoint(expected, guesses=(*checkpoint.proved, *checkpoint.guesses))


def _is_same_design(symbols: Symbols, options: HuntOptions) -> bool:
    """Whether the saved run had the same files and settings, though its release made another model."""
    saved, before = load_options(options.output), load_source(options.output).symbols
    if before is None or (saved.design, saved.init) != (options.design, options.init):
        return False
    registers = [[(each.name, len(each.bits)) for each in one.registers] for one in (before, symbols)]
    kept, texts = load_sources(options.output), read_sources(symbols.files, base=options.design.script_dir)
    unchanged = all(kept.get(name) == lines_of(texts.get(name, "\0")) for name in symbols.files)
    return unchanged and registers[0] == registers[1] and before.defines == symbols.defines


def save_source(source: Source, folder: Path) -> None:
    """The model is kept because the user's files may since have been mended in place."""
    write_result(folder, MODEL, source.aiger)
    save_record(_Names(source.name, source.symbols), folder, SYMBOLS)


def load_source(folder: Path) -> Source:
    names = load_record(_Names, folder / SYMBOLS)
    return Source(names.name, read_bytes(folder / MODEL), names.symbols)
