"""The steps that coverage files add to a hunt. No other hunt imports this, or what it needs."""

from __future__ import annotations

from collections.abc import Sequence

from sby_start.coverage.closure import Closure
from sby_start.coverage.matching import match
from sby_start.coverage.points import CoverageFile
from sby_start.coverage.texts import Texts
from sby_start.coverage.writing import write_coverage
from sby_start.design.model import DesignModel
from sby_start.options import HuntOptions
from sby_start.report.coverage_records import CoverageSummary, Hole
from sby_start.report.holes import contradiction
from sby_start.report.store import read_sources
from start_engine.search.prover import Prover


class Holes:
    def __init__(
        self, files: Sequence[CoverageFile], design: DesignModel, prover: Prover, options: HuntOptions
    ) -> None:
        """Raises `InputError` if the files are not of this design."""
        self._design = design
        self._options = options
        symbols = design.symbols
        assert symbols.sites is not None
        texts = Texts(symbols.files, read_sources(symbols.files, base=options.design.script_dir))
        self.closure = Closure(design, prover, match(files, symbols.sites, texts))
        self.entries: tuple[Hole, ...] = ()
        self.summary: CoverageSummary | None = None

    def write(self) -> list[str]:
        """Write the tests and the coverage files. Returns a warning if the simulation contradicts a proof."""
        self.entries, self.summary = write_coverage(self.closure, self._design, self._options)
        return [contradiction(self.summary.contradictions)] if self.summary.contradictions else []
