"""The steps that coverage files add to a hunt, before anything is written."""

from __future__ import annotations

from collections.abc import Sequence

from sby_start.coverage.matching import Matched, match
from sby_start.coverage.points import CoverageFile
from sby_start.coverage.texts import Texts
from sby_start.design.model import DesignModel
from sby_start.options import HuntOptions
from sby_start.report.store import read_sources


def find_points(files: Sequence[CoverageFile], design: DesignModel, options: HuntOptions) -> Matched | None:
    """Raises `InputError` if they are not of this design."""
    symbols = design.symbols
    if not files or symbols.sites is None:
        return None
    texts = Texts(symbols.files, read_sources(symbols.files, base=options.design.script_dir))
    return match(files, symbols.sites, texts)
