"""The flags of a hunt, declared once for the command line and for the engine line of a `.sby` file."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar, get_args

import click
from click.core import ParameterSource

from sby_start.options import GENERATORS, HuntOptions
from sby_start.report.gates import GATES, Gate
from sby_start.report.records import KINDS
from yosys_scripts.design import Design, Reader, Reset

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)
"""Unchecked: whoever opens the file can say better what is wrong with it."""
_POSITIVE = click.IntRange(min=1)


def _assignments(_context: click.Context, flag: click.Parameter, given: tuple[str, ...]) -> dict[str, Any]:
    """`NAME=VALUE` pairs. Only a define may leave out its value."""
    values = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not name or not (value or flag.name == "defines"):
            raise click.BadParameter(f"{text!r} is not of the form {flag.metavar}")
        values[name] = value if equals else None
    return values


def _some_of(
    valid: tuple[str, ...],
) -> Callable[[click.Context, click.Parameter, str | None], tuple[str, ...]]:
    """A list with commas between."""

    def parse(_context: click.Context, _flag: click.Parameter, given: str | None) -> tuple[str, ...]:
        names = () if given is None else tuple(dict.fromkeys(name.strip() for name in given.split(",")))
        for name in names:
            if name not in valid:
                raise click.BadParameter(f"{name!r} is not one of {', '.join(valid)}")
        return names

    return parse


def _seconds(_context: click.Context, _flag: click.Parameter, given: float | None) -> float | None:
    if given is not None and not 0 < given < math.inf:
        raise click.BadParameter(f"{given:g} is not a positive number of seconds")
    return given


# fmt: off
reference = click.option(
    "--reference", type=PATH, multiple=True, metavar="FILE",
    help="A file of the corrected design, read with the same top and settings. Repeat it for each file.")
time_limit = click.option(
    "--time-limit", type=float, default=HuntOptions.time_limit, callback=_seconds, metavar="SECONDS",
    show_default=True, help="Bounds the whole command.")
optional_time_limit = click.option(
    "--time-limit", type=float, callback=_seconds, metavar="SECONDS",
    help="Give up after this long, with exit 2. By default there is no limit.")
fail_on = click.option(
    "--fail-on", type=click.Choice(GATES), default="unwanted", show_default=True,
    help="What fails the run: unwanted findings, high proved suspects too, or all proved suspects.")
_REVIEW_FLAGS = (
    click.option("--require-equivalent", is_flag=True,
                 help="Exit 1 if the design differs from the reference, and 2 if that is undecided."),
    click.option("--sarif", type=PATH, metavar="FILE",
                 help="Also write the result as SARIF 2.1.0, for a pull request or an editor."),
    click.option("--markdown", type=PATH, metavar="FILE",
                 help="Also write a short summary, for the page of a CI job."),
)

_FLAGS = (
    # What to read
    click.option("--top", metavar="MODULE",
                 help="The top module. Inferred when there is one candidate."),
    click.option("-P", "--parameter", "parameters", multiple=True, callback=_assignments,
                 metavar="NAME=VALUE", help="Set a parameter of the top module."),
    click.option("-D", "--define", "defines", multiple=True, callback=_assignments, metavar="NAME[=VALUE]",
                 help="Define a macro."),
    click.option("-I", "--include-dir", "include_dirs", type=PATH, multiple=True, metavar="DIR",
                 help="Look for included files here too."),
    click.option("--reader", type=click.Choice(get_args(Reader)), default=Design.reader, show_default=True,
                 help="The Verilog reader. `auto` turns to slang where Yosys's own fails."),
    # What "reachable" means
    click.option("--reset", multiple=True, metavar="SIGNAL",
                 help="An active-high reset input. Repeat it for several. Inferred when none is given."),
    click.option("--reset-n", multiple=True, metavar="SIGNAL",
                 help="An active-low reset input."),
    click.option("--no-reset", is_flag=True,
                 help="Infer no reset: states count from power-up."),
    click.option("--reset-cycles", type=_POSITIVE, default=Design.reset_cycles, show_default=True,
                 metavar="N", help="How long reset is asserted at the start."),
    click.option("--init", type=click.Choice(["zero", "any"]), default=HuntOptions.init, show_default=True,
                 help="The power-up value of a register with no initial value."),
    click.option("--tie", "ties", multiple=True, callback=_assignments, metavar="INPUT=VALUE",
                 help="Hold an input at a constant, such as prescale=16'd1."),
    click.option("--black-box", "black_boxes", multiple=True, metavar="NAME",
                 help="Replace a module or a memory by free inputs."),
    click.option("--multiclock", is_flag=True,
                 help="Let the clock tick freely even if there is only one, as SBY's `multiclock on` does."),
    # What is wanted
    reference,
    click.option("--against", metavar="REV",
                 help="Take the reference from git: the same files, as they were at this revision."),
    click.option("--reachable", multiple=True, metavar="GLOB",
                 help="Registers whose every combination of values should be reachable. "
                      "A memory's name covers its words. It may name an output."),
    click.option("--kinds", callback=_some_of(KINDS), metavar="LIST",
                 help=f"Look only for these of {','.join(KINDS)}. By default all are looked for, "
                      "but --fail-on counts only the suspects of state."),
    click.option("--coverage", type=PATH, multiple=True, metavar="FILE",
                 help="A coverage file from Verilator. Each point that it never hit is proved unreachable, "
                      "or gets a test. Repeat it for each file."),
    click.option("--waivers", type=PATH, metavar="FILE",
                 help="Findings that are accepted, as written by `sby-start waive`."),
    fail_on,
    *_REVIEW_FLAGS,
    # How to search
    click.option("--first", is_flag=True,
                 help="Stop at the first unwanted finding."),
    click.option("--time-limit", type=float, default=HuntOptions.time_limit, callback=_seconds,
                 metavar="SECONDS", show_default=True,
                 help="Bounds the whole command. Without it and with no hint, a hunt ends once it has "
                      "settled all that could rank high or medium."),
    click.option("--depth", type=_POSITIVE, metavar="K",
                 help="The cycles that PQE unrolls. Without it, the rounds use from 1 to 10."),
    click.option("--generators", default=",".join(GENERATORS), callback=_some_of(GENERATORS), metavar="LIST",
                 show_default=True, help="Where candidates come from."),
    click.option("--strategy", type=click.Choice(["reuse", "paper"]), default=HuntOptions.strategy,
                 show_default=True, help="The PQE algorithm."),
    click.option("--seed", type=click.IntRange(0, 2**63 - 1), default=HuntOptions.seed, metavar="N",
                 show_default=True, help="Seeds simulation and the choice of targets."),
    click.option("-j", "--jobs", type=_POSITIVE, metavar="N",
                 help="Worker processes. One for each core when not given."),
    click.option("--scheduler", metavar="ADDRESS",
                 help="Run the work on this Dask scheduler. Needs the `cluster` extra."),
    click.option("--resume", is_flag=True,
                 help="Go on from the results in the output folder, if the sources are unchanged."),
    click.option("-o", "--output", type=PATH, default=HuntOptions.output, metavar="DIR", show_default=True,
                 help="The folder for the report and the testbenches."),
)
# fmt: on


def hunt_flags(command: Command) -> Command:
    return _with(_FLAGS, command)


def review_flags(command: Command) -> Command:
    return _with(_REVIEW_FLAGS, command)


def _with(flags: Sequence[Callable[[Command], Command]], command: Command) -> Command:
    for flag in reversed(flags):
        command = flag(command)
    return command


def hunt_options(flags: Mapping[str, Any], gate: Gate) -> HuntOptions:
    """Each parsed flag goes to the field of the same name, in `Design` or in `HuntOptions`."""
    design = Design(**_named_in(Design, flags), resets=_resets(flags))
    wants_all = is_given("time_limit") or gate == "suspect"  # That gate counts what ranks low too.
    return HuntOptions(
        **_named_in(HuntOptions, flags),
        design=design,
        end_when_settled=not wants_all,
        end_when_equivalent=gate == "unwanted",  # The other gates count suspects, which both may have.
    )


def is_given(flag: str) -> bool:
    return click.get_current_context().get_parameter_source(flag) is ParameterSource.COMMANDLINE


def _named_in(record: type[Design | HuntOptions], flags: Mapping[str, Any]) -> dict[str, Any]:
    return {field.name: flags[field.name] for field in fields(record) if field.name in flags}


def _resets(flags: Mapping[str, Any]) -> tuple[Reset, ...] | None:
    if both := set(flags["reset"]) & set(flags["reset_n"]):
        raise click.UsageError(f"{min(both)} is given to both --reset and --reset-n; keep one")
    named = [*map(Reset, flags["reset"]), *(Reset(name, active_low=True) for name in flags["reset_n"])]
    if flags["no_reset"] and named:
        raise click.UsageError("--no-reset contradicts --reset and --reset-n; keep one")
    return () if flags["no_reset"] else tuple(dict.fromkeys(named)) or None
