"""What to read: the user's sources, and how to drive the top module."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Reader = Literal["auto", "yosys", "slang"]


class DesignError(Exception):
    """The design cannot be read or modelled soundly. The message names the place and the mend."""


def listed(names: Collection[str], limit: int = 12) -> str:
    """Names for a message."""
    more = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(list(names)[:limit]) + more if names else "(none)"


@dataclass(frozen=True)
class Reset:
    """A top-level input that is asserted at the start of every run."""

    name: str
    active_low: bool = False


@dataclass(frozen=True)
class Design:
    """Verilog sources with their settings, or a Yosys script that reads them."""

    files: tuple[Path, ...] = ()
    """Verilog, SystemVerilog and `.f` file lists."""
    top: str | None = None
    parameters: dict[str, str] = field(default_factory=dict)
    defines: dict[str, str | None] = field(default_factory=dict)
    include_dirs: tuple[Path, ...] = ()
    resets: tuple[Reset, ...] | None = None
    """None infers the resets; an empty tuple says that there are none."""
    reset_cycles: int = 1
    ties: dict[str, str] = field(default_factory=dict)
    """Top-level inputs held at a constant, written as a Verilog number."""
    black_boxes: tuple[str, ...] = ()
    """Modules and memories whose outputs become free inputs."""
    reader: Reader = "auto"
    script: tuple[str, ...] = ()
    """The `[script]` of an SBY task, which runs in `script_dir`. Any `files` are read in place of its own."""
    script_dir: Path | None = None
    source_names: dict[str, str] = field(default_factory=dict)
    """What to call a file or folder in messages and locations, by its path in `script_dir`."""
    multiclock: bool = False
    """Let clocks tick freely even if there is only one, as SBY's `multiclock on` does."""
    settings_from: tuple[Path, ...] = ()
    """File lists whose macros, folders and top apply, though their files are not read."""
    with_sites: bool = False
    """Also probe every arm and signal that a simulator's coverage counts."""

    def boxes_memory(self, path: str) -> bool:
        """A memory is named by its path, or by the end of it."""
        return any(f".{path}".endswith(f".{name}") for name in self.black_boxes)
