"""`sby-start verify`"""

from __future__ import annotations

from pathlib import Path

import click

from sby_start.commands.deadline import deadline
from sby_start.commands.flags import PATH, optional_time_limit


@click.command(short_help="Check a certificate that `pqe` wrote.")
@click.argument("file", type=PATH, metavar="FILE.qdimacs")
@click.argument("certificate", type=PATH)
@optional_time_limit
@click.pass_context
def verify(context: click.Context, file: Path, certificate: Path, time_limit: float | None) -> None:
    """Check that a certificate proves a solution for the formula, with code that the solver does not use.

    If it does, the clauses that were taken out and the solution are printed, and the exit status is 0.
    If it is wrong, malformed or partial, the line at fault is named and the status is 1.

    \b
    Example:
      sby-start verify formula.qdimacs proof.txt
    """
    from start_engine.pqe import InvalidCertificate, Solution, checker, read_qdimacs
    from start_engine.pqe.qdimacs import dimacs_lines
    from start_engine.text import decode, read_bytes

    try:
        with deadline(time_limit, f"{certificate}: was still being checked at the time limit; raise it"):
            formula = read_qdimacs(file)
            proved = checker.verify(formula, decode(read_bytes(certificate)).split("\n"), str(certificate))
    except InvalidCertificate as error:
        click.echo(f"invalid certificate: {error}", err=True)
        context.exit(1)
    solution = Solution(proved.clauses, solved=True, points=(None,) * len(proved.clauses))
    click.echo(f"c valid certificate for taking out {','.join(str(target + 1) for target in proved.targets)}")
    click.echo("\n".join(dimacs_lines(solution, formula.variables)))
