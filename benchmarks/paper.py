"""The experiments of Goldberg's paper, with this tool in place of his.

    python -m benchmarks.paper FOLDER [fifo] [qe] [2] [3]

FOLDER holds the HWMCC-13 multi-property circuits that the paper names. With no part named, all are run.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median

import click

from benchmarks import pqe_against_qe
from benchmarks.fifos import FIXED, SEEDS, hunt_fifo
from benchmarks.timing import measure_hunt, print_table
from sby_start import Report
from start_engine.circuit.aig import Builder
from start_engine.circuit.aiger import encode_aiger, read_aiger
from start_engine.cubes import Cube, cube_of
from start_engine.proof.abc import run_abc
from start_engine.proof.frames import Frames
from start_engine.proof.monitor import Monitor
from start_engine.system import System

Row = tuple[object, ...]
FIFO_SECONDS = {(8, 5): 25, (8, 10): 54, (16, 5): 43, (16, 10): 78}
GLOBAL_INVARIANTS = {
    **{"6s380": 52, "6s176": 92, "6s428": 75, "6s292": 60, "6s156": 11},
    **{"6s275": 83, "6s325": 105, "6s391": 90, "6s372": 0},
}
NOT_IMPLIED_BY_IC3 = {
    **{"6s135": 61, "6s325": 96, "pdtvsarmultip": 19, "bobtuintmulti": 42, "6s106": 83, "6s256": 0},
    **{
        "nusmvdme1d3multi": 2,
        "nusmvdme2d3multi": 3,
        "6s209": 66,
        "6s113": 17,
        "6s143": 77,
        "6s170": 1,
        "6s252": 65,
    },
}


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(["fifo", "qe", "2", "3"]))
@click.option("--seconds", default=60.0, show_default=True, help="For each hunt of Experiment 2.")
@click.option(
    "--ic3-seconds", default=15.0, show_default=True, help="For each hunt and each IC3 run of Experiment 3."
)
@click.option("--plot", type=click.Path(path_type=Path), help="Where to draw Experiment 2.")
def main(folder: Path, parts: tuple[str, ...], seconds: float, ic3_seconds: float, plot: Path | None) -> None:
    if "fifo" in parts or not parts:
        heading = [
            "Words",
            "Latches",
            "k",
            "Clauses taken out",
            "Seconds",
            "Paper's seconds",
            "Bits from t* to the be-test",
        ]
        print_table("The FIFOs, median of 5 seeds", heading, _fifo_rows())
    if "qe" in parts or not parts:
        pqe_against_qe.main([], standalone_mode=False)
    if "2" in parts or not parts:
        rows = [_experiment_2(folder, name, seconds) for name in GLOBAL_INVARIANTS]
        heading = [
            "Circuit",
            "PQE targets",
            "Refuted",
            "Undecided",
            "Global",
            "From PQE",
            "Not implied by Sp",
            "Paper's global",
        ]
        print_table(
            "Experiment 2",
            heading,
            [*rows, ("total", *map(sum, zip(*(row[1:] for row in rows), strict=True)))],
        )
        if plot:
            _draw({row[0]: row[4] for row in rows}, plot)
    if "3" in parts or not parts:
        heading = [
            "Circuit",
            "Global, from PQE",
            "Not implied by Sp",
            "Not implied by Sp*",
            "Paper's not implied by Sp*",
        ]
        print_table(
            "Experiment 3", heading, (_experiment_3(folder, name, ic3_seconds) for name in NOT_IMPLIED_BY_IC3)
        )


def _fifo_rows() -> Iterator[Row]:
    for (size, depth), theirs in FIFO_SECONDS.items():
        flags = "--generators", "pqe", "--depth", depth
        runs = [hunt_fifo(size, 32, seed, *flags, "--reachable", "Data") for seed in SEEDS]
        tests = [
            hunt_fifo(size, 32, seed, *flags, "--reference", FIXED).report.findings[0].be_test
            for seed in SEEDS
        ]
        distances = sorted({str(test and test.changed_bits) for test in tests})
        targets = median(run.report.statistics.targets for run in runs)
        yield (
            size,
            runs[0].report.statistics.state_bits,
            depth,
            targets,
            median(run.seconds for run in runs),
            theirs,
            ", ".join(distances),
        )


def _experiment_2(folder: Path, name: str, seconds: float) -> tuple[str, int, int, int, int, int, int, int]:
    path = folder / f"{name}.aig"
    report = measure_hunt(path, "--time-limit", seconds).report
    cubes, counts = _proved(report), report.statistics
    from_pqe = sum(origin == "pqe" for origin in cubes.values())
    free = _not_implied(System.of_latches(read_aiger(path)), list(cubes), ())
    return (
        name,
        counts.targets,
        counts.refuted,
        counts.bounded,
        len(cubes),
        from_pqe,
        free,
        GLOBAL_INVARIANTS[name],
    )


def _experiment_3(folder: Path, name: str, seconds: float) -> Row:
    path = folder / f"{name}.aig"
    system = System.of_latches(read_aiger(path))
    cubes = list(_proved(measure_hunt(path, "--time-limit", seconds, "--generators", "pqe").report))
    invariant = _ic3_invariant(system, seconds)
    beyond = "IC3 did not finish" if invariant is None else _not_implied(system, cubes, invariant)
    return name, len(cubes), _not_implied(system, cubes, ()), beyond, NOT_IMPLIED_BY_IC3[name]


def _proved(report: Report) -> dict[Cube, str]:
    """The clauses of the proved findings. None is implied by a single other."""
    return {
        cube_of(
            (int(latch[1:]) + 1) * (1 if digit == "1" else -1) for latch, digit in pattern.items()
        ): finding.origin
        for finding in report.findings
        if finding.status == "proved"
        for pattern in finding.cubes
    }


def _not_implied(system: System, cubes: Sequence[Cube], invariant: Sequence[Cube]) -> int:
    """How many of the cubes hold a state that keeps every property and the invariant, under some inputs."""
    frames = Frames(system)
    frames.clauses += [(-frames.literal(bad),) for bad in system.circuit.bads]
    frames.clauses += [tuple(-frames.literal(system.literal(bit)) for bit in cube) for cube in invariant]
    return sum(frames.solve([frames.literal(system.literal(bit)) for bit in cube]) is True for cube in cubes)


def _ic3_invariant(system: System, seconds: float) -> list[Cube] | None:
    """The cubes that ABC's IC3 excludes to make the conjunction of the properties inductive."""
    circuit = system.circuit
    builder = Builder(circuit.inputs, len(circuit.latches))
    image = {variable: 2 * variable for variable in range(circuit.first_gate)}
    builder.copy(circuit, range(circuit.first_gate, circuit.variables), image)

    def copied(literal: int) -> int:
        return image[literal >> 1] ^ (literal & 1)

    failure = builder.any_of(map(copied, circuit.bads))
    latches = [latch._replace(next=copied(latch.next)) for latch in circuit.latches]
    monitor = Monitor(
        System(builder.finish(latches, constraints=map(copied, circuit.constraints)), (failure,), ((1,),)),
        [(1,)],
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "sp.aig").write_bytes(
            encode_aiger(replace(monitor.circuit, outputs=monitor.circuit.outputs[:1]))
        )
        if "Property proved" not in run_abc("read sp.aig; pdr -d -e -I sp.pla", folder, seconds):
            return None
        rows = re.findall(r"^([01-]+) 1$", (folder / "sp.pla").read_text(), re.MULTILINE)
    # The monitor's last two latches say that the run has started, and that a constraint has been broken.
    return [
        cube_of(
            (latch + 1) * (1 if (digit == "1") != bool(circuit.latches[latch].reset) else -1)
            for latch, digit in zip(monitor.latches, row, strict=False)
            if digit != "-"
        )
        for row in rows
        if row[-2] != "0" and row[-1] != "1"
    ]


def _draw(proved: dict[str, int], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3), layout="constrained")
    axes = figure.add_subplot(ylabel="proved invariants", yscale="symlog")
    for shift, label, counts in ((-0.2, "the paper", GLOBAL_INVARIANTS), (0.2, "sby-start", proved)):
        axes.bar(
            [place + shift for place in range(len(proved))],
            [counts[name] for name in proved],
            0.4,
            label=label,
        )
    axes.set_xticks(range(len(proved)), list(proved))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    main()
