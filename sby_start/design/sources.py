"""Getting from the user's files to a model. Nothing heavy is imported here, so Yosys can start at once."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from start_engine.errors import InputError
from start_engine.text import read_bytes
from yosys_scripts import Design, Symbols, elaborate

_AIGER_SUFFIXES = (".aig", ".aag")


@dataclass(frozen=True)
class Source:
    """An AIGER file's content, with its symbols if it was made from Verilog."""

    name: Path
    aiger: bytes
    symbols: Symbols | None = None
    warnings: tuple[str, ...] = ()
    texts: dict[str, str] = field(default_factory=dict)
    """The text of each file that it was made from, by name, if it is to be compared."""
    doubts: tuple[str, ...] = ()
    """As a reference, why a proof about it would not be enough, a phrase each."""
    notes: tuple[str, ...] = ()
    """What else a reader of the comparison must know, a sentence each."""


def start_reading(design: Design, time_limit: float) -> Callable[[], Source]:
    return in_background(partial(read_source, design, time_limit))


def in_background(read: Callable[[], Source]) -> Callable[[], Source]:
    """The result waits for the reading, and raises what went wrong."""
    future: Future[Source] = Future()

    def work() -> None:
        try:
            future.set_result(read())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future.result


def with_texts(source: Source, base: Path | None) -> Source:
    """Its files are looked for below `base` first."""
    from sby_start.report.store import read_sources

    return replace(source, texts=read_sources(source.symbols.files if source.symbols else (), base=base))


def reference_design(design: Design, files: tuple[Path, ...]) -> Design:
    """Other files, with the same top and settings: those of the flags, the file lists and the script."""
    lists = tuple(file for file in design.files if file.suffix.lower() == ".f")
    return replace(design, files=files, settings_from=lists)


def later_reference(design: Design, files: tuple[Path, ...], saved: Symbols) -> Design:
    """The same for a saved run. If its lists or its script's files are gone, it has a record of them."""
    reference = replace(reference_design(design, files), top=saved.top)
    if all(path.exists() for path in (*reference.settings_from, design.script_dir or Path())):
        return reference
    return replace(reference, script=(), script_dir=None, defines=saved.defines, parameters=saved.parameters)


def doubts_of_reference(reference: Source) -> list[str]:
    """A register that is set free there seems to reach every state."""
    if reference.symbols is None or not reference.symbols.distrusted:
        return []
    return [f"In the reference, {reference.symbols.second_opinion}. An unwanted finding may rest on that."]


def read_source(design: Design, time_limit: float) -> Source:
    if aiger := next((file for file in design.files if file.suffix.lower() in _AIGER_SUFFIXES), None):
        if design.with_sites:
            raise InputError(
                f"{aiger}: has no lines or signals for --coverage; give the Verilog that was simulated"
            )
        if design != Design(design.files[:1]):
            raise InputError(
                f"{aiger}: an AIGER file is a whole model; give it alone, and without the flags that shape "
                "Verilog, such as --top, -P and --reset"
            )
        return Source(aiger, read_bytes(aiger))
    with tempfile.TemporaryDirectory(prefix="sby-start-") as folder:
        model = elaborate(design, Path(folder), time_limit=time_limit, second_opinion=True)
        return Source(Path(model.symbols.top), model.aiger.read_bytes(), model.symbols, model.warnings)
