"""Run the user's untouched files in Icarus Verilog."""

from __future__ import annotations

import os
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import PurePath

from pyslang.syntax import SyntaxKind as Kind

from yosys_scripts.icarus_names import icarus_scopes
from yosys_scripts.modeller import Model
from yosys_scripts.opinion.replay import Run, streams
from yosys_scripts.opinion.stimulus import Stimulus
from yosys_scripts.opinion.testbench import LOG, TOP, testbench
from yosys_scripts.reading.recipe import Recipe
from yosys_scripts.source.preprocess import Defines, definition
from yosys_scripts.source.syntax import system_call

_LONGEST_SECONDS = 20
"""A run that takes longer is caught in a loop."""
_MEMORY_BYTES = 2**31
_FILE_BYTES = 2**28
_STANDARD = ("-gno-assertions", "-grelative-include", "-gstrict-expr-width")
"""Without the last, Icarus lets an unsized sum grow past 32 bits."""
_WRITING_TASKS = ("$fopen", "$writemem", "$system")


class NoOpinion(Exception):
    """Why none can be had, in a phrase."""


def run_icarus(model: Model, stimulus: Stimulus, recipe: Recipe, deadline: float) -> Run:
    """What Icarus cannot name is left out of the run."""
    _check_fitness(recipe)
    if len(model.symbols.clocks) > sum(port.clock_mask.bit_count() for port in model.symbols.inputs):
        raise NoOpinion("a clock comes from no port, so a simulator cannot be given it")
    deadline = min(deadline, time.time() + _LONGEST_SECONDS)
    symbols, files = model.symbols, recipe.files
    scopes, paths = icarus_scopes(symbols, deadline - time.time()), {}
    for register in stimulus.watched:
        scope, path = (register.memory or register.name).rpartition(".")[0], register.path or register.name
        paths[register.name] = (
            scopes[scope] + path[len(scope) :] if scope in scopes and path.startswith(scope) else path
        )
    paths |= {port.name: port.path or port.name for port in symbols.outputs if port.name not in paths}
    widths = {register.name: len(register.bits) for register in stimulus.watched}
    command = ["iverilog", *_STANDARD, "-s", TOP, "-o", str(files.scratch / "opinion.vvp")]
    command += ["-i"] * bool(model.has_black_boxes) + [f"-I{folder}" for folder in symbols.include_dirs]
    command += [*_sources(recipe), str(files.scratch / "opinion.v")]
    generations = ["-g2012"] * (not recipe.unit.is_plain_verilog) + [
        "-g2005"
    ] * recipe.unit.may_be_plain_verilog
    while True:
        lines = testbench(symbols, stimulus, paths, widths)
        files.write("opinion.v", "\n".join(line.text for line in lines) + "\n")
        succeeded, errors = _run([*command, generations[0]], recipe, deadline)
        if succeeded:
            break
        unnamed = {lines[int(number) - 1].signal for number in re.findall(r"/opinion\.v:(\d+): ", errors)} - {
            None
        }
        paths = {name: path for name, path in paths.items() if name not in unnamed}
        generations = generations if unnamed else generations[1:]
        if not generations:
            raise NoOpinion("Icarus Verilog cannot compile the design")
    (files.workplace / LOG).write_text("")
    _run(["vvp", "-n", str(files.scratch / "opinion.vvp"), "-none"], recipe, deadline)
    rows = [
        row
        for line in (files.workplace / LOG).read_text().split("\n")[:-1]
        if len(row := line.split()) == len(paths)
    ]
    if len(rows) < symbols.reset_steps + 3 or (stimulus.watched and widths.keys().isdisjoint(paths)):
        raise NoOpinion("Icarus Verilog does not run the design for long enough to compare it")
    columns = dict(zip(paths, zip(*rows, strict=True), strict=True))
    power_up = {name: column[0] for name, column in columns.items() if name in widths}
    return Run(len(rows) - 1, power_up, {name: streams(column[1:]) for name, column in columns.items()})


def _check_fitness(recipe: Recipe) -> None:
    if not (shutil.which("iverilog") and shutil.which("vvp")):
        raise NoOpinion("Icarus Verilog is not installed")
    if recipe.reshaped or not recipe.simulable:
        raise NoOpinion("the script changes the design in a way that a simulator cannot follow")
    for head in recipe.unit.nodes((Kind.SystemName,)):
        name, arguments = head.systemIdentifier.valueText, system_call(head)[1]
        if name.startswith(_WRITING_TASKS):
            literal = arguments and arguments[0].kind == Kind.StringLiteralExpression and name != "$system"
            file = PurePath(arguments[0].literal.valueText if literal else "/")
            if file.is_absolute() or ".." in file.parts:
                raise NoOpinion(f"in a simulator, {name} at {recipe.unit.line(head)} might overwrite a file")


def _sources(recipe: Recipe) -> list[str]:
    """The files, each after one of ours that sets the macros under which it was read."""
    before: Defines = {"__ICARUS__": None}
    sources = []
    for index, part in enumerate(recipe.unit.parts):
        gone = (f"`undef {name}\n" for name in before.keys() - part.defines.keys())
        new = (
            definition(name, value)
            for name, value in part.defines.items()
            if (name, value) not in before.items()
        )
        prelude = "".join(("`timescale 1ns/1ps\n" * (index == 0), *gone, *new))
        sources += [str(recipe.files.write(f"macros{index}.v", prelude)), str(part.file.original)]
        before = part.defines
    return sources


def _limit_resources() -> None:
    for kind, most in ((resource.RLIMIT_DATA, _MEMORY_BYTES), (resource.RLIMIT_FSIZE, _FILE_BYTES)):
        hard = resource.getrlimit(kind)[1]
        resource.setrlimit(kind, (most if hard == resource.RLIM_INFINITY else min(most, hard), hard))


def _run(command: list[str], recipe: Recipe, deadline: float) -> tuple[bool, str]:
    """Whether it succeeded, and its errors. The compiler starts programs of its own, which end with it."""
    try:
        process = subprocess.Popen(
            command,
            cwd=recipe.files.workplace,
            env={**os.environ, "TMPDIR": str(recipe.files.scratch)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            process_group=0,
            preexec_fn=_limit_resources,
        )
    except OSError as error:
        raise NoOpinion(f"{command[0]} cannot be run: {error.strerror}") from None
    try:
        errors = process.communicate(timeout=deadline - time.time())[1]
    except subprocess.TimeoutExpired:
        raise NoOpinion("Icarus Verilog ran out of time") from None
    finally:
        if process.returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
    return process.returncode == 0, errors.decode(errors="replace")
