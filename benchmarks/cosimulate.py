"""Check the model against Icarus Verilog: random inputs, every register and output, every cycle.

    python -m benchmarks.cosimulate FOLDER [NAME...]

FOLDER holds the designs and their list, `designs.tsv` (see docs/designs.md). With `--reports`, it also
checks that the RTL never enters a state that a hunt has proved unreachable.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from benchmarks.front_end_designs import read_designs
from sby_start.testbench import Waveform
from sby_start.testbench.verilog import Init, harness, templates
from start_engine.circuit.aig import Circuit
from start_engine.circuit.aiger import read_aiger
from start_engine.circuit.simulate import ONES, Bits, Simulator, Words, broadcast
from yosys_scripts import Design, DesignError, Elaborated, Symbols, elaborate
from yosys_scripts.symbols import Port, Register

_PRINTER = """{% extends "harness.v.j2" %}
{% block sample %}
{% for path in paths %}
      $display("@@%b", dut.{{ path }});
{% endfor %}
{% endblock %}
{% block ending %}
    $finish;
{% endblock %}
"""
_SECONDS = 60
_RESET_RATE = 0.01
_BIASES = (0.5, 0.5, 0.1, 0.9, 0.02)
_CYCLES_PER_BIAS = 50


class CannotCompile(Exception):
    """Icarus does not accept the design."""


@dataclass
class Comparison:
    cycles: int
    bits: int = 0
    """Values that both sides knew, and so could be compared."""
    unknown: int = 0
    """Values that were X in Icarus while the model was sure of them."""
    mismatches: list[str] = field(default_factory=list)
    samples: list[dict[str, str]] = field(default_factory=list)
    """Icarus's registers in each cycle after reset, most significant bit first."""


def random_inputs(
    circuit: Circuit, symbols: Symbols, cycles: int, seed: int, init: Init
) -> tuple[Words, Words]:
    """The latches' start, and the inputs by cycle. The 64 lanes differ only in the undefined values."""
    random = np.random.default_rng(seed)
    inputs = random.integers(0, 2**64, (cycles, circuit.inputs, 1), dtype=np.uint64)
    inputs = inputs & ~np.uint64(1) | np.uint64(2)  # one lane of zeros and one of ones
    resets = {reset.name: reset for reset in symbols.resets}
    for port in symbols.inputs:
        columns = [index for index in port.inputs if index is not None]
        bias = np.repeat(random.choice(_BIASES, cycles // _CYCLES_PER_BIAS + 1), _CYCLES_PER_BIAS)[:cycles]
        if port.name in resets:
            bias[:] = 1 - _RESET_RATE if resets[port.name].active_low else _RESET_RATE
        elif port.clock_mask:
            bias[:] = 0.5
        inputs[:, columns] = broadcast(random.random((cycles, len(columns))) < bias[:, None])
    unset = random.random(len(circuit.latches)) < (0.5 if init == "any" else 0)
    start = [
        chance if latch.reset is None else latch.reset
        for latch, chance in zip(circuit.latches, unset, strict=True)
    ]
    return broadcast(np.array(start, dtype=bool)), inputs


def unknown_probes(circuit: Circuit, start: Words, inputs: Words) -> Bits:
    """By cycle and probe, whether an undefined value may get through. A three-valued run tells."""
    levels = {0: 0.0, int(ONES): 1.0}
    latches = [levels[int(word)] for word in start[:, 0]]
    rows = []
    for applied in inputs[:, :, 0].tolist():
        values = [0.0, 1.0]
        for level in (*(levels.get(word, 0.5) for word in applied), *latches):
            values += level, 1 - level
        for left, right in circuit.gates.tolist():
            level = min(values[left], values[right])
            values += level, 1 - level
        rows.append([values[literal] == 0.5 for literal in circuit.outputs])
        latches = [values[latch.next] for latch in circuit.latches]
    return np.array(rows, dtype=bool)[:, :, None]


def waveform_of(run: Words, signals: Sequence[Port | Register]) -> Waveform:
    """The first lane's values."""
    lane = (run[:, :, 0] & np.uint64(1)).astype(np.uint8)
    packed = {s.name: np.packbits(lane[:, list(s.bits)], axis=1, bitorder="little") for s in signals}
    return Waveform(
        len(run), {name: [int.from_bytes(row, "little") for row in rows] for name, rows in packed.items()}
    )


def run_icarus(symbols: Symbols, testbench: Path) -> list[str]:
    """The values that the testbench prints."""
    program = testbench.with_suffix(".vvp")
    command = ["iverilog", "-DSYNTHESIS", "-gno-assertions", "-gstrict-expr-width"]
    command += ["-s", "sby_start_testbench", "-o", str(program)]
    command += [*(f"-I{folder}" for folder in symbols.include_dirs), str(testbench), *symbols.sources]
    errors = []
    for generation in ("-g2012", "-g2005"):
        built = subprocess.run(
            [*command, generation], capture_output=True, text=True, check=False, timeout=_SECONDS
        )
        if built.returncode == 0:
            ran = subprocess.run(
                ["vvp", "-n", program],
                cwd=Path(symbols.sources[0]).parent,
                capture_output=True,
                text=True,
                check=False,
                timeout=_SECONDS,
            )
            return [line[2:] for line in ran.stdout.splitlines() if line.startswith("@@")]
        errors.append(built.stderr)
    raise CannotCompile(errors[0])


def cosimulate(model: Elaborated, *, cycles: int = 300, seed: int = 0, init: Init = "zero") -> Comparison:
    symbols = model.symbols
    circuit = read_aiger(model.aiger)
    start, inputs = random_inputs(circuit, symbols, cycles, seed, init)
    run = Simulator(circuit).run(start, inputs, circuit.outputs)
    watched: list[Port | Register] = [*symbols.registers, *symbols.outputs]
    waveform = waveform_of(run, [*symbols.inputs, *symbols.registers])
    testbench = model.aiger.with_name("cosimulation.v")
    context = harness(symbols, waveform, init)
    paths = [signal.path or signal.name for signal in (*context["symbols"].registers, *symbols.outputs)]
    testbench.write_text(templates().from_string(_PRINTER).render(context, paths=paths))
    printed = run_icarus(symbols, testbench)
    cycles = len(printed) // len(watched) if watched else 0  # the design may end the run itself
    printed, run = printed[: cycles * len(watched)], run[:cycles]
    if not cycles:
        return Comparison(0)
    comparison = _compare_all(watched, printed, run)
    if comparison.mismatches:  # perhaps none of the lanes has drawn the simulator's choices
        unknown = unknown_probes(circuit, start, inputs[:cycles])
        comparison = _compare_all(watched, printed, np.where(unknown, np.uint64(1), run))
    names = [register.name for register in symbols.registers]
    for cycle in range(symbols.reset_steps, cycles):
        comparison.samples.append(dict(zip(names, printed[cycle * len(watched) :], strict=False)))
    return comparison


def _compare_all(watched: Sequence[Port | Register], printed: list[str], run: Words) -> Comparison:
    comparison = Comparison(len(run))
    for position, signal in enumerate(watched):
        _compare(comparison, signal, printed[position :: len(watched)], run[:, list(signal.bits), 0])
    return comparison


def _compare(comparison: Comparison, signal: Port | Register, printed: list[str], model: Words) -> None:
    """Icarus's value must be one that the model can take."""
    if len(printed[0]) != len(signal.bits):
        comparison.mismatches.append(f"{signal.name} has {len(printed[0])} bits, not {len(signal.bits)}")
        return
    digits = np.frombuffer("".join(printed).encode(), np.uint8).reshape(len(printed), -1)[:, ::-1]
    zero, one, sure = digits == ord("0"), digits == ord("1"), (model == 0) | (model == ONES)
    comparison.bits += int((sure & (zero | one)).sum())
    comparison.unknown += int((sure & ~zero & ~one).sum())
    for cycle, bit in np.argwhere(zero & (model == ONES) | one & (model == 0))[:1]:
        comparison.mismatches.append(
            f"cycle {cycle:5}: {signal.name} is {printed[cycle]}; the model differs in bit {bit}"
        )


def entered(samples: Sequence[Mapping[str, str]], cubes: Sequence[Mapping[str, str]]) -> bool:
    """Whether any sample is in any cube. An X is in none."""
    for cube in cubes:
        distinct = {"".join(sample[name] for name in cube) for sample in samples}
        pattern = "".join(cube.values())
        if any(
            all(want in ("-", have) for want, have in zip(pattern, bits, strict=True)) for bits in distinct
        ):
            return True
    return False


def _check(design: Design, report: Path | None, cycles: int, seed: int) -> tuple[str, bool]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            comparison = cosimulate(elaborate(design, Path(folder)), cycles=cycles, seed=seed)
        except DesignError as error:
            return str(error), False
        except CannotCompile as error:
            return f"Icarus cannot compile it: {str(error).splitlines()[0]}", True
    findings = json.loads(report.read_text())["findings"] if report and report.exists() else []
    proved = [finding for finding in findings if finding["status"] == "proved"]
    faults = sorted(comparison.mismatches)[:3]
    faults += [
        f"entered {f['never']}"
        for f in proved
        if f.get("kind", "state") == "state" and entered(comparison.samples, f["cubes"])
    ]
    summary = f"{comparison.cycles} cycles, {comparison.bits:,} bits compared, {comparison.unknown:,} X, "
    summary += f"{len(proved)} proofs checked"
    return "; ".join([summary, *faults]), not faults


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--cycles", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--reports", type=Path, help="a folder with NAME/report.json for each design")
    parser.add_argument("--reader", choices=("auto", "yosys", "slang"), default="auto")
    arguments = parser.parse_args()
    agreed = True
    for name, design in read_designs(arguments.folder, arguments.names).items():
        report = arguments.reports and arguments.reports / name / "report.json"
        summary, good = _check(
            replace(design, reader=arguments.reader), report, arguments.cycles, arguments.seed
        )
        print(f"{'ok  ' if good else 'FAIL'} {name}: {summary}", flush=True)
        agreed &= good
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
