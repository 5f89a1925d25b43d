"""Short hunts for tests. The time limit is only a safety net: each ends by itself.

They look only for lost states, unless they are given `kinds`.
"""

import contextlib
import shlex
from pathlib import Path

from click.testing import CliRunner

from sby_start import Design, HuntOptions, hunt
from sby_start.cli import cli

EXAMPLES = Path(__file__).parents[3] / "examples"
BUGGY_FIFO, FIXED_FIFO = (EXAMPLES / "fifo_verilog" / f"fifo_{side}.v" for side in ("buggy", "fixed"))
STUCK = "aag 3 1 1 0 1\n2\n4 6\n6 4 2\n"
"""A latch that stays 0. An AIGER file spares a test the reading of Verilog."""
FREE = "aag 2 1 1 0 0\n2\n4 2\n"
"""The fix of `STUCK`."""


def written(folder, text, name="design.v"):
    path = folder / name
    path.write_text(text)
    return path


def hunted(folder, file, *, parameters=None, formal=False, generators=("sweep",), reference=None, **options):
    design = Design((file,), parameters=parameters or {}, defines={"FORMAL": None} if formal else {})
    reference = (reference,) if reference else ()
    options = {"time_limit": 300, "jobs": 1, "kinds": ("state",), "output": folder / "out", **options}
    on_progress = options.pop("on_progress", None)
    return hunt(
        HuntOptions(design=design, generators=generators, reference=reference, **options), on_progress
    )


def command(folder, line, exits):
    """What a command line prints. It runs in this process, so it sees what a test has patched."""
    with contextlib.chdir(folder):
        result = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == exits, result.output
    assert "internal error" not in result.output
    return result.output


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def finding(report, never):
    by_text = {each.never: each for each in report.findings}
    assert never in by_text, list(by_text)
    return by_text[never]


def line_of(file, text):
    number = next(n for n, line in enumerate(file.read_text().split("\n"), 1) if text in line)
    return f"{file}:{number}"
