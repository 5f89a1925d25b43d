"""The paper's FIFO at any size, with a random value to refuse."""

from __future__ import annotations

import random
from pathlib import Path

from benchmarks.timing import Measured, measure_hunt

_FOLDER = Path(__file__).parent.parent / "examples" / "fifo_verilog"
BUGGY, FIXED = _FOLDER / "fifo_buggy.v", _FOLDER / "fifo_fixed.v"
SEEDS = range(5)


def parameters(size: int, width: int, seed: int) -> dict[str, str]:
    value = random.Random(seed).getrandbits(width) or 1
    return {"SIZE": str(size), "WIDTH": str(width), "VAL": f"{width}'h{value:x}"}


def hunt_fifo(size: int, width: int, seed: int, *flags: object) -> Measured:
    """Hunt until the first unwanted finding, which must be the bug."""
    settings = parameters(size, width, seed)
    assignments = (word for name, value in settings.items() for word in ("-P", f"{name}={value}"))
    measured = measure_hunt(BUGGY, *assignments, "--first", "--seed", seed, *flags)
    lost = {
        int(bits, 2)
        for each in measured.report.findings[:1]
        for bits in each.cubes[0].values()
        if "-" not in bits
    }
    if lost != {int(settings["VAL"].partition("h")[2], 16)}:
        raise RuntimeError(f"the bug was not found with {settings}")
    return measured
