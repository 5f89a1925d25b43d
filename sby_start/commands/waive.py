"""`sby-start waive`"""

from __future__ import annotations

import shlex
from pathlib import Path

import click

from sby_start.commands.flags import PATH
from sby_start.report import phrases
from sby_start.report.reading import find, fold
from sby_start.report.records import Finding, Report
from sby_start.report.store import load_options, load_report
from sby_start.waivers import Waiver, add_waivers

_DEFAULT_FILE = Path("waivers.toml")


@click.command(short_help="Accept findings as meant to be.")
@click.argument("folder", type=PATH, metavar="DIR")
@click.argument("keys", nargs=-1, metavar="ID...")
@click.option("--reason", required=True, help="Why the states are unreachable on purpose.")
@click.option("--all", "everything", is_flag=True, help="Waive every proved suspect, to start a CI gate.")
@click.option(
    "--waivers",
    type=PATH,
    metavar="FILE",
    help=f"The file to add to. By default the one that the hunt read, or else {_DEFAULT_FILE}.",
)
def waive(folder: Path, keys: tuple[str, ...], reason: str, everything: bool, waivers: Path | None) -> None:
    """Record that findings are wanted, with the consequences that are folded under them.

    DIR is the output folder of a hunt. ID is a finding's id, the start of one, or its rank. Commit
    the waiver file, and give it to later hunts with --waivers.

    \b
    Examples:
      sby-start waive start_out 3 --reason "Codes 10 to 15 are not BCD"
      sby-start waive start_out --all --reason "Reviewed for release 1.2"
    """
    if everything == bool(keys):
        raise click.UsageError("give either the ids of findings or --all")
    if not reason.strip():
        raise click.BadParameter("it is empty", param_hint="--reason")
    report = load_report(folder)
    path = waivers or load_options(folder).waivers or _DEFAULT_FILE
    chosen = _proved_suspects(report) if everything else _with_consequences(report, keys)
    added = add_waivers(path, (Waiver(each.id, each.never, each.cubes, reason, each.kind) for each in chosen))
    for waiver in added:
        click.echo(f"waived {waiver.id}: never {phrases.printable(waiver.never, 100)}")
    if added:
        flag = shlex.join(["--waivers", str(path)])
        click.echo(f"Added {phrases.count(len(added), 'waiver')}. Hunt with {flag} to apply the file.")
    else:
        click.echo(f"Nothing to add to {path}.")


def _proved_suspects(report: Report) -> list[Finding]:
    return [
        finding for finding in report.findings if (finding.verdict, finding.status) == ("suspect", "proved")
    ]


def _with_consequences(report: Report, keys: tuple[str, ...]) -> list[Finding]:
    folded = {group.finding.id: group.consequences for group in fold(report)}
    named = [find(report, key) for key in keys]
    return [each for finding in named for each in (finding, *folded.get(finding.id, ()))]
