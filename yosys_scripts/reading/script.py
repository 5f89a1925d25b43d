"""Follow the `[script]` of an SBY task, so that the model is of the design that SBY's other engines get.

Yosys runs the script's own commands, in their order. Those that optimise are skipped, since they would delete
the registers that we look for, and an unknown one is refused. What is noted on the way serves slang, the
testbenches and the second opinion.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from yosys_scripts.design import Design, DesignError
from yosys_scripts.mends.parameters import parameters_of, with_defaults
from yosys_scripts.reading import commands as yosys
from yosys_scripts.reading.file_lists import gather_inputs
from yosys_scripts.reading.recipe import (
    Recipe,
    apply_settings,
    boxing_commands,
    given_parameters,
    recipe_for_files,
)
from yosys_scripts.reading.script_reads import Reads
from yosys_scripts.source.files import Files
from yosys_scripts.source.modules import declared_modules, infer_top, modules_in
from yosys_scripts.source.unit import Unit
from yosys_scripts.verilog import parameter_value

_IMPLIED_MACROS = ("YOSYS", "SYNTHESIS", "BLACKBOX")
_FORGETS_MACROS = {"-reset", "-reset-vlog", "-stash", "-load", "-push", "-pop"}
_CELLS_BEFORE_PROC = ("$check", "$assert", "$assume", "$cover", "$live", "$fair", "$print", "$scopeinfo")


class _Setting(NamedTuple):
    """A `chparam` or a `hierarchy`. Its words depend on the top, which is known only at the end."""

    words: list[str]
    values: dict[str, str]
    modules: list[str] | None
    """Those that a `chparam` names."""
    parts_read: int
    elaborated: bool


def recipe_for_script(design: Design, files: Files) -> Recipe:
    """With `design.files`, as for a reference, those are read in place of the script's."""
    if not design.files:
        return _Follower(design, files, lambda _, paths: paths).recipe()
    inputs = gather_inputs(design)
    paths = [files.adopt(path) for path in (*inputs.files, *inputs.libraries)]
    places = _places(design, paths, files)
    if places is None:
        return recipe_for_files(design, Files(replace(design, script_dir=None), files.scratch), as_yosys=True)
    design = replace(
        design, defines=inputs.defines, include_dirs=tuple(map(Path.absolute, inputs.include_dirs))
    )
    return _Follower(
        design, files, lambda number, _: [path for path in paths if places[path] == number]
    ).recipe()


def _places(design: Design, paths: list[Path], files: Files) -> dict[Path, int] | None:
    """Which of the script's reading commands is to read each file: the one that read its modules."""
    original = _Follower(replace(design, files=()), Files(design, files.scratch), lambda _, named: named)
    with suppress(DesignError):  # the task's folder may be gone by the time of a `check`
        original.follow()
    if not original.reads.parts:
        return None
    unit = Unit(original.reads.parts)
    homes = {name: original.reads.homes[unit.part_of(node)] for name, node in declared_modules(unit).items()}
    places, place = {}, original.reads.homes[-1]
    for path in reversed(paths):  # a header goes with the file after it
        place = next((homes[name] for name in modules_in(files.load(path)) if name in homes), place)
        places[path] = place
    return places


class _Follower:
    def __init__(self, design: Design, files: Files, choose: Callable[[int, list[Path]], list[Path]]) -> None:
        files.include_dirs += design.include_dirs
        self._design = design
        self._recipe = Recipe(files)
        self.reads = Reads(self._recipe, design.defines, choose)
        self._steps: list[str | _Setting] = []
        self._elaborated = False
        self._lowered_at: int | None = None
        """The step at which the script itself has run `proc`."""

    def follow(self) -> None:
        for name, *arguments in yosys.commands_of(self._design.script, self._recipe.files.directory):
            if name.startswith(("read", "verilog_de", "verific")):
                self._steps += self.reads.follow(name, arguments)
                self._recipe.yosys_only |= (
                    self._elaborated and name != "read_slang" and bool(self._recipe.edits)
                )
            elif yosys.CHOOSES_TOP.fullmatch(name):
                self._hierarchy(name, arguments)
            elif name == "chparam":
                self._chparam(arguments)
            elif name == "clk2fflogic":
                self._recipe.multiclock = True
            elif not yosys.is_harmless(name, arguments):
                self._edit([name, *arguments])
            if name in ("proc", "prep") or name.startswith("synth"):
                self._lowered_at = len(self._steps)

    def _hierarchy(self, name: str, arguments: list[str]) -> None:
        words, values, remaining = ["hierarchy"], {}, iter(arguments)
        for word in remaining:
            if word == "-top":
                self._recipe.top = next(remaining, "").removeprefix("\\")
                words += ["-top", self._recipe.top]
            elif word == "-chparam":
                parameter = next(remaining, "")
                values[parameter] = next(remaining, "")
            elif word == "-auto-top" or (word == "-flatten" and "-top" not in arguments):
                words += ["-top", ""]
        self._steps.append(_Setting(words, values, None, len(self.reads.parts), self._elaborated))
        self._elaborated |= name != "hierarchy" or "-top" in words
        if "-flatten" in arguments:
            self._edit(["flatten"])

    def _chparam(self, arguments: list[str]) -> None:
        values = {}
        while arguments[:1] == ["-set"] and len(arguments) >= 3:
            values[arguments[1]], arguments = arguments[2], arguments[3:]
        modules = [name.removeprefix("\\") for name in arguments]
        if values:
            self._steps.append(
                _Setting(["chparam"], values, modules, len(self.reads.parts), self._elaborated)
            )
            self._recipe.yosys_only |= bool(self._recipe.edits)  # it undoes them

    def _edit(self, words: list[str]) -> None:
        recipe, name = self._recipe, words[0]
        types = [word[2:] for word in words if word.startswith("t:$") and word[2:] not in _CELLS_BEFORE_PROC]
        if name not in (*yosys.EDITS, *yosys.RESHAPING_EDITS, *yosys.NETLIST_EDITS):
            raise yosys.refusal(words, "its effect on the design is not known")
        if any(kind.startswith("$mem") for kind in types) and name != "select":
            raise yosys.refusal(words, "memories are not turned into the cells that it names")
        commands = [" ".join(words)]
        if name in yosys.NETLIST_EDITS or (types and self._lowered_at is not None and name != "select"):
            commands.insert(0, "proc -norom -noopt")
            recipe.lowered = True
            recipe.warnings.append(f"The script's `{name}` needs a netlist, so branches are not examined.")
        elif (
            "init" in words and self._lowered_at is not None
        ):  # initial values are attributes only after `proc`
            self._steps[self._lowered_at : self._lowered_at] = ["proc_clean", "proc_prune", "proc_init"]
        self._steps += commands
        recipe.edits += commands
        recipe.yosys_only |= not self._elaborated
        recipe.reshaped |= name not in (*yosys.EDITS, "cutpoint") or "init" in words or bool(types)
        if name == "design" and not _FORGETS_MACROS.isdisjoint(words):
            self.reads.forget_macros()
        if name not in ("cd", "flatten", "select"):
            recipe.notes.append(f"The script's `{' '.join(words)}` is applied.")

    def recipe(self) -> Recipe:
        self.follow()
        recipe, design = self._recipe, self._design
        if not recipe.files.loaded:
            raise DesignError(
                "the task's [script] reads no file; add a line such as `read -formal design.sv`"
            )
        recipe.unit = Unit(self.reads.parts)
        scripted_top = recipe.top
        if design.files and not recipe.reshaped and scripted_top not in declared_modules(recipe.unit):
            recipe.top = ""  # a reference's top may have another name
        recipe.top = design.top or recipe.top or _netlist_top(self.reads.netlists) or infer_top(recipe.unit)
        for part in self.reads.parts:
            recipe.defines |= {
                name: value for name, value in part.defines.items() if name not in _IMPLIED_MACROS
            }
        given = given_parameters(design)
        defaults = {(recipe.top, name): value for name, value in given.items()}
        apply_settings(design, recipe)
        recipe.script, boxing = [], boxing_commands(recipe)
        for step in self._steps:
            if isinstance(step, str):
                recipe.script.append(step)
                continue
            recipe.script += self._spell(step, scripted_top, defaults)
            if "-top" in step.words:
                recipe.script, boxing = recipe.script + boxing, []
        if not any("-top" in step.words for step in self._steps if isinstance(step, _Setting)):
            recipe.script += ["select -clear", f"hierarchy -top {recipe.top}", *boxing]
        recipe.unit = with_defaults(recipe.unit, defaults)
        return recipe

    def _spell(self, step: _Setting, scripted_top: str, defaults: dict[tuple[str, str], str]) -> list[str]:
        """The command. The values that it sets join the recipe's parameters, or else `defaults`."""
        recipe, design = self._recipe, self._design
        declared = declared_modules(recipe.unit)
        read = {name: node for name, node in declared.items() if recipe.unit.part_of(node) < step.parts_read}
        renamed = {
            "": recipe.top,
            scripted_top: recipe.top if step.modules is None or not design.top else scripted_top,
        }
        modules = [
            renamed.get(name, name) for name in (step.words[2:] if step.modules is None else step.modules)
        ]
        values = step.values
        if modules == [recipe.top] and recipe.top in read:
            own = parameters_of(read[recipe.top]) if design.files else values  # a reference may lack some
            values = {
                name: value for name, value in values.items() if name not in design.parameters and name in own
            }
            recipe.parameters |= {name: parameter_value(value) for name, value in values.items()}
        elif values and modules and set(modules) <= read.keys() and not step.elaborated:
            defaults |= {
                (module, name): parameter_value(value) for module in modules for name, value in values.items()
            }
            recipe.simulable = False
        elif values:
            recipe.yosys_only = recipe.reshaped = True
        if step.modules is None:
            chosen = [f"-chparam {name} {value}" for name, value in values.items()]
            return [" ".join([*step.words[:2], *modules[:1], *chosen])]
        chosen = [f"-set {name} {value}" for name, value in values.items()]
        return [" ".join(["chparam", *chosen, *modules])] if values else []


def _netlist_top(netlists: list[Path]) -> str | None:
    """The module that is marked as the top, or else the last."""
    text = netlists[-1].read_text() if netlists else ""
    modules = re.findall(r"(\\top 1\n(?:attr.*\n)*)?module \\(\S+)", text)
    return max(reversed(modules), key=lambda found: bool(found[0]), default=("", None))[1]
