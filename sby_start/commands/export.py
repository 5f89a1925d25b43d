"""`sby-start export`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from sby_start.commands.deadline import deadline
from sby_start.commands.flags import PATH, optional_time_limit
from sby_start.report import phrases
from sby_start.report.reading import find, fold
from sby_start.report.records import Finding, Report
from sby_start.report.store import load_options, load_report
from start_engine.errors import InputError

if TYPE_CHECKING:
    from sby_start.export.selection import Kind

_DEFAULT_STEMS = {"asserts": Path("helpers"), "covers": Path("covers")}


@click.command(short_help="Write findings as induction helpers or covers.")
@click.argument("folder", type=PATH, metavar="DIR")
@click.argument("keys", nargs=-1, metavar="[ID]...")
@click.option(
    "--as",
    "kind",
    type=click.Choice(list(_DEFAULT_STEMS)),
    default="asserts",
    show_default=True,
    help="Assert that the states are never entered, or cover them.",
)
@click.option(
    "--depth",
    type=click.IntRange(min=1),
    default=3,
    show_default=True,
    metavar="K",
    help="Keep the asserts that are inductive at this depth. The task's depth must be greater.",
)
@click.option("--assume-reset", is_flag=True, help="Assume the opening reset, in place of asserting it.")
@click.option("-o", "--output", type=PATH, metavar="NAME", help="Write NAME.sv and NAME.ys.")
@optional_time_limit
def export(
    folder: Path,
    keys: tuple[str, ...],
    kind: Kind,
    depth: int,
    assume_reset: bool,
    output: Path | None,
    time_limit: float | None,
) -> None:
    """Write findings as a Verilog module, with a Yosys script that wires it into the design.

    Asserts (helpers.sv) help SBY's k-induction. They are the invariants that are proved for any
    power-up and are inductive together. Covers (covers.sv) are the findings that are not wanted, and
    show whether a fix reaches their states. With no ID, every finding that fits is written.

    \b
    Examples:
      sby-start export start_out
      sby-start export start_out 1 --as covers -o formal/lost
    """
    from sby_start.export.properties import write_properties
    from sby_start.export.selection import select

    report = load_report(folder)
    if report.model.init == "aiger":
        raise InputError(f"{folder}: is a hunt of an AIGER file, and only Verilog can take properties")
    asked = _named(report, keys) or report.findings
    with deadline(time_limit, "nothing was exported within the time limit; raise it, or lower --depth"):
        chosen = select(asked, load_options(folder).design, kind, depth)
    left_out = [f"{phrases.count(number, 'finding')}: {why}" for why, number in chosen.left_out.items()]
    if not chosen.findings or (keys and left_out):
        raise InputError(f"cannot export {kind}: {'; '.join(left_out) or 'the report has no findings'}")
    stem = output or _DEFAULT_STEMS[kind]
    stem = stem.with_suffix("") if stem.suffix in (".v", ".sv", ".ys") else stem
    module, script, notes = write_properties(chosen, report.model, kind, stem, assume_reset=assume_reset)
    click.echo(f"Wrote {phrases.count(len(chosen.findings), kind.removesuffix('s'))} to {module}.")
    for note in notes:
        click.echo(note)
    for line in left_out:
        click.echo(f"Left out {line}.")
    click.echo(f"In the .sby file, list {module} and {script} under [files],")
    click.echo(f"and put `script {script.name}` before `prep` under [script].")


def _named(report: Report, keys: tuple[str, ...]) -> list[Finding]:
    """A finding that is no set of values, such as a dead arm, stands for those that follow from it."""
    following = {group.finding.id: group.consequences for group in fold(report)}
    named: dict[str, Finding] = {}
    for finding in (find(report, key) for key in keys):
        stand_ins = [] if finding.cubes else [each for each in following.get(finding.id, ()) if each.cubes]
        named |= {each.id: each for each in stand_ins or [finding]}
    return list(named.values())
