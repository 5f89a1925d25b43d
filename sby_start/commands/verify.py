"""`sby-start verify`"""

from __future__ import annotations

from pathlib import Path

import click

from sby_start.commands.deadline import deadline
from sby_start.commands.flags import PATH, optional_time_limit


@click.command(short_help="Check the certificate of a hunt, or one that `pqe` wrote.")
@click.argument("subject", type=PATH, metavar="DIR | FILE.qdimacs")
@click.argument("certificate", type=PATH, required=False)
@optional_time_limit
@click.pass_context
def verify(context: click.Context, subject: Path, certificate: Path | None, time_limit: float | None) -> None:
    """Check a certificate, with code that the search does not use. The exit status is 0 if it is valid.

    Given the output folder of a hunt, this checks all that report.json marks as certified against the
    saved model. Given a formula and a certificate, it prints the clauses that were taken out, and the
    solution. A certificate that is wrong, malformed, partial or missing gives the place and the status 1.

    \b
    Examples:
      sby-start verify start_out
      sby-start verify formula.qdimacs proof.txt
    """
    if certificate is None and subject.is_file():
        raise click.UsageError(f"{subject} is a file, so name its CERTIFICATE too; or give a hunt's folder")
    late = f"{certificate or subject}: was still being checked at the time limit; raise it"
    with deadline(time_limit, late):
        is_valid = _of_hunt(subject) if certificate is None else _of_formula(subject, certificate)
    context.exit(0 if is_valid else 1)


def _of_hunt(folder: Path) -> bool:
    from sby_start.checker.queries import Rejected
    from sby_start.checker.verify import verify
    from sby_start.report.phrases import count, printable

    try:
        verified = verify(folder)
    except Rejected as rejection:
        click.echo(printable(f"not verified: {rejection}"), err=True)
        return False
    points = f" and {count(verified.points, 'coverage point')}" if verified.points else ""
    click.echo(
        f"verified: {count(verified.findings, 'finding')}{points}, by {count(verified.clauses, 'clause')}"
    )
    if verified.uncertified:
        click.echo(f"not certified, and so not checked: {count(verified.uncertified, 'proved finding')}")
    if left := verified.uncertified_points:
        click.echo(f"not certified, and so not checked: {count(left, 'unreachable coverage point')}")
    return True


def _of_formula(file: Path, certificate: Path) -> bool:
    from start_engine.pqe import InvalidCertificate, Solution, checker, read_qdimacs
    from start_engine.pqe.qdimacs import dimacs_lines
    from start_engine.text import decode, read_bytes

    try:
        formula = read_qdimacs(file)
        proved = checker.verify(formula, decode(read_bytes(certificate)).split("\n"), str(certificate))
    except InvalidCertificate as error:
        click.echo(f"invalid certificate: {error}", err=True)
        return False
    solution = Solution(proved.clauses, solved=True, points=(None,) * len(proved.clauses))
    click.echo(f"c valid certificate for taking out {','.join(str(target + 1) for target in proved.targets)}")
    click.echo("\n".join(dimacs_lines(solution, formula.variables)))
    return True
