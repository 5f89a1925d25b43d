"""The settings of a hunt, shared by the command line, the SBY engine and the Python API."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from sby_start.report.records import Kind, Origin
from yosys_scripts.design import Design

GENERATORS: tuple[Origin, ...] = get_args(Origin)


@dataclass(frozen=True, kw_only=True)
class HuntOptions:
    """Each field is the `hunt` flag of the same name."""

    design: Design
    """Verilog sources, or one AIGER file."""
    reference: tuple[Path, ...] = ()
    """The corrected design's files, read with the same top and settings."""
    against: str | None = None
    """A git revision, whose version of the design's files is the reference."""
    end_when_equivalent: bool = True
    """Search nothing once the reference is proved equivalent. The command searches for a stricter gate."""
    coverage: tuple[Path, ...] = ()
    """Verilator's coverage files. Each point in them that was never hit is decided."""
    init: Literal["zero", "any"] = "zero"
    reachable: tuple[str, ...] = ()
    kinds: tuple[Kind, ...] = ()
    """Empty looks for every kind."""
    first: bool = False
    depth: int | None = None
    time_limit: float = 60.0
    end_when_settled: bool = False
    """Without a hint, leave out what can only rank low. The command does so unless given `--time-limit`."""
    generators: tuple[Origin, ...] = GENERATORS
    strategy: Literal["reuse", "paper"] = "reuse"
    waivers: Path | None = None
    seed: int = 0
    jobs: int | None = None
    """None uses every core."""
    scheduler: str | None = None
    resume: bool = False
    output: Path = Path("start_out")
