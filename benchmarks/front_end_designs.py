"""The list of public designs that the benchmarks run on."""

from __future__ import annotations

import csv
from collections.abc import Collection
from pathlib import Path

from yosys_scripts import Design, Reset


def read_designs(folder: Path, names: Collection[str] = ()) -> dict[str, Design]:
    """The rows of `folder/designs.tsv`, or those of them that are named.

    Its columns are `name`, `files` (paths or patterns below the folder, with spaces between), `top`,
    `reset` (`rst` or `!rst_n`) and `include`. The last three may be `-`.
    """
    with (folder / "designs.tsv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if not names or row["name"] in names]
    return {
        row["name"]: _design(folder, {key: value for key, value in row.items() if value != "-"})
        for row in rows
    }


def flags_of(design: Design) -> list[object]:
    """What `sby-start hunt` is given for it."""
    flags: list[object] = [*design.files, *(("--top", design.top) if design.top else ())]
    for reset in design.resets or ():
        flags += "--reset-n" if reset.active_low else "--reset", reset.name
    for folder in design.include_dirs:
        flags += "-I", folder
    return flags


def _design(folder: Path, row: dict[str, str]) -> Design:
    files = [
        path
        for pattern in row["files"].split()
        for path in sorted(folder.glob(pattern)) or [folder / pattern]
    ]
    resets = tuple(Reset(name.lstrip("!"), name.startswith("!")) for name in row.get("reset", "").split())
    return Design(
        files=tuple(dict.fromkeys(files)),
        top=row.get("top"),
        resets=resets or None,
        include_dirs=tuple(folder / name for name in row.get("include", "").split()),
    )
