"""Every mend, for one reader or the other."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from yosys_scripts.mends import assignments, black_boxes
from yosys_scripts.mends.editor import Editor
from yosys_scripts.mends.indices import mend_indices
from yosys_scripts.mends.labels import mend_labels
from yosys_scripts.mends.loops import mend_loops
from yosys_scripts.mends.properties import mend_properties
from yosys_scripts.mends.simulation import mend_simulation
from yosys_scripts.mends.timing import mend_timing
from yosys_scripts.source.survey import Survey
from yosys_scripts.source.unit import Unit


class Mended(NamedTuple):
    unit: Unit
    warnings: list[str]
    properties: list[str]
    """Those that have been left out."""
    erased: list[str]
    """The black boxes whose instances have been taken out."""


def mend(survey: Survey, boxes: Collection[str], *, slang: bool, twins: bool, spare: bool) -> Mended:
    """`twins` says whether the reader leaves its blocks as processes, in which twins can be joined.

    With `spare`, the reader is spared the `initial` blocks whose every effect is known already.
    """
    design = survey.design
    editor = Editor(design.unit)
    mend_timing(editor, design)
    for block in survey.initial.settled if spare else ():
        editor.remove(block)
    mend_loops(editor, design)
    black_boxes.omit_filling_loops(editor, design, survey.boxed)
    mend_indices(editor, design, slang=slang)
    if not slang:
        mend_labels(editor, design)
    mend_simulation(editor)
    warnings = list(assignments.mend_initialisers(editor, design))
    warnings += assignments.mend_mixed_assignments(editor, design) if twins else []
    properties = mend_properties(editor)
    erased = black_boxes.omit_unknown_instances(editor, boxes) if slang else []
    return Mended(editor.apply(), warnings, properties, erased)
