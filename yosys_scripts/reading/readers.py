"""Read a design with Yosys's own reader or, where that fails, with slang."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from yosys_scripts.design import Design, DesignError
from yosys_scripts.limits import check_memories
from yosys_scripts.reading import diagnostics, omissions
from yosys_scripts.reading.arrays import drop_phantom_words, restore_indices
from yosys_scripts.reading.declarations import Declarations, declarations_from_slang, needs_slang_types
from yosys_scripts.reading.recipe import Recipe, recipe_for_files, slang_commands, yosys_commands
from yosys_scripts.reading.rtlil import Memory, Module, Wire, load_module
from yosys_scripts.reading.sources import Sources
from yosys_scripts.reading.top import declared_modules, listed, unknown_top
from yosys_scripts.reading.yosys import run_yosys
from yosys_scripts.verilog import base_name

_FLATTEN = Path(__file__).parent.parent / "flatten.ys"


@dataclass
class Reading:
    """A design as one flat module, with what is needed to speak of it in the designer's words."""

    module: Module
    recipe: Recipe
    sources: Sources
    slang: bool
    declarations: Declarations
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class _Attempt:
    commands: list[str]
    slang: bool = False
    note: str | None = None


def read_design(design: Design, scratch: Path, meanwhile: Callable[[], object]) -> Reading:
    """The first faithful reading. Failing that, one in which Yosys left something free, with a warning.

    `meanwhile` is work to do while Yosys runs.
    """
    sources = Sources(scratch, design)
    if design.script:
        from yosys_scripts.reading.script import recipe_for_script

        recipe = recipe_for_script(design, sources)
    else:
        recipe = recipe_for_files(design, sources)
    errors: dict[bool, str] = {}
    logs: list[str] = []
    doubtful: Reading | None = None
    for attempt in _attempts(design, recipe, sources, logs):
        if doubtful and (attempt.note or not attempt.slang):
            continue
        log, module = _run(
            attempt, sources, meanwhile, partial(_refuse_huge_memories, design, recipe, sources)
        )
        logs.append(log)
        error = (
            diagnostics.unresolved_reference(log, sources)
            if module
            else diagnostics.first_error(log, sources)
        )
        if error and (attempt.slang or False not in errors):  # slang's later attempts get further
            errors[attempt.slang] = error
        if error or module is None:
            continue
        reading = _reading(module, log, attempt, recipe, sources)
        doubt = None if attempt.slang else _doubt(reading)
        if doubt is None:
            return _with_types(reading)
        reading.warnings.append(doubt)
        reading.notes.append(doubt)
        doubtful = reading
    if doubtful:
        return _with_types(doubtful)
    raise _failure(errors, recipe, sources)


def _attempts(design: Design, recipe: Recipe, sources: Sources, logs: list[str]) -> Iterator[_Attempt]:
    """`logs` grows as the attempts fail."""
    if design.reader != "slang" and not recipe.slang_only:
        yield _Attempt(yosys_commands(recipe, sources, system_verilog=True))
        if recipe.may_be_plain_verilog:  # which may use `bit` or `logic` as a name
            yield _Attempt(yosys_commands(recipe, sources, system_verilog=False))
    if design.reader == "yosys" or recipe.yosys_only:
        return
    recipe.erased = omissions.omit_undefined_black_boxes(sources, design.black_boxes)
    yield _Attempt(slang_commands(recipe, sources), slang=True)
    if omissions.omit_unknown_modules_in_black_boxes(sources, recipe.black_boxes, logs[-1]):
        yield _Attempt(slang_commands(recipe, sources), slang=True)
    if dropped := omissions.omit_rejected_properties(sources, logs[-1]):
        note = f"These properties are beyond both readers, and are ignored: {listed(dropped, 6)}."
        yield _Attempt(slang_commands(recipe, sources), slang=True, note=note)
    if any(sources.search(r"\b(?:assert|assume|cover|restrict|property|sequence)\b")):
        note = "Asserts, assumptions and covers are ignored, since some are beyond both readers."
        yield _Attempt(slang_commands(recipe, sources, "--ignore-assertions"), slang=True, note=note)


def _run(
    attempt: _Attempt, sources: Sources, meanwhile: Callable[[], object], if_slow: Callable[[], None]
) -> tuple[str, Module | None]:
    dump = sources.scratch / "design.il"
    stage = [line for line in _FLATTEN.read_text().splitlines() if line and not line.startswith("#")]
    commands = [*attempt.commands, "select -clear", *stage, "select A:top", f"write_rtlil -selected {dump}"]
    succeeded, log = run_yosys(commands, sources.scratch, sources.directory, meanwhile, if_slow)
    module = load_module(dump.read_text("utf-8", "surrogateescape")) if succeeded else None
    return log, module


def _reading(module: Module, log: str, attempt: _Attempt, recipe: Recipe, sources: Sources) -> Reading:
    if not module.name:
        raise DesignError(
            f"{sources.read[0]}: the top module {recipe.top} is empty or a black box; choose another"
        )
    declarations = declarations_from_slang(log) if attempt.slang else Declarations()
    settable = declarations.settable if attempt.slang else module.settable
    for name in recipe.parameters.keys() - set(settable):  # both readers would pass over it in silence
        raise DesignError(
            f"{declared_modules(sources).get(recipe.top, sources.read[0])}: {recipe.top} has no "
            f"parameter {name}; choose from: {listed(settable, 20)}"
        )
    notes = [*recipe.notes, *filter(None, [attempt.note])]
    warnings = [*recipe.warnings, *filter(None, [attempt.note])]
    return Reading(module, recipe, sources, attempt.slang, declarations, notes, warnings)


def _doubt(reading: Reading) -> str | None:
    """Why slang's reading would be better than this one of Yosys's."""
    sources = reading.sources
    drop_phantom_words(reading.module, sources)
    lost = restore_indices(reading.module, sources)
    for file, found in sources.search(r"(?m)^[ \t]*(bind)\s+\w+\s+\w"):
        return f"{file.location(found.start(1))}: Yosys's own reader ignores `bind`."
    for process in reading.module.processes:
        if sum(sync.kind.endswith("edge") for sync in process.syncs) > 1:
            return f"{sources.place(process.body.source)}Yosys's own reader finds no reset in this block."
    if lost:
        return (
            f"{sources.place(lost[0])}Yosys's own reader may have cut this index short, so the access is "
            "taken to be out of range at any time; put the index in a wire of its own."
        )
    variables: list[Memory | Wire] = [*reading.module.memories.values(), *reading.module.wires.values()]
    for declared in variables:
        span = sources.span(declared.attributes.get("src", "")) if declared.name[0] == "\\" else None
        if span and re.compile(r"[\w$]+\s*\[[^\]]*\]\s*\[").match(span.file.code, span.start):
            return (
                f"{span.location}: Yosys's own reader makes one row of this array, "
                "so an inner index that is out of range reaches the next row's words."
            )
    return None


def _with_types(reading: Reading) -> Reading:
    """Yosys forgets the shape of structs and arrays. slang can tell it even where it cannot synthesise."""
    if not reading.slang and needs_slang_types(reading.module, reading.sources):
        reading.declarations = _declarations(reading.recipe, reading.sources)
    return reading


def _declarations(recipe: Recipe, sources: Sources) -> Declarations:
    commands = slang_commands(recipe, sources, "--ast-compilation-only")[:1]
    return declarations_from_slang(run_yosys(commands, sources.scratch, sources.directory).log)


def _refuse_huge_memories(design: Design, recipe: Recipe, sources: Sources) -> None:
    """A loop over a huge memory would keep Yosys busy for hours. slang tells the size without running it."""

    def place(path: str) -> str:
        declared = rf"\b(?:reg|logic|bit)\b[^;]*?\b({re.escape(base_name(path))})\s*\["
        return next((f"{file.location(found.start(1))}: " for file, found in sources.search(declared)), "")

    shapes = _declarations(recipe, sources).shapes.items()
    arrays = {path: shape.width for path, shape in shapes if shape.unpacked}
    check_memories({path: bits for path, bits in arrays.items() if not design.boxes_memory(path)}, place)


def _failure(errors: dict[bool, str], recipe: Recipe, sources: Sources) -> DesignError:
    declared = declared_modules(sources)
    if declared and recipe.top not in declared:
        return unknown_top(recipe.top, sources)
    if not errors:
        return DesignError("the script needs the other reader; leave --reader at auto")
    if len(errors) == 1:
        return DesignError(*errors.values())
    return DesignError(f"{errors[True]}\n(Yosys's own reader says: {errors[False]})")
