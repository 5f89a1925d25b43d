"""The commands of a script that read files. Yosys runs each itself, on copies whose macros are expanded."""

from __future__ import annotations

import glob
from collections.abc import Callable
from pathlib import Path

from yosys_scripts.design import Design
from yosys_scripts.reading.commands import options, refusal
from yosys_scripts.reading.file_lists import gather_inputs
from yosys_scripts.reading.recipe import READER_FLAGS, Recipe, define_all
from yosys_scripts.source.expansion import Expansion
from yosys_scripts.source.preprocess import Defines, Preprocessor
from yosys_scripts.verilog import parameter_value

_LANGUAGES = ("-vlog95", "-vlog2k", "-formal", "-sv", "-sv2005", "-sv2009", "-sv2012", "-sv2017")
_VERILOG_ARGUMENTS = ("-D", "-U", "-I", "-setattr")
_CHANGE_PROPERTIES = ("-noassert", "-noassume", "-norestrict", "-assume-asserts", "-assert-assumes")
_CHANGE_MODULES = ("-lib", "-icells", "-overwrite", "-nooverwrite", "-nolatches", "-setattr")
_SLANG_SYNONYMS = {"--define-macro": "-D", "--undefine-macro": "-U", "--include-directory": "-I", "-F": "-f"}
_SLANG_ARGUMENTS = (
    *(
        "-D",
        "-U",
        "-I",
        "-G",
        "-f",
        "-v",
        "-j",
        "--top",
        "--unroll-limit",
        "--compat",
        "--std",
        "--timescale",
    ),
    *_SLANG_SYNONYMS,
)
_SLANG_REFUSED = (
    "-y",
    "-C",
    "--lib",
    "--blackboxed",
    "--empty-blackboxes",
    "--no-default-translate",
    "--translate",
)


class Reads:
    """Keeps the macros, include folders and default flags as Yosys would."""

    def __init__(
        self, recipe: Recipe, defines: Defines, choose: Callable[[int, list[Path]], list[Path]]
    ) -> None:
        """`choose` gives the files to read for those that the nth reading command names."""
        self.parts: list[Expansion] = []
        self.homes: list[int] = []
        """For each part, the number of the command that read it."""
        self.netlists: list[Path] = []
        self._recipe = recipe
        self._files = recipe.files
        self._defines = defines
        self._choose = choose
        self._count = 0
        self._defaults: list[list[str]] = [[]]
        self._own_folders = list(recipe.files.include_dirs)
        self.forget_macros()

    def forget_macros(self) -> None:
        self._preprocessor = Preprocessor(self._files, as_yosys=not self._recipe.slang_only)
        define_all(self._preprocessor, self._defines)

    def follow(self, name: str, arguments: list[str]) -> list[str]:
        """Returns the commands that Yosys is to run for it."""
        mode, rest = (arguments or [""])[0], arguments[1:]
        if name in ("read", "verific") and mode in _LANGUAGES:
            return self._verilog(f"read {mode}", ["-formal"] * (mode == "-formal"), rest)
        if name == "read_verilog":
            return self._verilog(name, [], arguments)
        if name in ("read_rtlil", "read_ilang"):
            return self._rtlil(arguments)
        if name == "verilog_defaults":
            self._change_defaults(mode, rest)
            return [" ".join([name, *arguments])]
        if name == "read_slang":
            self._slang(arguments)
        elif name == "verilog_defines":
            self._define(arguments)
        elif name == "read" and mode in ("-define", "-undef"):
            self._define([f"-{mode[1].upper()}{macro}" for macro in rest])
        elif name == "read" and mode == "-incdir":
            self._defaults[-1] += [f"-I{folder}" for folder in rest]
        elif name != "read" or mode not in ("-verific", "-noverific"):
            raise refusal([name, *arguments], "only Verilog, SystemVerilog and RTLIL can be read")
        return []

    def _change_defaults(self, mode: str, flags: list[str]) -> None:
        if mode == "-push":
            self._defaults.append(list(self._defaults[-1]))
        elif mode == "-pop":
            self._defaults = self._defaults[:-1] or [[]]
        else:
            self._defaults[-1] = [] if mode == "-clear" else [*self._defaults[-1], *flags]

    def _define(self, arguments: list[str]) -> None:
        for option, value in options(arguments, ("-D", "-U")):
            if option == "-D":
                define_all(self._preprocessor, _macro(value) | self._defines)
            elif option == "-U" and value not in self._defines:
                self._preprocessor.undefine(value)
            elif option == "-reset":
                self.forget_macros()

    def _paths(self, patterns: list[str]) -> list[Path]:
        paths: list[Path] = []
        for pattern in (pattern.strip('"') for pattern in patterns):
            exact = (self._files.directory / pattern).exists()
            matches = [] if exact else sorted(glob.glob(pattern, root_dir=self._files.directory))  # noqa: PTH207
            paths += map(Path, matches or [pattern])
        return paths

    def _read(
        self, paths: list[Path], macros: Defines, folders: list[Path], *, apart: bool = False
    ) -> list[str]:
        """Returns the copies. If the files are `apart`, no macro lasts from one to the next."""
        self._files.include_dirs = [*self._own_folders, *folders, *self._files.include_dirs]
        first = len(self.parts)
        for path in self._choose(self._count, paths):
            if apart:
                self.forget_macros()
            self.parts.append(self._preprocessor.expand(path, macros))
            self.homes.append(self._count)
        self._count += 1
        return [str(self._recipe.copy(part)) for part in range(first, len(self.parts))]

    def _verilog(self, command: str, implied: list[str], arguments: list[str]) -> list[str]:
        given = list(options(arguments, _VERILOG_ARGUMENTS))
        settings = [*options([*self._defaults[-1], *implied], _VERILOG_ARGUMENTS), *given]
        flags = {option for option, _ in settings}
        macros: Defines = {"YOSYS": None}
        for option, value in settings:
            macros |= _macro(value) if option == "-D" else {"BLACKBOX": None} if option == "-lib" else {}
        if "-formal" in flags or "-nosynthesis" not in flags:
            macros["FORMAL" if "-formal" in flags else "SYNTHESIS"] = None
        names = [value for option, value in given if not option]
        shipped = [name for name in names if name.startswith("+/")]
        folders = [Path(value.strip('"')) for option, value in settings if option == "-I"]
        copies = self._read(self._paths([name for name in names if name not in shipped]), macros, folders)
        self._recipe.yosys_only |= bool(shipped) or not flags.isdisjoint(
            (*_CHANGE_PROPERTIES, *_CHANGE_MODULES)
        )
        self._recipe.reshaped |= not flags.isdisjoint(("-overwrite", "-nooverwrite"))
        self._recipe.simulable &= "-nolatches" not in flags
        passed = [f"{option} {value}" for option, value in given if option not in ("", "-D", "-U", "-I")]
        read = " ".join([command, *passed, *shipped, *copies])
        wrapped = [
            "verilog_defaults -push",
            f"verilog_defaults -add {READER_FLAGS}",
            read,
            "verilog_defaults -pop",
        ]
        return wrapped if shipped or copies else []

    def _rtlil(self, arguments: list[str]) -> list[str]:
        self._recipe.yosys_only = self._recipe.reshaped = True
        commands = []
        for path in self._paths([name for name in arguments if name[0] != "-"]):
            self.netlists.append(
                self._files.write(f"netlist{len(self.netlists)}.il", self._files.load(path).text)
            )
            commands += [f"read_rtlil {self.netlists[-1]}", "memory_unpack"]
        return commands

    def _slang(self, arguments: list[str]) -> None:
        recipe, paths, folders = self._recipe, [], []
        recipe.slang_only = True
        macros: Defines = {} if "--no-synthesis-define" in arguments else {"SYNTHESIS": None}
        for option, value in options(arguments, _SLANG_ARGUMENTS):
            option = _SLANG_SYNONYMS.get(option, option)
            if option == "-D" or option.startswith("+define+"):
                for each in [value] if value else option.split("+")[2:]:
                    macros |= _macro(each)
            elif option == "-I" or option.startswith("+incdir+"):
                folders += [Path(each.strip('"')) for each in ([value] if value else option.split("+")[2:])]
            elif option == "-U":
                macros.pop(value, None)
            elif option == "-G":
                recipe.parameters[value.partition("=")[0]] = parameter_value(value.partition("=")[2])
            elif option == "--top":
                recipe.top = value
            elif option == "-f":
                listed = gather_inputs(Design(files=(self._files.directory / value,)))
                macros, recipe.top = macros | listed.defines, listed.top or recipe.top
                folders += [folder.absolute() for folder in listed.include_dirs]
                paths += [path.absolute() for path in (*listed.files, *listed.libraries)]
            elif option in ("", "-v"):
                paths += self._paths([value])
            elif option in ("--ignore-assertions", "--ignore-initial"):
                recipe.slang_options.append(option)
                recipe.reshaped |= option == "--ignore-initial"
            elif option.startswith(_SLANG_REFUSED):
                raise refusal(["read_slang", option], "this option changes what is read")
        self._read(paths, macros, folders, apart="--single-unit" not in arguments)


def _macro(text: str) -> Defines:
    name, equals, value = text.partition("=")
    return {name: value if equals else None}
