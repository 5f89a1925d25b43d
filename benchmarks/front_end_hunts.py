"""Hunt in each public design, and tabulate its size, the time taken and the findings.

    python -m benchmarks.front_end_hunts FOLDER REPORTS [NAME...]

Each hunt's output is kept in REPORTS/NAME, for `benchmarks.cosimulate --reports`.
"""

from __future__ import annotations

import argparse
from collections import Counter
from pathlib import Path

from benchmarks.front_end import seconds
from benchmarks.front_end_designs import read_designs
from sby_start import DesignError, HuntOptions, ToolError, hunt
from sby_start.report.reading import fold
from yosys_scripts import elaborate

_OPINIONS = {"Icarus Verilog agrees": "Icarus", "the model from": "other reader", "no second": "none"}


def row(options: HuntOptions) -> str:
    try:
        reading = seconds(
            lambda: elaborate(options.design, options.output / "timed", second_opinion=True), runs=1
        )
        report = hunt(options)
    except (DesignError, ToolError) as error:
        return f"refused: {error}"
    size = report.statistics
    groups = Counter(group.finding.priority for group in fold(report))
    proved = sum(finding.status == "proved" for finding in report.findings)
    checked = next(
        (word for start, word in _OPINIONS.items() if report.model.second_opinion.startswith(start)),
        "differs",
    )
    cells = [f"{size.state_bits:,}", f"{size.gates:,}", f"{reading:.1f} s", checked]
    counts = [proved, groups["high"], groups["medium"]]
    return " | ".join([*cells, *map(str, counts)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("reports", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    print("| Design | State bits | Gates | Front end | Second opinion | Proved | High | Medium |")
    print("|---|" + "--:|" * 7)
    for name, design in read_designs(arguments.folder, arguments.names).items():
        options = HuntOptions(
            design=design, time_limit=arguments.time_limit, jobs=1, output=arguments.reports / name
        )
        print(f"| {name} | {row(options)} |", flush=True)


if __name__ == "__main__":
    main()
