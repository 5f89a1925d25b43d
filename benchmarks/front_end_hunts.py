"""Hunt in each public design with default flags, and tabulate its size, the time taken and the findings.

    python -m benchmarks.front_end_hunts FOLDER REPORTS [NAME...]

Each hunt's output is kept in REPORTS/NAME, for `benchmarks.cosimulate --reports`. The time is also given as a
multiple of what Yosys needs for the example FIFO, which is measured just before each hunt.
"""

from __future__ import annotations

import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.front_end import seconds
from benchmarks.front_end_designs import flags_of, read_designs
from benchmarks.speed import yosys_on_the_fifo
from benchmarks.timing import measure_hunt, print_table
from sby_start.report.reading import fold
from yosys_scripts import Design

_OPINIONS = {"Icarus Verilog agrees": "Icarus", "the model from": "other reader", "no second": "none"}
_HEADING = "Design, State bits, Gates, Second opinion, Settled s, Whole hunt s, × Yosys, MB, High, Medium"


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@click.argument("reports", type=click.Path(path_type=Path))
@click.argument("names", nargs=-1)
def main(folder: Path, reports: Path, names: tuple[str, ...]) -> None:
    rows = ((name, *_row(design, reports / name)) for name, design in read_designs(folder, names).items())
    print_table("One hunt each", _HEADING.split(", "), rows)


def _row(design: Design, output: Path) -> Iterator[object]:
    with tempfile.TemporaryDirectory() as scratch:
        unit = seconds(lambda: yosys_on_the_fifo(Path(scratch)), runs=3)
    try:
        report, taken, megabytes = measure_hunt(*flags_of(design), output=output)
    except subprocess.CalledProcessError:
        yield "refused"
        return
    done, opinion = report.statistics, report.model.second_opinion
    groups = Counter(group.finding.priority for group in fold(report))
    checked = next((word for start, word in _OPINIONS.items() if opinion.startswith(start)), "differs")
    yield from (done.state_bits, done.gates, checked, done.settled_seconds or "no", taken, taken / unit)
    yield from (round(megabytes), groups["high"], groups["medium"])


if __name__ == "__main__":
    main()
