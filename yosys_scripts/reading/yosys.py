"""Run Yosys commands in a forked process, since Yosys reports an error by exiting."""

from __future__ import annotations

import marshal
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

_POLL_SECONDS = 0.005


class Outcome(NamedTuple):
    """What one run of Yosys came to."""

    succeeded: bool
    log: str


class Yosys:
    """The first process is started at once, so that it loads Yosys while the sources are being prepared."""

    def __init__(self, scratch: Path, meanwhile: Callable[[], object] = lambda: None) -> None:
        """`meanwhile` is work to do while commands run."""
        self.scratch = scratch
        self._meanwhile = meanwhile
        self._log = scratch / "yosys.log"
        self._process: tuple[int, int] | None = self._start()

    def _start(self) -> tuple[int, int]:
        """The process, and the pipe that takes its commands."""
        listening, telling = os.pipe()
        process = os.fork()
        if process == 0:
            os.close(telling)
            _be_yosys(listening, self._log)
        os.close(listening)
        return process, telling

    def run(self, commands: Sequence[str], directory: Path, deadline: float | None = None) -> Outcome:
        """Run the commands on an empty design, in `directory`. Past the `deadline`, raise `TimeoutError`."""
        process, telling = self._process = self._process or self._start()
        with open(telling, "wb", closefd=False) as pipe:
            marshal.dump((list(commands), str(directory)), pipe)
        self._meanwhile()
        while not (ended := os.waitpid(process, 0 if deadline is None else os.WNOHANG))[0]:
            if deadline is not None and time.time() > deadline:
                self.close()
                raise TimeoutError
            time.sleep(_POLL_SECONDS)
        status = ended[1]
        self._process = None
        os.close(telling)
        text = self._log.read_text(errors="replace")
        if os.WIFSIGNALED(status):
            text += f"\nERROR: Yosys crashed with {signal.Signals(os.WTERMSIG(status)).name}\n"
        return Outcome(status == 0, text)

    def close(self) -> None:
        if self._process:
            process, telling = self._process
            self._process = None
            os.kill(process, signal.SIGKILL)
            os.waitpid(process, 0)
            os.close(telling)


def _be_yosys(listening: int, log: Path) -> NoReturn:
    status = 1
    try:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, signal.SIG_DFL)
        descriptor = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND)
        os.dup2(descriptor, 1)
        os.dup2(descriptor, 2)
        from pyosys import libyosys

        with open(listening, "rb") as pipe:
            commands, directory = marshal.load(pipe)
        os.chdir(directory)
        design = libyosys.Design()
        for command in commands:
            libyosys.run_pass(command, design)
        libyosys.log_flush()
        status = 0
    except Exception as error:
        print(f"ERROR: {error}", file=sys.stderr, flush=True)
    finally:
        os._exit(status)
