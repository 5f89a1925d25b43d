"""Running the ABC that pyosys carries."""

from __future__ import annotations

import contextlib
import importlib.util
import math
import os
import resource
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from start_engine.errors import ToolError

_LAST_WORD = "script-finished"
"""ABC exits 0 even when a command fails, so only this line shows that it got through a script."""
_STARTING_SECONDS = 3.0
"""ABC greets within 40 ms. One that is silent for this long is not just waiting for a core."""


class AbcFailed(ToolError):
    """ABC ended before its script or its time did. What it had printed until then still holds."""

    def __init__(self, how: str, output: str = "") -> None:
        super().__init__(how)
        self.output = output


@cache
def abc_path() -> Path:
    """Found without importing pyosys, which would load all of Yosys."""
    package = importlib.util.find_spec("pyosys")
    for folder in (package and package.submodule_search_locations) or ():
        if (path := Path(folder, "yosys-abc")).exists():
            return path
    raise ToolError("ABC was not found; install it with 'pip install pyosys'")


def run_abc(
    script: str, folder: Path, seconds: float, is_enough: Callable[[bytes], bool] = lambda _printed: False
) -> str:
    """The whole lines that ABC prints before it ends, its time does, or they are enough.

    Files are named relative to `folder`. ABC's own limits are whole seconds of CPU time, and some commands
    have none, so it is killed instead. It writes to a terminal, since in a pipe its last results would be
    lost in its buffer.
    """
    began = time.monotonic()
    ours, theirs = os.openpty()
    try:
        process = _start(f"{script}; echo {_LAST_WORD}", folder, theirs)
        try:
            if sys.platform == "linux":  # So that it ends even if this process is killed first.
                with contextlib.suppress(OSError):
                    resource.prlimit(process.pid, resource.RLIMIT_CPU, (math.ceil(seconds) + 1,) * 2)
            if not select.select([ours], [], [], max(seconds, _STARTING_SECONDS))[0]:
                raise AbcFailed("ABC hung")
            printed, ended = _read_while(ours, partial(_seconds_left, process.pid, began, seconds), is_enough)
            if ended:  # It closes the terminal a moment before it exits, and its own status is wanted.
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(0 if _has_finished(printed) else _STARTING_SECONDS)
        finally:
            process.kill()
            process.wait()
    finally:
        os.close(ours)
    output = printed.decode(errors="replace").replace("\r", "\n").rpartition("\n")[0]
    if ended and not _has_finished(printed):
        raise AbcFailed(_cause_of_death(process.returncode, output), output)
    return output


def _start(script: str, folder: Path, terminal: int) -> subprocess.Popen[bytes]:
    """Hands the terminal over to ABC."""
    command = [str(abc_path()), "-s", "-c", script]
    try:
        return subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=terminal, stderr=terminal
        )
    except OSError as error:
        raise AbcFailed(f"ABC could not be started ({command[0]}: {error.strerror})") from None
    finally:
        os.close(terminal)


def _seconds_left(pid: int, began: float, seconds: float) -> float:
    """Its own processor time counts where that can be read, so that a busy machine gets the same answers."""
    used = passed = time.monotonic() - began
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            used = time.clock_gettime(~pid << 3 | 2)  # The clock that clock_getcpuclockid(3) would give.
    return min(seconds - used, 2 * seconds + _STARTING_SECONDS - passed)


def _read_while(
    terminal: int, seconds_left: Callable[[], float], is_enough: Callable[[bytes], bool]
) -> tuple[bytes, bool]:
    """What was printed, and whether the other end closed while more was wanted."""
    printed = b""
    while not is_enough(printed) and (left := seconds_left()) > 0:
        if not select.select([terminal], [], [], max(left, 0.005))[0]:
            continue
        try:
            chunk = os.read(terminal, 1 << 16)
        except OSError:  # This is how Linux says that the other end has closed.
            chunk = b""
        if not chunk:
            return printed, True
        printed += chunk
    return printed, False


def _has_finished(printed: bytes) -> bool:
    return _LAST_WORD.encode() in map(bytes.strip, printed.splitlines())


def _cause_of_death(status: int, output: str) -> str:
    if status == -signal.SIGKILL:
        return "ABC was killed, perhaps for lack of memory"
    if status < 0:
        return f"ABC crashed ({signal.strsignal(-status)})"
    last_line = output.strip().rpartition("\n")[2]
    return f"ABC stopped early with status {status}, after printing {last_line[:100]!r}"
