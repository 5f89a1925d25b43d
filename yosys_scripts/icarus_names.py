"""The names that the installed Icarus Verilog gives to unnamed generate blocks.

Before version 12 it numbers them in a way of its own, which cannot be told from the elaborated design.
So it is asked, and only for a design that has a register in such a block.
"""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from yosys_scripts.symbols import Symbols
from yosys_scripts.verilog import UNNAMED_BLOCK, natural_order

_DECLARATION = re.compile(
    r'^(S_\w+) \.scope [^"]*"([^"]*)".*?(S_\w+)?;$|^\w+ \.(?:var|array)\S* "([^"]*)"', re.MULTILINE
)
ICARUS_SECONDS = 20.0
_answers: dict[tuple[str, ...], list[str]] = {}
"""By the question, since each testbench of a hunt asks the same one."""


def icarus_scopes(symbols: Symbols, seconds: float = ICARUS_SECONDS) -> dict[str, str]:
    """Icarus's path for each scope that it calls otherwise than the standard does."""
    registers = (register for register in symbols.registers if not register.formal_only)
    names = {re.sub(r"(\[-?\d+\])+$", "", register.memory or register.name) for register in registers}
    standard = _by_outline(name for name in names if UNNAMED_BLOCK.search(name))
    if not standard or shutil.which("iverilog") is None:
        return {}
    overrides = ", ".join(f".{name}({value})" for name, value in symbols.parameters.items())
    wrapper = f"module wrapper; \\{symbols.top} {f'#({overrides})' if overrides else ''} dut (); endmodule\n"
    options = [f"-I{folder}" for folder in symbols.include_dirs]
    options += [f"-D{name}={value or 1}" for name, value in symbols.defines.items() if name != "FORMAL"]
    arguments = (*options, *symbols.sources)
    if (wrapper, *arguments) not in _answers:
        _answers[wrapper, *arguments] = _variables(wrapper, arguments, min(seconds, ICARUS_SECONDS))
    found = _by_outline(_answers[wrapper, *arguments])
    return {
        ours.rpartition(".")[0]: theirs.rpartition(".")[0]
        for outline, paths in standard.items()
        if len(found[outline]) == len(paths)
        for ours, theirs in zip(paths, found[outline], strict=True)
        if ours != theirs
    }


def _by_outline(paths: Iterable[str]) -> defaultdict[str, list[str]]:
    """Paths that differ only in the blocks' numbers, which rise through the source in either scheme."""
    groups = defaultdict(list)
    for path in sorted(paths, key=natural_order):
        groups[UNNAMED_BLOCK.sub("genblk", path)].append(path)
    return groups


def _variables(wrapper: str, arguments: tuple[str, ...], seconds: float) -> list[str]:
    """Every variable's path below the top. Empty if Icarus cannot compile the design."""
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "wrapper.v"), Path(folder, "wrapper.vvp")
        source.write_text(wrapper, "utf-8", "surrogateescape")
        for generation in ("-g2012", "-g2005"):
            command = ["iverilog", generation, "-s", "wrapper", "-o", str(program), *arguments, str(source)]
            try:
                subprocess.run(command, capture_output=True, check=True, timeout=seconds)
            except subprocess.TimeoutExpired:
                break
            except (subprocess.SubprocessError, OSError):
                continue
            return _read_variables(program.read_text(errors="replace"))
    return []


def _read_variables(program: str) -> list[str]:
    scopes, current, variables = {"": ""}, "", []
    for label, scope, parent, variable in _DECLARATION.findall(program):
        if label:
            current = scopes[label] = f"{scopes.get(parent, '')}{scope}."
        else:
            variables.append((current + variable).removeprefix("wrapper.dut."))
    return variables
