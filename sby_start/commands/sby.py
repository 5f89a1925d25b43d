"""`sby-start sby`"""

from __future__ import annotations

import os
import shutil

import click


@click.command(
    short_help="Run SBY with the `start` engine.",
    add_help_option=False,
    context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False},
)
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[SBY ARGUMENTS]...")
@click.option("--hook", is_flag=True, help="Print the Python that adds the engine to an unmodified sby.")
@click.pass_context
def sby(context: click.Context, arguments: tuple[str, ...], hook: bool) -> None:
    """Run upstream SBY, with all its flags, and with `start` among its engines.

    This is your own SBY if one is on the PATH, and otherwise the one that came with sby-start. In
    the [engines] section of a .sby file, `start` takes the options of `sby-start hunt`.

    \b
    Example:
      sby-start sby -f fifo.sby
    """
    from sby_start.sby import launcher

    if hook:
        click.echo(launcher.hook_program())
        return
    if {"-h", "--help"} & set(arguments):
        click.echo(f"{context.get_help()}\n\nSBY's own help follows.\n")
    if (unusable := shutil.which("sby")) and launcher.installed_sby() is None:
        click.echo(f"warning: cannot find the Python files behind {unusable}; using our own SBY", err=True)
    os.execv(launcher.PYTHON[0], [*launcher.PYTHON, launcher.__name__, *arguments])
