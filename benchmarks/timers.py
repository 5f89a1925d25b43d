"""Hunt in designs that wait for a long time: as they are, with a bug, and with the bug and a reference.

    python -m benchmarks.timers tests/sby_start/timers

Each design has the parameter DOWN, and one line that ends in `// BUG: ` and its faulty form.
"""

from __future__ import annotations

import re
import tempfile
from dataclasses import replace
from pathlib import Path

import click

from benchmarks.judging import first_unwanted, judged_findings, place_of_bug
from benchmarks.timing import print_table
from sby_start import Design, HuntOptions, hunt

_HEADING = (
    "Design, Counts, Correct: seconds, Open suspects, Bug's place, With a reference: seconds, Test's cycles"
)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
def main(folder: Path) -> None:
    rows = (_row(file, down) for file in sorted(folder.glob("*.v")) for down in (False, True))
    print_table("Default flags", _HEADING.split(", "), rows)


def _row(file: Path, down: bool) -> tuple[object, ...]:
    with tempfile.TemporaryDirectory() as scratch:
        design = Design((file,), parameters={"DOWN": f"{down:d}"})
        options = HuntOptions(design=design, end_when_settled=True, output=Path(scratch, "out"))
        correct, buggy = hunt(options), Path(scratch, file.name)
        buggy.write_text(re.sub(r"\S.*// BUG: ", "", file.read_text()))
        options = replace(options, design=replace(design, files=(buggy,)))
        place = place_of_bug(*judged_findings(options, [file]))
        exposed, seconds = first_unwanted(replace(options, reference=(file,)))
    suspects = sum((each.status, each.priority) != ("proved", "low") for each in correct.findings)
    test = exposed and exposed.be_test
    found = place and place[0], seconds, test.cycles if test and test.kind == "exposing" else "none"
    return file.stem, "down" if down else "up", correct.statistics.seconds, suspects, *found


if __name__ == "__main__":
    main()
