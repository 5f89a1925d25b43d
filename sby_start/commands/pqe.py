"""`sby-start pqe`"""

from __future__ import annotations

import math
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Literal

import click

from sby_start.commands.deadline import OutOfTime, deadline
from sby_start.commands.flags import PATH
from sby_start.files import replacing

_SHORTEST_READING = 2.0
"""Seconds. However low the limit, a file of ordinary size is read to its end, and its errors are shown."""


@click.command(short_help="Take clauses of a QDIMACS formula out of the scope of its quantifiers.")
@click.argument("file", type=PATH, metavar="FILE.qdimacs")
@click.option(
    "--take-out",
    "numbers",
    required=True,
    metavar="LIST",
    help="The clauses to take out, counted from 1, such as 1,4-6. 'all' is full quantifier elimination.",
)
@click.option(
    "--strategy",
    type=click.Choice(["reuse", "paper"]),
    default="reuse",
    show_default=True,
    help="Reusable witnesses, or START as published.",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Stop then, and print the clauses so far as partial.",
)
@click.option("--certificate", type=PATH, metavar="FILE", help="Write a proof for `sby-start verify`.")
@click.option("--trace", is_flag=True, help="Print each step on standard error.")
@click.option("--seed", type=int, default=0, show_default=True, help="For the random choices of `reuse`.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Race this many settings of `reuse`, one on each core. The solution may then differ between runs.",
)
def pqe(
    file: Path,
    numbers: str,
    strategy: Literal["reuse", "paper"],
    time_limit: float | None,
    certificate: Path | None,
    trace: bool,
    seed: int,
    jobs: int,
) -> None:
    """Partial quantifier elimination: find free clauses that make the given clauses redundant.

    The variables on the `e` line are quantified, and all others are free. The solution is printed as
    DIMACS, after a line `c status solved` or `c status partial`.

    \b
    Examples:
      sby-start pqe formula.qdimacs --take-out 1,4-6
      sby-start pqe formula.qdimacs --take-out 1 --certificate proof.txt
      sby-start pqe formula.qdimacs --take-out 1 --jobs 2 --time-limit 60
      sby-start pqe formula.qdimacs --take-out 1 --strategy paper --trace
    """
    began = time.monotonic()
    from start_engine.pqe import Solution, Solver
    from start_engine.pqe.qdimacs import dimacs_lines, read_problem, read_variable_count

    if time_limit is not None and math.isnan(time_limit):
        raise click.BadParameter("it is not a number", param_hint="--time-limit")
    if certificate and strategy != "reuse":
        raise click.UsageError("only --strategy reuse writes a certificate")
    if jobs > 1 and strategy != "reuse":
        raise click.UsageError("only --strategy reuse has settings for --jobs to race")
    if certificate and certificate.exists() and file.exists() and certificate.samefile(file):
        raise click.BadParameter("it is the formula's own file; choose another", param_hint="--certificate")
    try:
        with deadline(None if time_limit is None else max(time_limit, _SHORTEST_READING), "reading"):
            formula, targets = read_problem(file, numbers)
            solver = Solver(formula, strategy, seed)
    except OutOfTime:
        click.echo(f"warning: {file} was still being read at the time limit", err=True)
        click.echo("\n".join(dimacs_lines(Solution((), False, ()), read_variable_count(file))))
        return

    with ExitStack() as outputs:
        draft = outputs.enter_context(replacing(certificate)) if certificate else None
        solution = solver.take_out(
            targets,
            time_limit=None if time_limit is None else time_limit - (time.monotonic() - began),
            certificate=outputs.enter_context(draft.open("w", encoding="ascii")) if draft else None,
            trace=partial(click.echo, err=True) if trace else None,
            # Only a process of its own can be stopped in the middle of a SAT query.
            jobs=None if jobs == 1 and time_limit is None else jobs,
        )
    click.echo("\n".join(dimacs_lines(solution, formula.variables)))
