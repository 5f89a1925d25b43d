"""The `sby-start` command: finds its subcommands, and turns every failure into a message and exit 2."""

from __future__ import annotations

import gc
import io
import os
import sys
from importlib import import_module
from typing import Any

import click

from sby_start.commands.deadline import OutOfTime
from start_engine.errors import InputError, ToolError
from yosys_scripts.design import DesignError

COMMANDS = ("hunt", "explain", "waive", "check", "export", "sby", "pqe", "verify")
"""Each is the function of that name in the module of that name under `sby_start.commands`."""
_HIDDEN = ("engine",)


class Failure(click.ClickException):
    """Exit 1 means an unwanted finding, so nothing else may use it."""

    exit_code = 2


class _Commands(click.Group):
    """Imports a command only when it is asked for, since start-up is much of a short hunt."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (*COMMANDS, *_HIDDEN):
            return None
        command: click.Command = getattr(import_module(f"sby_start.commands.{cmd_name}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except (Exception, KeyboardInterrupt, OutOfTime) as error:
            if os.environ.get("SBY_START_DEBUG"):
                raise
            if isinstance(error, BrokenPipeError):  # The reader has left, as `head` does.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(Failure.exit_code)
            raise Failure(_describe(error)) from None


def _describe(error: BaseException) -> str:
    match error:
        case DesignError() | InputError() | ToolError() | OutOfTime():
            return str(error)
        case OSError(filename=name, strerror=cause) if name and cause:
            return f"{name}: {cause}"
        case OSError():
            return error.strerror or str(error)
        case KeyboardInterrupt() | click.Abort():
            return "interrupted"
        case MemoryError():
            return "out of memory; use fewer workers (-j), or --black-box the largest memories"
        case _:
            return (
                f"internal error ({type(error).__name__}: {error}). This is a bug in sby-start; "
                "set SBY_START_DEBUG=1 for a traceback to report"
            )


def _show_versions(ctx: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        from sby_start.versions import version_lines

        click.echo("\n".join(version_lines()))
        ctx.exit()


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_versions,
    help="Show the versions of sby-start, Yosys, ABC and SBY.",
)
def cli() -> None:
    """Find the hardware bugs that assertions miss: states that should be reachable and are not.

    \b
    Examples:
      sby-start hunt fifo.v                    list what the design can never do
      sby-start explain start_out 1            show the first finding in full
      sby-start check start_out --reference fixed.v
      sby-start sby -f fifo.sby                run SBY with the `start` engine
    """


def main() -> None:
    # numpy would start a thread for each core at import, for linear algebra that we never use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and each full collection would walk them all.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A design's comments may not fit the terminal's encoding.
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="sby-start")
    finally:
        gc.freeze()  # Spares the collection at exit.
