"""Getting from the user's files to a model. Nothing heavy is imported here, so Yosys can start at once."""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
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


def start_reading(design: Design, time_limit: float) -> Callable[[], Source]:
    """Read a design in the background. The result waits for it, and raises what went wrong."""
    future: Future[Source] = Future()

    def work() -> None:
        try:
            future.set_result(_read(design, time_limit))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future.result


def reference_design(design: Design, files: tuple[Path, ...]) -> Design:
    """The same top and settings, on other files."""
    return replace(design, files=files, script=(), script_dir=None)


def _read(design: Design, time_limit: float) -> Source:
    if aiger := next((file for file in design.files if file.suffix.lower() in _AIGER_SUFFIXES), None):
        if design != Design(design.files[:1]):
            raise InputError(
                f"{aiger}: an AIGER file is a whole model; give it alone, and without the flags that shape "
                "Verilog, such as --top, -P and --reset"
            )
        return Source(aiger, read_bytes(aiger))
    with tempfile.TemporaryDirectory(prefix="sby-start-") as folder:
        model = elaborate(design, Path(folder), time_limit=time_limit)
        return Source(Path(model.symbols.top), model.aiger.read_bytes(), model.symbols, model.warnings)
