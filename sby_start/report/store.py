"""Saving and loading a run: its report, its options, and the sources as they were when it ran."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from sby_start.options import HuntOptions
from sby_start.report.folder import OPTIONS, REPORT, SOURCES, write_result
from sby_start.report.records import Report
from start_engine.errors import InputError
from start_engine.text import decode, read_bytes

FORMAT = 1
_LARGEST_KEPT_SOURCE = 4 << 20

Record = TypeVar("Record")


@dataclass(frozen=True)
class _Invocation:
    directory: Path
    """The working directory, which the paths in `options` are relative to."""
    options: HuntOptions


@dataclass(frozen=True)
class _Sources:
    files: dict[str, str]


def save_report(report: Report, folder: Path) -> None:
    save_record(report, folder, REPORT)


def load_report(folder: Path) -> Report:
    """The report that a hunt left in its output folder."""
    return load_record(Report, folder / REPORT)


def save_options(options: HuntOptions, folder: Path) -> None:
    save_record(_Invocation(Path.cwd(), options), folder, OPTIONS)


def check_recordable(options: HuntOptions, names: Iterable[str]) -> None:
    """Raise now what saving the options, or the names of these source files, would raise later."""
    for record in (_Invocation(Path.cwd(), options), _Sources(dict.fromkeys(names, ""))):
        _encode(record, options.output / OPTIONS)


def load_options(folder: Path) -> HuntOptions:
    """The options of the run in `folder`, with paths that lead to the same files from here."""
    saved = load_record(_Invocation, folder / OPTIONS)
    return replace(_rebased(saved.options, saved.directory), output=folder)


def load_directory(folder: Path) -> Path:
    """Where the run in `folder` was started. The files that its report names count from there."""
    return load_record(_Invocation, folder / OPTIONS).directory


def save_sources(names: Iterable[str], folder: Path, *, base: Path | None = None) -> None:
    """Keep the text of the files that findings may cite, so that excerpts stay right after an edit."""
    save_record(_Sources(read_sources(names, base=base)), folder, SOURCES)


def read_sources(names: Iterable[str], *, base: Path | None) -> dict[str, str]:
    """A name is looked for below `base` first, and then from the working directory."""
    paths = {name: base / name if base and (base / name).is_file() else Path(name) for name in names}
    return {
        name: decode(read_bytes(path))
        for name, path in paths.items()
        if path.is_file() and path.stat().st_size <= _LARGEST_KEPT_SOURCE
    }


def lines_of(text: str) -> list[str]:
    return text.removesuffix("\n").split("\n")


def load_sources(folder: Path) -> dict[str, list[str]]:
    """The lines of each kept source file. There are none for an AIGER design."""
    if not (folder / SOURCES).exists():
        return {}
    files = load_record(_Sources, folder / SOURCES).files
    return {name: lines_of(text) for name, text in files.items()}


def _rebased(options: HuntOptions, directory: Path) -> HuntOptions:
    if directory == Path.cwd():
        return options
    design = replace(
        options.design,
        files=tuple(directory / path for path in options.design.files),
        include_dirs=tuple(directory / path for path in options.design.include_dirs),
        script_dir=options.design.script_dir and directory / options.design.script_dir,
    )
    return replace(
        options,
        design=design,
        reference=tuple(directory / path for path in options.reference),
        coverage=tuple(directory / path for path in options.coverage),
        waivers=options.waivers and directory / options.waivers,
    )


def save_record(record: object, folder: Path, name: str) -> None:
    write_result(folder, name, _encode(record, folder / name))


def _encode(record: object, path: Path) -> bytes:
    document = {"format": FORMAT, **msgspec.to_builtins(record, enc_hook=os.fspath)}
    try:
        compact = msgspec.json.encode(document)
    except UnicodeEncodeError:
        raise InputError(f"{path}: cannot record a file name that is not UTF-8; rename the file") from None
    return msgspec.json.format(compact, indent=1) + b"\n"


def load_record(kind: type[Record], path: Path) -> Record:
    if not path.is_file():
        raise InputError(f"{path}: not found; give the output folder of a hunt (its -o, or start_out)")
    try:
        document = msgspec.json.decode(decode(read_bytes(path)), type=dict[str, Any])
        if document.get("format") != FORMAT:
            raise InputError(
                f"{path}: has format {document.get('format')!r}, and this sby-start reads format {FORMAT}; "
                "hunt again, or use the version that wrote it"
            )
        return msgspec.convert(document, kind, str_keys=True, dec_hook=lambda _path_type, text: Path(text))
    except msgspec.DecodeError as error:
        raise InputError(f"{path}: is damaged: {error}; hunt again") from None
