"""Findings as a Verilog module of asserts or covers, with a Yosys script that wires it into the design.

Yosys's own reader has neither `bind` nor hierarchical names. So the script flattens the design, and
connects the module's ports to the registers by name. The user's RTL needs no edit.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from sby_start.export.selection import Kind, Selection
from sby_start.files import encoded, set_aside, write_atomically
from sby_start.ports import words_by_name
from sby_start.report import phrases
from sby_start.report.records import Model, Pattern
from sby_start.templating import load_template
from start_engine.errors import InputError
from yosys_scripts import Reset
from yosys_scripts.symbols import Register

_SIGNATURE = "Written by `sby-start export`"
_SEAL = b" Checksum of the lines above: "


@dataclass(frozen=True)
class _Port:
    """An input of the exported module, and the design's signal that drives it."""

    name: str
    signal: str
    width: int


def write_properties(
    chosen: Selection, model: Model, kind: Kind, stem: Path, *, assume_reset: bool = False
) -> tuple[Path, Path, list[str]]:
    """Write `stem.sv` and `stem.ys`. Returns their paths, and a note on each edited export that was kept."""
    module, script = (stem.with_name(stem.name + suffix) for suffix in (".sv", ".ys"))
    _check_free(module, script)
    named = {name for finding in chosen.findings for cube in finding.cubes for name in cube}
    registers = [word for name, word in words_by_name(chosen.symbols).items() if name in named]
    resets = chosen.symbols.resets
    ports = _ports(registers, resets)
    values = {register.name: _value(register, ports) for register in registers}
    fields: dict[str, object] = {
        "signature": _SIGNATURE,
        "name": "start_" + re.sub(r"\W", "_", stem.name, flags=re.ASCII),
        "kind": kind,
        "model": model,
        "model_facts": phrases.model_facts(model),
        "module_file": module.name,
        "ports": list(ports.values()),
        "memories": _memories(registers),
        "in_reset": " && ".join("!" * reset.active_low + ports[reset.name].name for reset in resets),
        "reset_steps": chosen.symbols.reset_steps,
        "assume_reset": assume_reset,
        "properties": [(each, [_condition(cube, values) for cube in each.cubes]) for each in chosen.findings],
    }
    texts = {path: _render(path.suffix, fields) for path in (module, script)}
    notes = [set_aside(path) for path in texts if path.exists() and _was_edited(path.read_bytes())]
    for path, text in texts.items():
        write_atomically(path, _sealed(encoded(text), b"//" if path == module else b"#"))
    return module, script, notes


def _sealed(body: bytes, comment: bytes) -> bytes:
    """With a last line by which a later export can tell whether the file has been edited."""
    return body + comment + _SEAL + hashlib.sha256(body).hexdigest()[:16].encode() + b"\n"


def _was_edited(content: bytes) -> bool:
    """An export from a release that set no seal is taken to be unchanged."""
    content = content.replace(b"\r\n", b"\n")  # A checkout may have changed the line ends.
    seal = re.search(rb"^(//|#)" + _SEAL, content, re.MULTILINE)
    return seal is not None and content != _sealed(content[: seal.start()], seal[1])


def _render(suffix: str, fields: dict[str, object]) -> str:
    return load_template(__file__, f"properties{suffix}.j2", comment=_comment, word=_word).render(fields)


def _comment(text: str) -> str:
    return phrases.printable(text, 200).rstrip("\\")


def _check_free(*paths: Path) -> None:
    for path in paths:
        if path.exists() and not (path.is_file() and _SIGNATURE.encode() in path.read_bytes()[:200]):
            raise InputError(f"{path}: exists, and is not an earlier export; choose another name with -o")


def _ports(registers: Iterable[Register], resets: Iterable[Reset]) -> dict[str, _Port]:
    """A port for each wire. The number keeps `a.b` from `a_b`, and both from Verilog's keywords."""
    widths = {reset.name: 1 for reset in resets} | {each.wire[0]: each.wire[1] for each in registers}
    return {
        signal: _Port(f"s{index}_" + re.sub(r"\W+", "_", signal, flags=re.ASCII).strip("_"), signal, width)
        for index, (signal, width) in enumerate(widths.items())
    }


def _value(register: Register, ports: dict[str, _Port]) -> str:
    """A struct's field, or a word of a packed array, is only a part of its wire."""
    wire, width, low = register.wire
    part = "" if len(register.bits) == width else f"[{low + len(register.bits) - 1}:{low}]"
    return ports[wire].name + part


def _memories(registers: Iterable[Register]) -> list[str]:
    """Only these are turned into registers. The solver does better with the others as arrays."""
    words = (re.fullmatch(r"(.*)\[\d+\]", register.wire[0]) for register in registers)
    return sorted({word[1] for word in words if word})


def _condition(cube: Pattern, values: dict[str, str]) -> str:
    return " && ".join(_match(values[register], bits) for register, bits in cube.items()) or "1'b1"


def _match(value: str, bits: str) -> str:
    constant = f"{len(bits)}'b{bits.replace('-', '0')}"
    if "-" not in bits:
        return f"{value} == {constant}"
    mask = bits.replace("0", "1").replace("-", "0")
    return f"({value} & {len(bits)}'b{mask}) == {constant}"


def _word(name: str) -> str:
    """The name as one word of a Yosys script, which has no quoting that every command honours."""
    if not name.isprintable() or re.search(r'^[#"-]|[\s,]|;$', name):
        raise InputError(f"{name!r} cannot be written in a Yosys script; rename it, or export other findings")
    return name
