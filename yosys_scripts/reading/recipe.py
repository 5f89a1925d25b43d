"""What to read, and the Yosys commands that read it with either reader."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from yosys_scripts.design import Design, DesignError
from yosys_scripts.reading.file_lists import gather_inputs
from yosys_scripts.source.files import Files
from yosys_scripts.source.modules import declared_modules, infer_top, missing_modules
from yosys_scripts.source.preprocess import Defines, Preprocessor
from yosys_scripts.source.unit import Unit
from yosys_scripts.verilog import identifier, is_plain_name, parameter_value

READER_FLAGS = "-pwires -noblackbox"
_WRAPPER = "sby_start_wrapper"


@dataclass
class Recipe:
    """Everything in it is safe to put in a command, but for `top` and the parameters' values."""

    files: Files
    unit: Unit = field(default_factory=lambda: Unit(()))
    top: str = ""
    parameters: dict[str, str] = field(default_factory=dict)
    defines: Defines = field(default_factory=dict)
    """The macros that the user gave."""
    black_boxes: list[str] = field(default_factory=list)
    """The modules among them that are declared."""
    script: list[str] | None = None
    """A script's own commands, for Yosys's reader."""
    edits: list[str] = field(default_factory=list)
    """Those of them that change the design once it has been read."""
    slang_options: list[str] = field(default_factory=list)
    slang_only: bool = False
    yosys_only: bool = False
    simulable: bool = True
    """Whether a simulator gets the same design from the files, the macros and the top's parameters."""
    reshaped: bool = False
    """Whether a script changes names, connections or initial values, so the sources no longer tell them."""
    lowered: bool = False
    """Whether a script has Yosys turn blocks into cells."""
    multiclock: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def copy(self, part: int) -> Path:
        return self.files.scratch / f"source{part}.v"

    @property
    def copies(self) -> str:
        return " ".join(str(self.copy(part)) for part in range(len(self.unit.parts)))


def recipe_for_files(design: Design, files: Files, *, as_yosys: bool) -> Recipe:
    """`as_yosys` defines the macro YOSYS, as that reader does."""
    inputs = gather_inputs(design)
    files.include_dirs += inputs.include_dirs
    preprocessor = Preprocessor(files, as_yosys=as_yosys)
    define_all(preprocessor, inputs.defines)
    implied: Defines = {"FORMAL" if "FORMAL" in inputs.defines else "SYNTHESIS": None}
    implied |= {"YOSYS": None} if as_yosys else {}
    listed = dict.fromkeys(files.load(path) for path in (*inputs.files, *inputs.libraries))
    parts = [preprocessor.expand(file.path, implied) for file in listed]
    own = len({files.load(path) for path in inputs.files})
    unit = Unit(parts)
    while more := [
        path for path in _from_libraries(unit, inputs.library_dirs) if files.load(path) not in listed
    ]:
        listed |= dict.fromkeys(map(files.load, more))
        parts = [*parts, *(preprocessor.expand(path, implied) for path in more)]
        unit = Unit(parts)
    recipe = Recipe(files, unit, defines=inputs.defines, warnings=inputs.warnings)
    lent_top = inputs.lent_top if inputs.lent_top in declared_modules(unit) else None
    recipe.top = inputs.top or lent_top or infer_top(unit, range(own, len(parts)))
    apply_settings(design, recipe)
    return recipe


def _from_libraries(unit: Unit, folders: list[Path]) -> list[Path]:
    """`folder/name.v` for each module that is used and not declared, as a simulator's `-y` finds it."""
    found = []
    for name in sorted(missing_modules(unit)) if folders else ():
        paths = (folder / f"{name}{suffix}" for folder in folders for suffix in (".v", ".sv"))
        found += [path for path in paths if path.is_file()][:1]
    return found


def define_all(preprocessor: Preprocessor, defines: Defines) -> None:
    for name, value in defines.items():
        if not is_plain_name(name) or "\n" in (value or ""):
            raise DesignError(f"-D {name}: expected NAME or NAME=VALUE, on one line")
        preprocessor.define(name, value)


def given_parameters(design: Design) -> dict[str, str]:
    values = {name: parameter_value(value) for name, value in design.parameters.items()}
    for name, value in values.items():
        if not is_plain_name(name) or re.search(r"[;\n`]|/[/*]", re.sub(r'"[^"\n]*"', "", value)):
            raise DesignError(
                f"-P {name}={design.parameters[name]}: "
                "expected a parameter's name and a Verilog value, as in WIDTH=8"
            )
    return values


def apply_settings(design: Design, recipe: Recipe) -> None:
    """Take the parameters and black boxes that the user gave."""
    recipe.parameters |= given_parameters(design)
    declared = declared_modules(recipe.unit)
    recipe.black_boxes = [name for name in design.black_boxes if name in declared and is_plain_name(name)]
    recipe.multiclock |= design.multiclock


def boxing_commands(recipe: Recipe) -> list[str]:
    return [f"blackbox {name} A:hdlname={name}" for name in recipe.black_boxes]


def yosys_commands(recipe: Recipe, *, system_verilog: bool) -> list[str]:
    """The top is instantiated in a wrapper, since `-chparam` takes no expression."""
    if recipe.script is not None:
        return recipe.script
    overrides = ", ".join(f".{name}({value})" for name, value in recipe.parameters.items())
    top = identifier(recipe.top, recipe.unit.escaped_names)
    instance = f"{top} {f'#({overrides})' if overrides else ''} top ();"
    wrapper = recipe.files.write("parameters", f"module {_WRAPPER}; {instance} endmodule\n")
    flags = " -sv" * system_verilog + " -formal" * ("FORMAL" in recipe.defines)
    return [
        f"read_verilog {READER_FLAGS} -defer{flags} {recipe.copies}",
        f"read_verilog {READER_FLAGS} -sv {wrapper}",
        f"hierarchy -top {_WRAPPER}",
        f"select -assert-any {_WRAPPER}/c:* %M",
        f"setattr -mod -set top 1 {_WRAPPER}/c:* %M",
        f"delete {_WRAPPER}",
        *boxing_commands(recipe),
    ]


def slang_commands(recipe: Recipe, unroll_limit: int) -> list[str]:
    settings = [f"--top={recipe.top}", *(f"-G{name}={value}" for name, value in recipe.parameters.items())]
    quoted = ('"' + setting.replace("\\", "\\\\").replace('"', '\\"') + '"' for setting in settings)
    words = [
        "read_slang --no-proc --single-unit --ignore-timing --compat vcs -j 1 --allow-use-before-declare",
        f"--timescale 1ns/1ps --unroll-limit {unroll_limit} -Wno-everything --allow-toplevel-iface-ports",
        f"--error-limit 0 -f {recipe.files.write('settings.f', chr(10).join(quoted))}",
        *["--std 1364-2005"] * recipe.unit.is_plain_verilog,
        *(f"--blackboxed-module {name}" for name in recipe.black_boxes),
        *recipe.slang_options,
        recipe.copies,
    ]
    return [" ".join(words), *recipe.edits]
