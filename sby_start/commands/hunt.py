"""`sby-start hunt`"""

from __future__ import annotations

from typing import Any

import click

from sby_start.commands.deadline import backstop
from sby_start.commands.flags import PATH, hunt_flags, hunt_options
from sby_start.commands.outcome import conclude
from sby_start.commands.review import Review
from sby_start.options import HuntOptions
from sby_start.report.gates import Gate
from sby_start.report.progress import Progress
from sby_start.report.records import Report


@click.command(short_help="Find what a design can never do.")
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@hunt_flags
def hunt(fail_on: Gate, **flags: Any) -> None:
    """Prove what a design can never do, and rank what looks like a bug first.

    It looks for lost states, lost output values, dead arms, dropped values and deadlocks. With
    --against or --reference, it first says whether the two versions are equivalent, or how they differ.

    FILE is Verilog, SystemVerilog or a .f file list, or one AIGER file. The exit code is 0 when
    nothing is unwanted, 1 when something is, and 2 for bad input or a failure.

    \b
    Examples:
      sby-start hunt uart.v
      sby-start hunt fifo.v -P SIZE=16 --reachable Data --first
      sby-start hunt old/core.v --reference new/core.v --reset-n rst_n
      sby-start hunt rtl.f --against HEAD~1 --sarif review.sarif
      sby-start hunt rtl.f --coverage coverage.dat
      sby-start hunt link.v --kinds trap,branch --fail-on high
      sby-start hunt rtl.f --waivers waivers.toml --fail-on suspect
    """
    options, review = hunt_options(flags, fail_on), Review.of(flags)
    conclude(hunt_aloud(options), options.output, fail_on, review)


def hunt_aloud(options: HuntOptions) -> Report:
    """Hunt, showing the model and the progress."""
    from sby_start.pipeline import hunt as pipeline

    with backstop(options.time_limit), Progress(options.time_limit, options.output) as progress:
        report = pipeline.read_and_hunt(options, progress.update)
        progress.finish(report)
    return report
