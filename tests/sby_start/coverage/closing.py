"""Hunts for coverage holes alone, on the saved coverage of designs that were written for these tests.

In `samples`, `short.dat` and `long.dat` are from `knots_tb.sv` for 0 and 5,000 cycles, by Verilator 5.048.
`knots_main.cpp` has made `apart_short.dat` with that release, and `old_*.dat` with 5.006.
"""

from pathlib import Path

from sby_start import Design, HuntOptions, hunt

SAMPLES = Path(__file__).with_name("samples")
KNOTS = SAMPLES / "knots.sv"
EXAMPLE = Path(__file__).parents[3] / "examples" / "coverage_holes"


def closed(folder, file, *coverage, **settings):
    design = Design((file,), top=file.stem, **settings)
    options = {"kinds": ("overflow",), "time_limit": 300, "jobs": 1, "end_when_settled": True}
    return hunt(HuntOptions(design=design, coverage=coverage, output=folder / "out", **options))


def counts(path, scope):
    """Of the points below `scope`, by what a report's entry says of each."""
    found = {}
    for line in path.read_text().split("\n"):
        if line.startswith("C '"):
            key, _, count = line[3:].rpartition("' ")
            fields = dict(field.split("\x02") for field in key.split("\x01")[1:])
            if fields["h"].startswith(scope):
                module, below = fields["page"].partition("/")[2], fields["h"][len(scope) + 1 :]
                found[int(fields["l"]), int(fields["n"]), fields["o"], module, below] = int(count)
    return found


def key_of(hole):
    return int(hole.source.rpartition(":")[2]), hole.column, hole.name, hole.module, hole.hierarchy
