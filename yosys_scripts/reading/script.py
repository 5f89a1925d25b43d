"""Follow the `[script]` of an SBY task.

Its reading commands are run on clean copies. Its optimisations are skipped, since they would delete the
registers that we look for. A command that changes the design's meaning is run, and an unknown one is refused.
"""

from __future__ import annotations

import glob
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from yosys_scripts.design import Design, DesignError
from yosys_scripts.reading.file_lists import gather_inputs
from yosys_scripts.reading.recipe import Recipe, apply_settings, infer_top, write_defines
from yosys_scripts.reading.sources import Sources
from yosys_scripts.reading.text import read_text
from yosys_scripts.verilog import parameter_value

_WORD = re.compile(r'"[^"]*";*|\S+')
_HARMLESS = re.compile(
    r"proc\w*|opt\w*|memory\w*|write_\w+|fsm\w*|abc9?|clean|check|stat|log|logger|echo|ls|dump|show|tee|plugin|"
    r"async2sync|dffunmap|dfflegalize|wreduce|peepopt|share|alumacc|aigmap|simplemap|splitnets|splitcells|"
    r"pmuxtree|bmuxmap|demuxmap|bwmuxmap|autoname|tribuf|scratchpad|sort|scc|torder"
)
_CHOOSES_TOP = re.compile(r"hierarchy|prep|synth(_\w+)?")
_EDITS = (
    *("blackbox", "cd", "chformal", "chtype", "copy", "delete", "design", "flatten", "rename", "select"),
    *("setattr", "setparam", "uniquify"),
)
_NETLIST_EDITS = (
    "add",
    "connect",
    "cutpoint",
    "expose",
    "fmcombine",
    "fminit",
    "miter",
    "mutate",
    "setundef",
    "sim",
)
_READ_FLAGS = {"-vlog95": [], "-vlog2k": [], "-formal": ["-sv", "-formal"]}
_READ_FLAGS |= {flag: ["-sv"] for flag in ("-sv", "-sv2005", "-sv2009", "-sv2012", "-sv2017")}
_DEEPEST_NESTING = 20
_OUR_EXPORT = "Written by `sby-start export`"


def recipe_for_script(design: Design, sources: Sources) -> Recipe:
    sources.include_dirs += design.include_dirs
    follower = _Follower(sources)
    follower.reads.append(f"read_verilog {write_defines(design.defines, sources)}")
    follower.follow(design.script, 0)
    recipe = follower.recipe
    if not sources.read:
        raise DesignError("the task's [script] reads no file; add a line such as `read -formal design.sv`")
    recipe.defines = follower.defines | design.defines
    recipe.copies.insert(0, write_defines(recipe.defines, sources))
    recipe.top = design.top or recipe.top or follower.netlist_top or infer_top(recipe, sources, [])
    follower.place_parameters()
    apply_settings(design, recipe, sources)
    return recipe


def _commands(lines: Iterable[str]) -> Iterator[list[str]]:
    """Split as Yosys does: a word that ends in `;` ends a command, and one that starts with `#` the line."""
    for line in re.sub(r"\\\n", " ", "\n".join(lines)).split("\n"):
        words: list[str] = []
        for word in _WORD.findall(line):
            if word.startswith("#"):
                break
            words += filter(None, [word.rstrip(";")])
            if word.endswith(";") and words:
                yield words
                words = []
        if words:
            yield words


def _options(words: list[str], with_argument: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Pairs of option and argument. A file has no option, and a flag has no argument."""
    remaining = iter(words)
    for word in remaining:
        if word in with_argument:
            yield word, next(remaining, "")
        elif word[:2] in with_argument:
            yield word[:2], word[2:]
        else:
            yield (word, "") if word.startswith(("-", "+")) and word[1:2] != "/" else ("", word)


class _Follower:
    def __init__(self, sources: Sources) -> None:
        self.reads: list[str] = []
        self.recipe = Recipe(reads=self.reads)
        self.defines: dict[str, str | None] = {}
        self.netlist_top: str | None = None
        self._sources = sources
        self._chparams: list[tuple[int, list[str]]] = []
        self._elaborated = False

    def follow(self, lines: Iterable[str], depth: int) -> None:
        for words in _commands(lines):
            name, arguments = words[0], words[1:]
            if name == "script" and len(arguments) == 1 and depth < _DEEPEST_NESTING:
                path = arguments[0].strip('"')
                included = read_text(self._sources.directory / path, path).split("\n")
                if _OUR_EXPORT not in included[0]:  # which only adds what a hunt has proved already
                    self.follow(included, depth + 1)
            elif name.startswith(("read", "verilog_de", "verific")) and not (
                self._elaborated and self.recipe.edits
            ):
                self._reading_command(name, arguments)
            elif _CHOOSES_TOP.fullmatch(name):
                self._choose_top(name, arguments)
            elif name == "chparam" and not self.recipe.edits:
                self._chparams.append((len(self.reads), arguments))
                self.reads.append("")
            elif name == "clk2fflogic":
                self.recipe.multiclock = True
            elif not _is_harmless(name, arguments):
                self._edit(words)

    def _reading_command(self, name: str, arguments: list[str]) -> None:
        mode, rest = (arguments or [""])[0], arguments[1:]
        if name in ("read", "verific") and mode in _READ_FLAGS:
            self._read_verilog(["-defer", *_READ_FLAGS[mode], *rest])
        elif name == "read" and mode in ("-define", "-undef"):
            self._define([f"-{mode[1].upper()}{macro}" for macro in rest])
        elif name == "read" and mode == "-incdir":
            self._sources.include_dirs += [Path(folder.strip('"')) for folder in rest]
        elif name == "read_verilog":
            self._read_verilog(arguments)
        elif name == "verilog_defines":
            self._define(arguments)
        elif name == "verilog_defaults":
            self.reads.append(" ".join([name, *self._flags(arguments)]) if mode != "-clear" else "")
        elif name == "read_slang":
            self._read_slang(arguments)
        elif name in ("read_rtlil", "read_ilang"):
            self._read_rtlil(arguments)
        elif name != "read" or mode not in ("-verific", "-noverific"):
            raise _refusal([name, *arguments], "only Verilog, SystemVerilog and RTLIL can be read")

    def _define(self, arguments: list[str]) -> None:
        self.reads.append(" ".join(["verilog_defines", *self._flags(arguments)]))

    def _flags(self, arguments: list[str]) -> list[str]:
        """The options to pass on. Macros and include folders are noted, for slang's sake too."""
        flags = []
        for option, value in _options(arguments, ("-D", "-U", "-I", "-setattr")):
            name, equals, text = value.partition("=")
            if option == "-I":
                self._sources.include_dirs.append(Path(value.strip('"')))
            elif option:
                flags.append(f"{option} {value}")
            if option == "-D":
                self.defines[name] = text if equals else None
            elif option == "-U":
                self.defines.pop(name, None)
            elif option == "-formal":
                self.defines["FORMAL"], self.recipe.formal = None, True
            elif option in ("-lib", "-icells", "-noassert", "-noassume", "-norestrict") or "-ass" in option:
                self.recipe.yosys_only = True
        return flags

    def _paths(self, pattern: str) -> list[Path]:
        pattern = pattern.strip('"')
        if (self._sources.directory / pattern).exists():
            return [Path(pattern)]
        matches = sorted(glob.glob(pattern, root_dir=self._sources.directory))  # noqa: PTH207
        return [Path(name) for name in matches or [pattern]]

    def _read_verilog(self, arguments: list[str]) -> None:
        flags = self._flags(arguments)
        names = [value for option, value in _options(arguments, ("-D", "-U", "-I", "-setattr")) if not option]
        shipped = [name for name in names if name.startswith("+/")]
        copies = [
            self._sources.add(path) for name in names if name not in shipped for path in self._paths(name)
        ]
        self.recipe.copies += copies
        self.recipe.yosys_only |= bool(shipped)
        if names:
            self.reads.append(" ".join(["read_verilog", *flags, *shipped, *map(str, copies)]))

    def _read_rtlil(self, arguments: list[str]) -> None:
        self.recipe.yosys_only = True
        for path in (path for name in arguments if name[0] != "-" for path in self._paths(name)):
            copy = self._sources.add(path, verilog=False)
            self.reads += [f"read_rtlil {copy}", "memory_unpack"]
            modules = re.findall(r"(\\top 1\n(?:attr.*\n)*)?module \\(\S+)", read_text(copy, str(path)))
            self.netlist_top = max(reversed(modules), key=lambda found: bool(found[0]), default=("", None))[1]

    def _read_slang(self, arguments: list[str]) -> None:
        recipe, sources = self.recipe, self._sources
        recipe.slang_only, paths = True, []
        for option, value in _options(arguments, ("-D", "-I", "-G", "-f", "-F", "--top", "--unroll-limit")):
            if option in ("-D", "-I"):
                self._flags([option, value])
            elif option == "-G":
                recipe.parameters[value.partition("=")[0]] = parameter_value(value.partition("=")[2])
            elif option.startswith("--top"):
                recipe.top = value or option.partition("=")[2]
            elif option in ("-f", "-F"):
                listed = gather_inputs(Design(files=(sources.directory / value,)))
                sources.include_dirs += listed.include_dirs
                self.defines |= listed.defines
                paths += listed.files
            elif option in ("--ignore-assertions", "--ignore-initial", "--no-synthesis-define"):
                recipe.slang_options.append(option)
            elif not option:
                paths += self._paths(value)
        recipe.copies += map(sources.add, paths)

    def _choose_top(self, name: str, arguments: list[str]) -> None:
        recipe = self.recipe
        for index, word in enumerate(arguments):
            following = arguments[index + 1 : index + 3]
            if word == "-top" and following:
                recipe.top = self._new_top(following[0].removeprefix("\\"))
            elif word == "-chparam" and len(following) == 2:
                recipe.parameters[following[0]] = parameter_value(following[1])
        self._elaborated |= name != "hierarchy" or any(word in ("-top", "-auto-top") for word in arguments)
        if "-flatten" in arguments:
            recipe.edits.append("flatten")

    def _new_top(self, top: str) -> str:
        if self.recipe.top not in ("", top) and self.recipe.edits:
            raise _refusal(["-top", top], "the top changes after the design has been edited; choose it once")
        return top

    def _edit(self, words: list[str]) -> None:
        if words[0] not in _EDITS + _NETLIST_EDITS:
            raise _refusal(words, "its effect on the design is not known")
        commands = self.recipe.edits if self._elaborated else self.reads
        self.recipe.yosys_only |= not self._elaborated
        if words[0] in _NETLIST_EDITS:
            commands.append("proc -norom -noopt")
            self.recipe.warnings.append(
                f"The script's `{words[0]}` needs a netlist, so branches are not examined."
            )
        commands.append(" ".join(words))
        if words[0] not in ("cd", "flatten", "select"):
            self.recipe.notes.append(f"The script's `{' '.join(words)}` is applied.")

    def place_parameters(self) -> None:
        """Those of the top join its instance, where the testbench and slang can have them too."""
        changed: dict[str, str] = {}
        for position, arguments in self._chparams:
            found = re.findall(r'-set (\S+) ("[^"]*"|\S+)', " ".join(arguments))
            if arguments[3 * len(found) :] == [self.recipe.top]:
                changed |= {name: parameter_value(value) for name, value in found}
            else:
                self.reads[position] = " ".join(["chparam", *arguments])
                self.recipe.yosys_only = True
        self.recipe.parameters = changed | self.recipe.parameters


def _is_harmless(name: str, arguments: list[str]) -> bool:
    if name == "techmap":
        return "-map" not in arguments
    if name == "chformal":
        return "-early" in arguments or "-lower" in arguments
    return bool(_HARMLESS.fullmatch(name))


def _refusal(words: list[str], cause: str) -> DesignError:
    return DesignError(
        f"the script's `{' '.join(words)}` cannot be followed: {cause}; "
        "give the start engine a task whose script does without it"
    )
