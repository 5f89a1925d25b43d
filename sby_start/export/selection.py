"""Which findings become properties, and why the others do not."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from sby_start.export.induction import inductive_subset
from sby_start.ports import words_by_name
from sby_start.report.records import Finding
from start_engine.circuit.aiger import read_aiger
from yosys_scripts import Design, DesignError, Elaborated, Symbols, elaborate

Kind = Literal["asserts", "covers"]


@dataclass
class Selection:
    findings: Sequence[Finding]
    symbols: Symbols
    left_out: Counter[str] = field(default_factory=Counter)
    """How many findings were dropped for each reason."""

    def keep(self, fits: Callable[[Finding], bool], otherwise: str) -> None:
        fitting = [finding for finding in self.findings if fits(finding)]
        self.left_out += Counter({otherwise: len(self.findings) - len(fitting)})
        self.findings = fitting


def select(findings: Sequence[Finding], design: Design, kind: Kind, depth: int) -> Selection:
    """The findings that make useful properties of the design, as its sources are now."""
    with tempfile.TemporaryDirectory() as scratch:
        model = _as_sby_reads(design, Path(scratch))
        circuit = read_aiger(model.aiger)
    chosen = Selection(findings, model.symbols)
    widths = {(name, len(word.bits)) for name, word in words_by_name(model.symbols).items()}
    chosen.keep(lambda each: bool(each.cubes), "about a line or a run, and no set of values")
    chosen.keep(lambda each: _shapes(each) <= widths, "about a register that has changed since the hunt")
    if kind == "covers":
        chosen.keep(lambda each: each.verdict != "wanted", "wanted, so never to be reached")
        return chosen
    chosen.keep(lambda each: each.verdict != "unwanted", "unwanted, so to be mended and not asserted")
    chosen.keep(lambda each: each.status == "proved", "not proved")
    chosen.keep(lambda each: each.any_power_up, "not proved for every power-up value, which SBY leaves free")
    inductive = {each.id for each in inductive_subset(chosen.findings, circuit, model.symbols, depth)}
    chosen.keep(lambda each: each.id in inductive, f"true, but not inductive at --depth {depth}")
    return chosen


def _as_sby_reads(design: Design, folder: Path) -> Elaborated:
    """The readers lay arrays out differently, and a task's `read` uses Yosys's own wherever that works."""
    if design.reader == "auto" and not design.script:
        with suppress(DesignError):
            return elaborate(replace(design, reader="yosys"), folder)
    return elaborate(design, folder)


def _shapes(finding: Finding) -> set[tuple[str, int]]:
    return {(name, len(bits)) for cube in finding.cubes for name, bits in cube.items()}
