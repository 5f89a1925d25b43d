"""Whether the high and medium findings of default hunts are the same for each seed and number of workers.

    python -m benchmarks.steadiness FOLDER [NAME...]

Each design is read once. The first two seeds have one worker and run side by side, so that they also load the
machine. The others have two workers.
"""

from __future__ import annotations

import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import click

from benchmarks.front_end_designs import read_designs
from benchmarks.timing import print_table
from sby_start import Design, HuntOptions
from sby_start.design.sources import Source, start_reading
from sby_start.pipeline.launch import hunt_in

Answer = tuple[bool, frozenset[tuple[str, str]]]
"""Whether a hunt settled, and the id and priority of each finding that is not low."""


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1)
@click.option("--seeds", default=5, show_default=True)
def main(folder: Path, names: tuple[str, ...], seeds: int) -> None:
    rows = ((name, *_row(design, seeds)) for name, design in read_designs(folder, names).items())
    print_table(f"{seeds} seeds, -j 1 and -j 2", ["Design", "Settled", "Answers", "Hunts that agree"], rows)


def _row(design: Design, seeds: int) -> tuple[int, int, int]:
    began = time.monotonic()
    source = start_reading(design, HuntOptions.time_limit)()
    hunt = partial(_answer, design, source, time.monotonic() - began)
    with ProcessPoolExecutor(2) as pool:
        answers = list(pool.map(partial(hunt, 1), range(2)))
    answers += (hunt(2, seed) for seed in range(2, seeds))
    different = Counter(findings for _, findings in answers)
    return sum(settled for settled, _ in answers), len(different), max(different.values())


def _answer(design: Design, source: Source, reading: float, jobs: int, seed: int) -> Answer:
    with tempfile.TemporaryDirectory() as folder:
        options = HuntOptions(design=design, end_when_settled=True, seed=seed, jobs=jobs, output=Path(folder))
        report = hunt_in(source, None, (), options, time.monotonic() - reading, lambda _report: None)
    return report.settled, frozenset(
        (each.id, each.priority) for each in report.findings if each.priority != "low"
    )


if __name__ == "__main__":
    main()
