"""What to read, and the Yosys commands that read it with either reader."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from yosys_scripts.design import Design, DesignError
from yosys_scripts.reading.file_lists import gather_inputs
from yosys_scripts.reading.sources import Sources
from yosys_scripts.reading.top import add_from_libraries, declared_modules, listed, top_candidates
from yosys_scripts.reading.yosys import run_yosys
from yosys_scripts.verilog import identifier, parameter_value

_WRAPPER = "sby_start_wrapper"
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_$]*")


@dataclass
class Recipe:
    """Everything in it is safe to put in a command, but for `top` and the parameters' values."""

    top: str = ""
    copies: list[Path] = field(default_factory=list)
    parameters: dict[str, str] = field(default_factory=dict)
    defines: dict[str, str | None] = field(default_factory=dict)
    formal: bool = False
    black_boxes: list[str] = field(default_factory=list)
    erased: list[str] = field(default_factory=list)
    """The black boxes whose instances have been taken out of the copies."""
    may_be_plain_verilog: bool = False
    reads: list[str] | None = None
    """A script's own commands for reading, which Yosys's reader uses in place of `copies`."""
    edits: list[str] = field(default_factory=list)
    """A script's commands that change the design once it has been read."""
    slang_options: list[str] = field(default_factory=list)
    slang_only: bool = False
    yosys_only: bool = False
    multiclock: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def recipe_for_files(design: Design, sources: Sources) -> Recipe:
    inputs = gather_inputs(design)
    sources.include_dirs += inputs.include_dirs
    copies = [sources.add(path) for path in (*inputs.files, *inputs.libraries)]
    copies += add_from_libraries(sources, inputs.library_dirs)
    recipe = Recipe(
        copies=[write_defines(inputs.defines, sources), *dict.fromkeys(copies)],
        defines=inputs.defines,
        formal="FORMAL" in inputs.defines,
        may_be_plain_verilog=any(path.suffix.lower() != ".sv" for path in inputs.files),
        warnings=inputs.warnings,
    )
    apply_settings(design, recipe, sources)
    recipe.top = inputs.top or infer_top(recipe, sources, [str(path) for path in inputs.libraries])
    return recipe


def apply_settings(design: Design, recipe: Recipe, sources: Sources) -> None:
    """Take the parameters and black boxes that the user gave."""
    for name, value in design.parameters.items():
        if not _NAME.fullmatch(name) or re.search(
            r"[;\n`]|/[/*]", re.sub(r'"[^"\n]*"', "", parameter_value(value))
        ):
            raise DesignError(
                f"-P {name}={value}: expected a parameter's name and a Verilog value, as in WIDTH=8"
            )
        recipe.parameters[name] = parameter_value(value)
        sources.offer_data(value.strip('"'), Path())
    if design.black_boxes:
        declared = declared_modules(sources)
        recipe.black_boxes = [
            name for name in design.black_boxes if name in declared and _NAME.fullmatch(name)
        ]
    recipe.multiclock |= design.multiclock


def write_defines(defines: dict[str, str | None], sources: Sources) -> Path:
    """Macros go in a file, where a value may hold spaces and quotes."""
    for name, value in defines.items():
        if not _NAME.fullmatch(name) or "\n" in (value or ""):
            raise DesignError(f"-D {name}: expected NAME or NAME=VALUE, on one line")
    lines = [f"`define {name} {'1' if value is None else value}\n" for name, value in defines.items()]
    return sources.write(f"defines{len(sources.read)}.v", "".join(lines))


def infer_top(recipe: Recipe, sources: Sources, library_files: list[str]) -> str:
    candidates = top_candidates(sources, library_files)
    if len(candidates) > 1:  # some may be in a part that the preprocessor drops
        commands = [*_read_commands(recipe, sources, system_verilog=True), "ls"]
        succeeded, log = run_yosys(commands, sources.scratch, sources.directory)
        if succeeded:
            kept = re.findall(r"^  (?:\$abstract\\)?(\S+)$", log.rpartition(" modules:")[2], re.MULTILINE)
            candidates = [name for name in candidates if name in kept]
    if len(candidates) == 1:
        return candidates[0]
    files = listed(sources.read, 3)
    if not declared_modules(sources):
        raise DesignError(f"{files}: holds no module; give the design's Verilog files")
    raise DesignError(
        f"{files}: the top is not clear; choose --top from: {listed(candidates or declared_modules(sources))}"
    )


def _read_commands(recipe: Recipe, sources: Sources, *, system_verilog: bool) -> list[str]:
    includes = " ".join(f"-I{folder}" for folder in sources.search_path())
    defaults = f"verilog_defaults -add -pwires -noblackbox {includes}"
    if recipe.reads is not None:
        return [defaults, *filter(None, recipe.reads)]
    flags = " -sv" * system_verilog + " -formal" * recipe.formal
    return [defaults, f"read_verilog -defer{flags} {' '.join(map(str, recipe.copies))}"]


def yosys_commands(recipe: Recipe, sources: Sources, *, system_verilog: bool) -> list[str]:
    """The top is instantiated in a wrapper, since `-chparam` loses a value's sign and takes no expression."""
    overrides = ", ".join(f".{name}({value})" for name, value in recipe.parameters.items())
    instance = (
        f"{identifier(recipe.top, sources.escaped_names)} {f'#({overrides})' if overrides else ''} top ();"
    )
    wrapper = sources.write("parameters", f"module {_WRAPPER}; {instance} endmodule\n")
    return [
        *_read_commands(recipe, sources, system_verilog=system_verilog),
        f"read_verilog -sv {wrapper}",
        f"hierarchy -top {_WRAPPER}",
        f"select -assert-any {_WRAPPER}/c:* %M",
        f"setattr -mod -set top 1 {_WRAPPER}/c:* %M",
        f"delete {_WRAPPER}",
        *[f"rename -top {recipe.top}"] * bool(recipe.edits and _NAME.fullmatch(recipe.top)),
        *(f"blackbox {name} A:hdlname={name}" for name in recipe.black_boxes),
        *recipe.edits,
    ]


def slang_commands(recipe: Recipe, sources: Sources, *options: str) -> list[str]:
    """The first command reads; any others edit."""
    settings = [f"--top={recipe.top}", *(f"-G{name}={value}" for name, value in recipe.parameters.items())]
    quoted = ('"' + setting.replace("\\", "\\\\").replace('"', '\\"') + '"' for setting in settings)
    words = [
        "read_slang --no-proc --dump-ast --single-unit --ignore-timing --compat vcs -j 1",
        "--allow-use-before-declare --timescale 1ns/1ps --unroll-limit 100000 -Wno-everything",
        "--allow-toplevel-iface-ports --error-limit 0",
        f"-f {sources.write('settings.f', chr(10).join(quoted))}",
        *(f"-I {folder}" for folder in sources.search_path()),
        *(f"--blackboxed-module {name}" for name in recipe.black_boxes),
        *["--no-synthesis-define"] * recipe.formal,
        *recipe.slang_options,
        *options,
        *map(str, recipe.copies),
    ]
    return [" ".join(words), *recipe.edits]
