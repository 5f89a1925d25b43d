"""Lane-cycles a second of a hunt's simulation jobs, beside another checkout's and beside Verilator.

    python -m benchmarks.simulation FOLDER NAME... [--beside CHECKOUT]

A job draws its inputs, keeps the constraints and picks out the novel states. Verilator has one lane, is given
random inputs, and looks at nothing. CHECKOUT is the project at another commit, with its kernels built
in place.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.front_end_designs import read_designs
from benchmarks.timing import print_table
from yosys_scripts import Design, elaborate

_JOBS = """
import asyncio, pickle, sys, time
from sby_start.design.model import DesignModel
from sby_start.design.sources import start_reading
from start_engine.reach.explore import explore
from start_engine.search.prover import Prover
from start_engine.workers.local import LocalWorkers

async def rate(system):
    async with LocalWorkers(1) as workers:
        prover = Prover(system, workers, time.monotonic() + 60)
        for _ in range(8):
            await prover.wander()
    taken = done = 0
    while taken < 2:
        plan, _ = prover.planner.wander(prover.planner.cycles)
        began = time.perf_counter()
        explore(system, plan, prover.pool.coverage, [])
        taken, done = taken + time.perf_counter() - began, done + 64 * plan.start.shape[1] * plan.cycles
    return done / taken

print(asyncio.run(rate(DesignModel(start_reading(pickle.load(sys.stdin.buffer), 60)(), "zero").system)))
"""
_HARNESS = """
#include <chrono>
#include <cstdio>
#include <random>
#include "Vtop.h"
double sc_time_stamp() {{ return 0; }}
int main() {{
  Vtop top;
  std::mt19937_64 random;
  const auto began = std::chrono::steady_clock::now();
  for (long cycle = 0; cycle < {cycles}; ++cycle) {{
    {drive}
    top.{clock} = 0, top.eval(), top.{clock} = 1, top.eval();
  }}
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
  std::printf("%f", {cycles} / taken.count());
}}
"""
_VERILATOR_CYCLES = 5_000_000


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1, required=True)
@click.option("--beside", type=click.Path(exists=True, path_type=Path))
def main(folder: Path, names: tuple[str, ...], beside: Path | None) -> None:
    def row(name: str, design: Design) -> tuple[object, ...]:
        ours, theirs = _jobs(design), beside and _jobs(design, beside)
        return (
            name,
            round(ours),
            *((round(theirs), ours / theirs) if theirs else "--"),
            round(_verilator(design)),
        )

    rows = (row(*each) for each in read_designs(folder.resolve(), names).items())
    print_table("Lane-cycles a second", ["Design", "Here", "Other checkout", "Ratio", "Verilator"], rows)


def _jobs(design: Design, checkout: Path | None = None) -> float:
    flags, environment = ["-P"], dict(os.environ)
    if checkout:
        flags.append("-S")  # Without `site`, an editable install cannot take the checkout's place.
        environment["PYTHONPATH"] = os.pathsep.join([str(checkout), *sys.path[1:]])
    command = [sys.executable, *flags, "-c", _JOBS]
    return float(subprocess.check_output(command, input=pickle.dumps(design), env=environment))


def _verilator(design: Design) -> float:
    """The design must have one clock, and no input of more than 64 bits."""
    with tempfile.TemporaryDirectory() as scratch:
        symbols = elaborate(design, Path(scratch)).symbols
        values = {port.name: f"random() >> {64 - len(port.bits)}" for port in symbols.inputs}
        values |= {each.name: f"(cycle % 1024 == 0) != {each.active_low:d}" for each in symbols.resets}
        drive = " ".join(f"top.{name} = {value};" for name, value in values.items())
        harness = Path(scratch, "main.cpp")
        harness.write_text(_HARNESS.format(cycles=_VERILATOR_CYCLES, drive=drive, clock=symbols.clocks[0]))
        command: list[str | Path] = [
            Path(sys.executable).with_name("verilator-cli"),
            "--cc",
            "--exe",
            "--build",
            "-O3",
        ]
        command += (
            "-Wno-fatal",
            "--no-timing",
            "--prefix",
            "Vtop",
            "--top",
            symbols.top,
            harness,
            *design.files,
        )
        subprocess.run(command, cwd=scratch, check=True, capture_output=True)
        return float(subprocess.check_output([Path(scratch, "obj_dir", "Vtop")]))


if __name__ == "__main__":
    main()
