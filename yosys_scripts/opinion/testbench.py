"""A testbench that drives the design as the model is driven, and writes down every register in every step."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from yosys_scripts.opinion.stimulus import Stimulus
from yosys_scripts.symbols import Port, Symbols
from yosys_scripts.verilog import identifier

TOP = "sby_start_opinion"
LOG = "sby_start_opinion.log"


class Line(NamedTuple):
    text: str
    signal: str | None = None
    """The register or output that it names."""


def testbench(
    symbols: Symbols, stimulus: Stimulus, paths: Mapping[str, str], widths: Mapping[str, int]
) -> list[Line]:
    """`paths` has what to watch. Its log has a row for power-up, and then one for each step."""
    ports = dict(enumerate(symbols.inputs))
    loaded = [name for name in paths if name in stimulus.loads]
    registers = {register.name for register in stimulus.watched}
    overrides = ", ".join(f".{name}({value})" for name, value in symbols.parameters.items())
    connections = ", ".join(f".{port.path or port.name}(port{index})" for index, port in ports.items())
    # A millisecond is far longer than any delay in the design.
    lines = [
        Line("`timescale 1ms/1ms"),
        Line(f"module {TOP};"),
        Line("integer log, step, jump; reg apply = 0, no_cast;"),
    ]
    for index, port in ports.items():
        lines += map(Line, _port(index, port, symbols, stimulus))
    lines.append(
        Line(f"{identifier(symbols.top)} {f'#({overrides})' * bool(overrides)} dut ({connections});")
    )
    for index, name in enumerate(loaded):
        lines.append(Line(_table(f"loads{index}", stimulus.loads[name])))
    lines.append(Line("task load; begin"))
    for index, name in enumerate(loaded):  # an enum takes a plain number only as part of a concatenation
        lines.append(
            Line(
                f"{{no_cast, dut.{paths[name]}}} = loads{index}[jump * {widths[name]} +: {widths[name]}];",
                name,
            )
        )
    lines.append(Line("end endtask task show; begin"))
    lines += [Line(f'$fwrite(log, "%b ", dut.{path});', name) for name, path in paths.items()]
    lines.append(Line(f'$fwrite(log, "\\n"); end endtask initial begin log = $fopen("{LOG}", "w"); #1 show;'))
    lines += [
        Line(f"clock{index} = {port.clock_mask * symbols.falling_edge};") for index, port in ports.items()
    ]
    # Loading X first wakes each `always @*`. Loading twice undoes the edges that the first time has made.
    lines.append(Line(f"#1 jump = {len(stimulus.jumps)}; load; #1 jump = 0; load; #1 load; #1;"))
    for name in (name for name in paths if name in registers and name not in stimulus.loads):
        lines.append(Line(f"if (^dut.{paths[name]} === 1'bx) {{no_cast, dut.{paths[name]}}} = 0;", name))
    return [*lines, *map(Line, _steps(symbols, stimulus))]


def _table(name: str, values: list[str]) -> str:
    """The first value is the least significant. Icarus takes no number of many thousand digits."""
    width = len(values[0])
    pieces = [value[start : start + 1000] for value in reversed(values) for start in range(0, width, 1000)]
    numbers = ", ".join(f"{len(piece)}'b{piece}" for piece in pieces)
    return f"reg [{width * len(values) - 1}:0] {name}; initial {name} = {{{numbers}}};"


def _port(index: int, port: Port, symbols: Symbols, stimulus: Stimulus) -> list[str]:
    """Clocks and data change at different moments, so each has its own variable."""
    width = len(port.bits)
    is_reset = any(reset.name == port.name for reset in symbols.resets)
    # Data changes just as registers do. A reset waits for delayed assignments, or they would undo it.
    delay = "#2" if is_reset and symbols.delays else ""
    mask = f"{width}'d{port.clock_mask}"
    driver = f"clock{index} & {mask} | data{index} & ~{mask}" if port.clock_mask else f"data{index}"
    return [
        f"reg [{width - 1}:0] clock{index}, data{index}; wire [{width - 1}:0] port{index};",
        f"assign {'(weak0, weak1)' * port.inout} port{index} = {driver};",
        _table(f"values{index}", stimulus.inputs[port.name]),
        f"always @(posedge apply) data{index} <= {delay} values{index}[step * {width} +: {width}];",
    ]


def _steps(symbols: Symbols, stimulus: Stimulus) -> list[str]:
    clocks = {index: len(port.bits) for index, port in enumerate(symbols.inputs) if port.clock_mask}
    toggles = " ".join(f"clock{index} = ~clock{index};" for index in clocks)
    moves = " ".join(
        f"clock{index} = values{index}[(step - 1) * {width} +: {width}];" for index, width in clocks.items()
    )
    jumps = sum(1 << step for step in stimulus.jumps[1:])
    return [
        f"for (step = 0; step < {stimulus.steps}; step = step + 1) begin",
        f"#4 if (step > 0) begin {moves if symbols.multiclock else toggles} end apply = 1;",
        f"#4 if (step > 0) begin {'' if symbols.multiclock else toggles} end apply = 0;",
        f"#4 if ({stimulus.steps}'h{jumps:x} >> step & 1) begin jump = jump + 1; load; end",
        "#4 show; end $finish; end endmodule",
    ]
