"""Read a design with Yosys's own reader or with slang, whichever suits it."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts import limits
from yosys_scripts.design import Design, DesignError, listed
from yosys_scripts.mends.all import Mended, mend
from yosys_scripts.mends.editor import Editor
from yosys_scripts.mends.loops import count_rounds
from yosys_scripts.mends.properties import leave_out
from yosys_scripts.reading import diagnostics
from yosys_scripts.reading.recipe import Recipe, recipe_for_files, slang_commands, yosys_commands
from yosys_scripts.reading.repairs import drop_phantom_words, join_twins, restore_indices
from yosys_scripts.reading.rtlil import Module, load_module
from yosys_scripts.reading.yosys import Yosys
from yosys_scripts.source.elaboration import Elaboration
from yosys_scripts.source.files import HIDE, Files
from yosys_scripts.source.modules import declared_modules, unknown_top
from yosys_scripts.source.survey import Survey, survey
from yosys_scripts.source.syntax import ASSERTIONS
from yosys_scripts.source.unit import Unit

_FLATTEN = Path(__file__).parent.parent / "flatten.ys"
_MANY_ROUNDS = 3000
"""Of nested loops at time zero or in functions. Yosys's own reader may take minutes over more."""
_LEAST_UNROLL_LIMIT = 4000
"""slang comes to this within a second, in a loop that does not end."""


@dataclass
class Reading:
    """A design as one flat module, with what is needed to speak of it in the designer's words."""

    module: Module
    recipe: Recipe
    survey: Survey
    unit: Unit
    """The text as the designer wrote it, to which each `src` in the module leads."""
    slang: bool
    erased: list[str]
    """The black boxes whose instances have been taken out of that text."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubt: str | None = None
    """Why the other reader's model would be better."""


class Unread(DesignError):
    """One reader cannot take the design. The other may."""


class Readers:
    """Both readers, on one preprocessed design."""

    def __init__(self, design: Design, yosys: Yosys, *, as_yosys: bool) -> None:
        self._design = design
        self._yosys = yosys
        self._began = time.monotonic()
        files = Files(design, yosys.scratch)
        if design.script:
            from yosys_scripts.reading.script import recipe_for_script

            self.recipe = recipe = recipe_for_script(design, files)
        else:
            self.recipe = recipe = recipe_for_files(design, files, as_yosys=as_yosys)
        modules = declared_modules(recipe.unit)
        if recipe.top not in modules and not recipe.reshaped and modules:
            raise unknown_top(recipe.top, recipe.unit)
        top = recipe.top if recipe.top in modules else None
        elaborated = Elaboration(recipe.unit, top, recipe.parameters, recipe.black_boxes)
        self.survey = survey(design, elaborated, files, exact=not recipe.reshaped)
        self._rounds = count_rounds(elaborated)

    @property
    def age(self) -> float:
        """The seconds since the sources were first opened."""
        return time.monotonic() - self._began

    def allows(self, *, slang: bool) -> bool:
        return not (self.recipe.yosys_only if slang else self.recipe.slang_only)

    @property
    def has_heavy_functions(self) -> bool:
        return self._rounds.in_functions > _MANY_ROUNDS

    def prefers_slang(self) -> bool:
        """Yosys's own reader ignores `bind`, and may lose the index of an array of arrays."""
        arrays = (
            symbol.type.canonicalType for symbol in self.survey.design.paths if symbol.type.isUnpackedArray
        )
        nested = any(array.elementType.isUnpackedArray for array in arrays)
        return nested or self.has_heavy_functions or bool(self.recipe.unit.nodes((Kind.BindDirective,)))

    def read(self, *, slang: bool, lenient: bool, deadline: float | None = None) -> Reading:
        """If `lenient`, the properties at which the reader stops are left out."""
        twins, heavy = not (slang or self.recipe.lowered), self._rounds.at_time_zero > _MANY_ROUNDS
        try:
            mended = mend(
                self.survey, self._design.black_boxes, slang=slang, twins=twins, spare=slang or heavy
            )
        except DesignError as refusal:
            raise Unread(str(refusal)) from None
        while True:
            log, module = self._run(mended.unit, deadline, slang=slang)
            error = diagnostics.first_error(log, mended.unit, failed=module is None)
            if module is not None and error is None:
                return self._reading(module, mended, slang)
            editor = Editor(mended.unit)
            dropped = leave_out(editor, diagnostics.rejected_assertions(log, mended.unit)) if lenient else []
            if not dropped:
                raise Unread(error)
            mended = mended._replace(unit=editor.apply(), properties=[*mended.properties, *dropped])

    def _run(self, unit: Unit, deadline: float | None, *, slang: bool) -> tuple[str, Module | None]:
        recipe, dump = self.recipe, self._yosys.scratch / "design.il"
        for part, text in enumerate(unit.copies()):
            recipe.copy(part).write_text(text)
        if slang:
            commands = slang_commands(
                recipe, min(max(_LEAST_UNROLL_LIMIT, 4 * self._rounds.total), limits.NODES)
            )
        else:
            commands = yosys_commands(recipe, system_verilog=not unit.is_plain_verilog)
        stage = [line for line in _FLATTEN.read_text().splitlines() if line and not line.startswith("#")]
        commands = [*commands, "select -clear", *stage, "select A:top", f"write_rtlil -selected {dump}"]
        succeeded, log = self._yosys.run(commands, recipe.files.workplace, deadline)
        return log, load_module(dump.read_text("utf-8", "surrogateescape")) if succeeded else None

    def _reading(self, module: Module, mended: Mended, slang: bool) -> Reading:
        recipe, unit = self.recipe, self.recipe.unit.cited_as(mended.unit)
        declared = declared_modules(unit).get(recipe.top)
        file = unit.line(declared).file if declared else recipe.files.names()[0]
        if not module.name:
            raise DesignError(f"{file}: the top module {recipe.top} is empty or a black box; choose another")
        settable = self.survey.declarations.settable if slang else module.settable
        for name in recipe.parameters.keys() - set(settable):  # both readers would pass over it in silence
            raise DesignError(
                f"{file}: {recipe.top} has no parameter {name}; choose from: {listed(settable, 20)}"
            )
        reading = Reading(module, recipe, self.survey, unit, slang, mended.erased)
        reading.doubt = None if slang else _repair(reading)
        caveats = [reading.doubt] if reading.doubt else []
        if mended.properties:
            caveats.append(
                f"These properties are beyond both readers, and are ignored: {listed(mended.properties, 20)}."
            )
        reading.notes = [*recipe.notes, *caveats]
        reading.warnings = [*recipe.warnings, *caveats, *mended.warnings, *self.survey.initial.warnings]
        return reading


def _repair(reading: Reading) -> str | None:
    """Undo the shortcuts of Yosys's own reader. Returns what is left in doubt."""
    module, unit, declarations = reading.module, reading.unit, reading.survey.declarations
    join_twins(module)
    drop_phantom_words(module, declarations)
    lost = restore_indices(module)
    for bind in unit.nodes((Kind.BindDirective,)):
        return f"{unit.line(bind)}: Yosys's own reader ignores `bind`."
    for process in module.processes:
        if sum(sync.kind.endswith("edge") for sync in process.syncs) > 1:
            return f"{unit.place(process.body.source)}Yosys's own reader finds no reset in this block."
    if lost:
        return (
            f"{unit.place(lost[0])}Yosys's own reader may have cut this index short, so the access is "
            "taken to be out of range at any time; put the index in a wire of its own."
        )
    return None


def read_design(design: Design, yosys: Yosys) -> tuple[Readers, Reading]:
    """The first faithful reading. Failing that, one in which Yosys left something free, with a warning."""
    errors: dict[bool, Unread] = {}
    doubtful = None
    for readers, slang, lenient in _attempts(design, yosys):
        if doubtful and lenient:
            break
        try:
            reading = readers.read(slang=slang, lenient=lenient)
        except Unread as error:
            errors[slang] = error
            continue
        if reading.doubt is None:
            return readers, reading
        doubtful = readers, reading
    if doubtful:
        return doubtful
    if not errors:
        raise DesignError("the script needs the other reader; leave --reader at auto")
    if len(set(map(str, errors.values()))) == 1:
        raise DesignError(str(errors.popitem()[1]))
    raise DesignError(f"{errors[True]}\n(Yosys's own reader says: {errors[False]})")


def _attempts(design: Design, yosys: Yosys) -> Iterator[tuple[Readers, bool, bool]]:
    """Which reader to try, and whether to be lenient. No property is given up while a reader may take it."""
    first = Readers(design, yosys, as_yosys=design.reader != "slang")
    # Some designs tell Yosys from other tools, and give slang other code.
    mentions = first.recipe.files.mention
    tells_apart = design.reader == "auto" and not design.script and (mentions("YOSYS") or mentions(HIDE))
    for_slang = cache(lambda: Readers(design, yosys, as_yosys=False) if tells_apart else first)
    order = [True, False] if first.prefers_slang() else [False, True]
    attempts = [(slang, False) for slang in order]
    if first.has_heavy_functions and tells_apart:  # slang is chosen for its speed alone
        yield first, True, False
    if first.recipe.unit.nodes(ASSERTIONS):
        attempts += [(True, True), (False, True)]
    for slang, lenient in attempts:
        if first.allows(slang=slang) and design.reader in ("auto", "slang" if slang else "yosys"):
            yield for_slang() if slang else first, slang, lenient
