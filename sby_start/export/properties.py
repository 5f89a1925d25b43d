"""Findings as a Verilog module of asserts or covers, with a Yosys script that wires it into the design.

Yosys's own reader has neither `bind` nor hierarchical names. So the script flattens the design, and
connects the module's ports to the registers by name. The user's RTL needs no edit.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sby_start.export.selection import Kind, Selection
from sby_start.report import phrases
from sby_start.report.folder import write_atomically
from sby_start.report.records import Finding, Model, Pattern
from start_engine.errors import InputError
from yosys_scripts import Symbols

_SIGNATURE = "Written by `sby-start export`"


@dataclass(frozen=True)
class _Port:
    """An input of the exported module, and the design's signal that drives it."""

    name: str
    signal: str
    width: int


def write_properties(
    chosen: Selection, model: Model, kind: Kind, stem: Path, *, assume_reset: bool = False
) -> tuple[Path, Path]:
    """Write `stem.sv` and `stem.ys`, and return their paths."""
    module, script = (stem.with_name(stem.name + suffix) for suffix in (".sv", ".ys"))
    _check_free(module, script)
    ports = _ports(chosen.findings, model)
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(comment=lambda text: phrases.printable(text, 200).rstrip("\\"), word=_word)
    values = {
        "signature": _SIGNATURE,
        "name": "start_" + re.sub(r"\W", "_", stem.name, flags=re.ASCII),
        "kind": kind,
        "model": model,
        "model_facts": phrases.model_facts(model),
        "module_file": module.name,
        "ports": list(ports.values()),
        "in_reset": " && ".join(_reset_term(reset, ports) for reset in model.resets),
        "reset_steps": chosen.symbols.reset_steps,
        "memories": _memories(chosen.symbols, ports),
        "assume_reset": assume_reset,
        "properties": [(each, [_condition(cube, ports) for cube in each.cubes]) for each in chosen.findings],
    }
    texts = {
        path: environment.get_template(f"properties{path.suffix}.j2").render(values)
        for path in (module, script)
    }
    for path, text in texts.items():
        write_atomically(path, text)
    return module, script


def _check_free(*paths: Path) -> None:
    for path in paths:
        if path.exists() and _SIGNATURE.encode() not in path.read_bytes()[:200]:
            raise InputError(f"{path}: exists, and is not an earlier export; choose another name with -o")


def _ports(findings: Iterable[Finding], model: Model) -> dict[str, _Port]:
    """A port for each signal. The number keeps `a.b` from `a_b`, and both from Verilog's keywords."""
    widths = {reset.removeprefix("!"): 1 for reset in model.resets}
    widths |= {name: len(bits) for each in findings for cube in each.cubes for name, bits in cube.items()}
    return {
        signal: _Port(f"s{index}_" + re.sub(r"\W+", "_", signal, flags=re.ASCII).strip("_"), signal, width)
        for index, (signal, width) in enumerate(widths.items())
    }


def _memories(symbols: Symbols, ports: dict[str, _Port]) -> list[str]:
    """Only these are turned into registers. The solver does better with the others as arrays."""
    return sorted({each.memory for each in symbols.registers if each.memory and each.name in ports})


def _reset_term(reset: str, ports: dict[str, _Port]) -> str:
    return ("!" if reset.startswith("!") else "") + ports[reset.removeprefix("!")].name


def _condition(cube: Pattern, ports: dict[str, _Port]) -> str:
    return " && ".join(_match(ports[register].name, bits) for register, bits in cube.items()) or "1'b1"


def _match(port: str, bits: str) -> str:
    value = f"{len(bits)}'b{bits.replace('-', '0')}"
    if "-" not in bits:
        return f"{port} == {value}"
    mask = bits.replace("0", "1").replace("-", "0")
    return f"({port} & {len(bits)}'b{mask}) == {value}"


def _word(name: str) -> str:
    """The name as one word of a Yosys script, which has no quoting that every command honours."""
    if not name.isprintable() or re.search(r'^[#"-]|[\s,]|;$', name):
        raise InputError(f"{name!r} cannot be written in a Yosys script; rename it, or export other findings")
    return name
