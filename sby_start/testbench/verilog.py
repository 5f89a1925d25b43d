"""Write a testbench that replays a run on the user's unmodified RTL and watches for a set of states."""

from __future__ import annotations

import re
import shlex
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from sby_start.templating import load_template
from sby_start.testbench.expression import cube_terms, number
from sby_start.testbench.waveform import Waveform
from yosys_scripts.design import Design
from yosys_scripts.icarus_names import ICARUS_SECONDS, icarus_scopes
from yosys_scripts.symbols import Port, Symbols
from yosys_scripts.verilog import identifier

if TYPE_CHECKING:
    import jinja2

Kind = Literal["exposing", "near-miss", "regression", "witness"]
Init = Literal["zero", "any"]


@dataclass(frozen=True)
class _Input:
    """An input port as the testbench drives it."""

    name: str
    spelling: str
    width: int
    values: Sequence[int]
    idle: int | None
    """For a reset, the value that it has before the first step."""
    clock_mask: int
    inout: bool

    @property
    def has_data(self) -> bool:
        return self.clock_mask != (1 << self.width) - 1

    @property
    def driver(self) -> str:
        """Clocks and data change at different moments, so each has its own variable."""
        clock, data, mask = self.local("clock"), self.local("in"), number(self.clock_mask, self.width)
        if self.clock_mask and self.has_data:
            return f"{clock} & {mask} | {data} & ~{mask}"
        return clock if self.clock_mask else data

    def local(self, role: str) -> str:
        """The name of one of the testbench's own signals for this port."""
        return identifier(f"{role}_{self.name}")


@dataclass(frozen=True)
class _PowerUp:
    path: str
    width: int
    value: int


@dataclass(frozen=True)
class SparePort:
    """One that is connected by its name, if the design has it."""

    spelling: str
    width: int
    is_held: bool


def write_testbench(
    path: Path,
    design: Design,
    symbols: Symbols,
    waveform: Waveform,
    cubes: Sequence[Mapping[str, str]],
    *,
    title: str,
    kind: Kind,
    init: Init,
    reference: Symbols | None = None,
    home: Path | None = None,
    caveat: str | None = None,
    seconds: float = ICARUS_SECONDS,
    since: int = 0,
    failure: str = "",
    purpose: str = "",
    spare_ports: Sequence[SparePort] = (),
    woken: Sequence[str] = (),
) -> None:
    """With `reference`, the symbols of the corrected design, it names only what both designs have.

    `home` is where the file will be kept, if not at `path`. Icarus may be asked for names, for `seconds`.
    It watches from the step `since`. With a `failure`, a Verilog condition, it fails when that is true.
    `purpose` says what it does, if its kind does not. The `woken` registers are flipped and flipped back.
    """
    context = harness(symbols, waveform, init, reference, seconds)
    if any(
        register.formal_only and register.name in cube for register in symbols.registers for cube in cubes
    ):
        context["defines"] = symbols.defines
    context |= {
        "title": title,
        "spare_ports": spare_ports,
        "woken": woken,
        "kind": kind,
        "caveat": caveat,
        "forced_clock": _forced_clock(symbols, reference),
        **_command_line(home or path, design, symbols),
        "terms": [failure] if failure else cube_terms(context["symbols"], cubes, scope="dut.", equals="==="),
        "forbidden": kind == "regression" or bool(failure),
        "since": max(waveform.starts[min(since, waveform.steps)], symbols.reset_steps),
        "purpose": textwrap.wrap(purpose, 105),
    }
    text = template().render(context)
    path.write_text(text, "utf-8", "surrogateescape")


def coverage_testbench(
    home: Path, design: Design, symbols: Symbols, waveform: Waveform, holes: int, seconds: float
) -> str:
    """One that only drives the design, from zeros. It will be kept at `home`."""
    context = harness(symbols, waveform, "zero", None, seconds) | _command_line(home, design, symbols)
    context |= {"caveat": clock_caveat(symbols, None), "forced_clock": _forced_clock(symbols, None)}
    return (
        templates()
        .get_template("coverage.v.j2")
        .render(context, holes=holes, name=home.stem.removesuffix("_tb"))
    )


def _command_line(home: Path, design: Design, symbols: Symbols) -> dict[str, Any]:
    return {
        "directory": str(Path.cwd()),
        "files": [_from_here(file) for file in (home, *(symbols.sources or design.files))],
        "include_dirs": [_from_here(folder) for folder in symbols.include_dirs],
    }


def _from_here(name: str | Path) -> str:
    """A path for a command line. It is relative if it can be, so that it works in another checkout too."""
    path = Path(name)
    text = str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
    return f"./{text}" if text.startswith(("-", "+")) else text


def clock_caveat(symbols: Symbols, reference: Symbols | None) -> str | None:
    """What a reader must know if a clock is no port of the top."""
    if not (inner := _inner_clocks(symbols)):
        return None
    origin = f"The clock {', '.join(inner)} comes from a black box or has no driver"
    if _forced_clock(symbols, reference):
        return f"{origin}, so the testbench forces it."
    return f"{origin}. The testbench cannot drive it, so it does not replay; the waveform shows the run."


def _inner_clocks(symbols: Symbols) -> list[str]:
    ports = {port.name for port in symbols.inputs if port.clock_mask}
    return [clock for clock in symbols.clocks if ports.isdisjoint((clock, clock.rpartition("[")[0]))]


def _forced_clock(symbols: Symbols, reference: Symbols | None) -> str | None:
    """The only clock, if it is a plain net of the top in both designs. A deeper one may be one branch."""
    inner = _inner_clocks(symbols)
    if (
        inner
        and not symbols.multiclock
        and inner[0].isidentifier()
        and inner[0] in (reference or symbols).clocks
    ):
        return inner[0]
    return None


def harness(
    symbols: Symbols,
    waveform: Waveform,
    init: Init,
    reference: Symbols | None = None,
    seconds: float = ICARUS_SECONDS,
) -> dict[str, Any]:
    """What `harness.v.j2` needs in order to drive the design as the model was driven."""
    other = reference or symbols
    widths = {port.name: len(port.bits) for port in other.inputs}
    inputs = [
        _input(port, widths[port.name], symbols, waveform) for port in symbols.inputs if port.name in widths
    ]
    scopes = icarus_scopes(symbols, seconds)
    symbols = _with_scope_macros(symbols, list(scopes))
    power_up = _power_up(symbols, other, waveform, init)
    return {
        "scopes": scopes,
        "spare_ports": (),
        "symbols": symbols,
        "steps": waveform.steps,
        "cycles": waveform.cycles,
        "holds": waveform.holds,
        "defines": {name: value for name, value in symbols.defines.items() if name != "FORMAL"},
        "inputs": inputs,
        "stimulus": [port for port in inputs if symbols.multiclock or port.has_data],
        "power_up": power_up,
        "power_up_width": max((register.width for register in power_up), default=1),
        "init": init,
    }


def _with_scope_macros(symbols: Symbols, scopes: list[str]) -> Symbols:
    """Reach the registers in these scopes through a macro each, `SCOPE_1` and so on."""
    macros = {scope: f"`SCOPE_{index}" for index, scope in enumerate(scopes, 1)}
    registers = []
    for register in symbols.registers:
        scope = (register.memory or register.name).rpartition(".")[0]
        path = register.path or register.name
        renamed = scope in macros and path.startswith(scope)
        registers.append(replace(register, path=macros[scope] + path[len(scope) :]) if renamed else register)
    return replace(symbols, registers=tuple(registers))


def _input(port: Port, other_width: int, symbols: Symbols, waveform: Waveform) -> _Input:
    width = max(len(port.bits), other_width)
    reset = next((reset for reset in symbols.resets if reset.name == port.name), None)
    ones = (1 << width) - 1
    idle = ones * reset.active_low if reset else None
    values = [value & ones for value in waveform.values.get(port.name, [idle or 0] * waveform.steps)]
    return _Input(port.name, port.path or port.name, width, values, idle, port.clock_mask, port.inout)


def _power_up(symbols: Symbols, other: Symbols, waveform: Waveform, init: Init) -> list[_PowerUp]:
    """The registers with no initial value in either design, among those that both have."""
    others = {register.name: register for register in other.registers}
    registers = []
    for register in symbols.registers:
        twin = others.get(register.name)
        if twin and (register.unset or twin.unset) and not register.formal_only:
            width = max(len(register.bits), len(twin.bits))
            value = next(iter(waveform.values.get(register.name, ())), 0) if init == "any" else 0
            registers.append(_PowerUp(register.path or register.name, width, value))
    return registers


def _comment(text: str) -> str:
    """Text that stays within a `//` comment, and that no tool takes for a directive."""
    return re.sub(r"[\0-\x1f\x7f]|\\$", " ", text).replace("*/", "* /").replace("`", "'")


def _string(text: str) -> str:
    """A Verilog string literal."""
    characters = (chr(byte) for byte in text.encode("utf-8", "surrogateescape"))
    return (
        '"'
        + "".join(c if " " <= c <= "~" and c not in '"\\`' else f"\\{ord(c):03o}" for c in characters)
        + '"'
    )


@cache
def template() -> jinja2.Template:
    filters = {"comment": _comment, "string": _string, "shell": shlex.quote}
    return load_template(__file__, "testbench.v.j2", identifier=identifier, number=number, **filters)


def templates() -> jinja2.Environment:
    """For another template that extends `harness.v.j2`."""
    return template().environment
