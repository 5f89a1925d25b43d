"""How fast a whole hunt is: against the floor, as designs grow, and as workers are added.

python -m benchmarks.speed floor
python -m benchmarks.speed growth
python -m benchmarks.speed copies FOLDER NAME [COUNT...]
python -m benchmarks.speed design FILE... [FLAGS]
python -m benchmarks.speed workers FILE... [FLAGS]
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

import click

from benchmarks.fifos import BUGGY, SEEDS, hunt_fifo, parameters
from benchmarks.front_end_designs import flags_of, read_designs
from benchmarks.timing import measure_hunt, print_table
from start_engine.proof.abc import abc_path
from yosys_scripts import Symbols, elaborate

_RUN_YOSYS = """
import sys
from pyosys import libyosys
design = libyosys.Design()
for command in sys.argv[1:]:
    libyosys.run_pass(command, design)
"""
_PASS_ON = {"ignore_unknown_options": True}
Row = tuple[object, ...]


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
def floor() -> None:
    """`hunt --reachable Data --first` beside Yosys and ABC when they are handed the answer."""

    def rows() -> Iterator[Row]:
        for size in (8, 16, 64):
            runs = [
                (_floor(size, seed), hunt_fifo(size, 32, seed, "--reachable", "Data").seconds)
                for seed in SEEDS
            ]
            least, taken = map(median, zip(*runs, strict=True))
            yield size, least, taken, taken / least

    print_table("Median of 5 seeds", ["Words", "Floor, s", "Hunt, s", "Ratio"], rows())


def yosys_on_the_fifo(folder: Path, size: int = 8, seed: int = 0) -> None:
    """Have a process of its own turn the example, with its bug as an assert, into `fifo.aig`."""
    answer = "always @* assert (Data[0] != VAL);\nendmodule"
    (folder / "fifo.v").write_text(BUGGY.read_text().replace("endmodule", answer))
    settings = " ".join(f"-set {name} {value}" for name, value in parameters(size, 32, seed).items())
    script = (
        f"read_verilog -sv fifo.v; chparam {settings} fifo; prep -top fifo; memory_map; async2sync; "
        "chformal -lower; delete -output; opt_clean; dffunmap; techmap; setundef -zero -init; aigmap; "
        "opt_clean; write_aiger -zinit fifo.aig"
    )
    command = [sys.executable, "-c", _RUN_YOSYS, *script.split("; ")]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def _floor(size: int, seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        yosys_on_the_fifo(Path(folder), size, seed)
        answered = subprocess.check_output(
            [abc_path(), "-s", "-c", "read fifo.aig; pdr"], cwd=folder, text=True
        )
        seconds = time.perf_counter() - began
    if "Property proved" not in answered:
        raise click.ClickException(f"ABC did not prove the assert:\n{answered}")
    return seconds


@main.command()
def growth() -> None:
    """Time and memory to the FIFO's bug, up to ten times the paper's size each way."""

    def rows() -> Iterator[Row]:
        for size, width in ((16, 32), (64, 32), (160, 32), (16, 128), (16, 320), (160, 320)):
            report, seconds, megabytes = hunt_fifo(size, width, 0, "--reachable", "Data")
            yield (
                f"{size} × {width}",
                report.statistics.state_bits,
                report.statistics.gates,
                seconds,
                round(megabytes),
            )

    print_table("One run each", ["FIFO", "State bits", "Gates", "Seconds", "MB"], rows())


@main.command()
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("name")
@click.argument("counts", nargs=-1, type=int)
def copies(folder: Path, name: str, counts: tuple[int, ...]) -> None:
    """Default hunts in so many instances of a public design. They share only their clock and reset."""
    single = read_designs(folder, [name])[name]
    with tempfile.TemporaryDirectory() as scratch:
        symbols, wrapper = elaborate(single, Path(scratch)).symbols, Path(scratch, "copies.sv")

        def rows() -> Iterator[Row]:
            for count in counts or (1, 3, 10):
                wrapper.write_text(_wrapper(symbols, count))
                many = replace(single, files=(*single.files, wrapper), top="copies", resets=symbols.resets)
                report, seconds, megabytes = measure_hunt(*flags_of(many))
                done = report.statistics
                times = done.first_proof_seconds, done.settled_seconds or "no", seconds
                yield count, done.state_bits, done.gates, *times, len(report.findings), round(megabytes)

        heading = "Copies, State bits, Gates, First proof s, Settled s, Whole hunt s, Findings, MB"
        print_table(name, heading.split(", "), rows())


def _wrapper(symbols: Symbols, count: int) -> str:
    """An input that is left open takes any value, whatever its type."""
    shared = [*symbols.clocks, *(reset.name for reset in symbols.resets)]
    connections = ", ".join(f".{name}({name})" for name in shared)
    instances = "".join(f"  {symbols.top} copy_{index} ({connections});\n" for index in range(count))
    return f"module copies (input {', '.join(shared)});\n{instances}endmodule\n"


@main.command(context_settings=_PASS_ON)
@click.argument("arguments", nargs=-1, required=True)
def design(arguments: tuple[str, ...]) -> None:
    """One hunt: how soon it shows a proof, what it covers, and its memory."""
    report, seconds, megabytes = measure_hunt(*arguments)
    registers, first = report.registers, report.statistics.first_proof_seconds
    swept, targeted = sum(r.swept for r in registers), sum(r.targets > 0 for r in registers)
    heading = ["First proof, s", "Whole hunt, s", "Registers", "Swept", "With a PQE target", "Findings", "MB"]
    print_table(
        report.model.top,
        heading,
        [(first, seconds, len(registers), swept, targeted, len(report.findings), round(megabytes))],
    )


@main.command(context_settings=_PASS_ON)
@click.argument("arguments", nargs=-1, required=True)
def workers(arguments: tuple[str, ...]) -> None:
    """PQE targets a second with one worker and with two, the proofs of their clauses included."""
    runs = [measure_hunt(*arguments, "--generators", "pqe", "-j", jobs) for jobs in (1, 2)]
    rates = [run.report.statistics.targets / run.seconds for run in runs]
    rows = (
        (n, run.report.statistics.targets, run.seconds, rate, rate / rates[0])
        for n, run, rate in zip((1, 2), runs, rates, strict=True)
    )
    print_table(
        runs[0].report.model.top, ["Workers", "Targets", "Seconds", "Targets a second", "Speed-up"], rows
    )


if __name__ == "__main__":
    main()
