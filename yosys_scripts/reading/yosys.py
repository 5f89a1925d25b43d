"""Run Yosys commands in a forked process, since Yosys reports an error by exiting."""

from __future__ import annotations

import os
import select
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

_PATIENCE_SECONDS = 2


class Outcome(NamedTuple):
    """What one run of Yosys came to."""

    succeeded: bool
    log: str


def run_yosys(
    commands: Sequence[str],
    scratch: Path,
    directory: Path,
    meanwhile: Callable[[], object] = lambda: None,
    if_slow: Callable[[], None] | None = None,
) -> Outcome:
    """Run the commands on an empty design, with `directory` as the working directory.

    `meanwhile` is called while they run. So is `if_slow` if they take long, and it may raise to end them.
    """
    ended, running = os.pipe()
    process = os.fork()
    if process == 0:
        _be_yosys(commands, scratch / f"yosys{os.getpid()}.log", directory)
    try:
        os.close(running)
        meanwhile()
        if if_slow and not select.select([ended], [], [], _PATIENCE_SECONDS)[0]:
            if_slow()
        _, status = os.waitpid(process, 0)
    except BaseException:
        os.kill(process, signal.SIGKILL)
        os.waitpid(process, 0)
        raise
    finally:
        os.close(ended)
    text = (scratch / f"yosys{process}.log").read_text(errors="replace")
    if os.WIFSIGNALED(status):
        text += f"\nERROR: Yosys crashed with {signal.Signals(os.WTERMSIG(status)).name}\n"
    return Outcome(status == 0, text)


def _be_yosys(commands: Sequence[str], log: Path, directory: Path) -> NoReturn:
    status = 1
    try:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, signal.SIG_DFL)
        descriptor = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND)
        os.dup2(descriptor, 1)
        os.dup2(descriptor, 2)
        os.chdir(directory)
        from pyosys import libyosys

        design = libyosys.Design()
        for command in commands:
            libyosys.run_pass(command, design)
        libyosys.log_flush()
        status = 0
    except Exception as error:
        print(f"ERROR: {error}", file=sys.stderr, flush=True)
    finally:
        os._exit(status)
