"""Which modules the sources declare, and which of them is the top."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

from yosys_scripts.design import DesignError
from yosys_scripts.reading.sources import Sources
from yosys_scripts.reading.text import IDENTIFIER

_MODULE = rf"\b(?:macro)?module\s+(?:(?:automatic|static)\s+)?({IDENTIFIER})"
# A name that is followed by parameters or by an instance's name and its ports.
_INSTANCE = rf"(?<![\w$.])(module\s+)?({IDENTIFIER})(?=\s*#|\s+`?{IDENTIFIER}\s*(?:\[[^\]]*\]\s*)*\()"


def declared_modules(sources: Sources) -> dict[str, str]:
    """Each module's name, with the name of its file."""
    return {found[1].removeprefix("\\"): file.shown for file, found in sources.search(_MODULE)}


def _instantiated(sources: Sources, *, by_itself: bool) -> set[str]:
    names: set[str] = set()
    for _, module in sources.search(rf"{_MODULE}(.*?)(?:\bendmodule\b|\Z)"):
        inside = {found[2] for found in re.finditer(_INSTANCE, module[2]) if not found[1]}
        names |= inside if by_itself else inside - {module[1]}
    names.update(found[1] for _, found in sources.search(r"\bbind\s+[\w.]+\s+(\w+)"))
    return {name.removeprefix("\\") for name in names}


def add_from_libraries(sources: Sources, folders: Collection[Path]) -> list[Path]:
    """Copy `folder/name.v` for each module that is used and not declared, as a simulator's `-y` does."""
    copies: list[Path] = []
    while folders:
        missing = sorted(_instantiated(sources, by_itself=True) - declared_modules(sources).keys())
        paths = (
            folder / f"{name}{suffix}" for name in missing for folder in folders for suffix in (".v", ".sv")
        )
        fresh = [copy for path in paths if path.is_file() and (copy := sources.add(path)) not in copies]
        if not fresh:
            break
        copies += fresh
    return copies


def top_candidates(sources: Sources, library_files: Collection[str]) -> list[str]:
    """The modules that no other instantiates."""
    used = _instantiated(sources, by_itself=False)
    declared = declared_modules(sources)
    return [name for name, file in declared.items() if name not in used and file not in library_files]


def unknown_top(top: str, sources: Sources) -> DesignError:
    return DesignError(
        f"{listed(sources.read, 3)}: there is no module named {top}; "
        f"choose --top from: {listed(declared_modules(sources))}"
    )


def listed(names: Collection[str], limit: int = 12) -> str:
    """Names for a message."""
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(list(names)[:limit]) + more if names else "(none)"
