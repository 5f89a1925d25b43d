"""Running the ABC that pyosys carries."""

from __future__ import annotations

import contextlib
import importlib.util
import math
import os
import resource
import select
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

from start_engine.errors import ToolError


@cache
def abc_path() -> Path:
    """Found without importing pyosys, which would load all of Yosys."""
    package = importlib.util.find_spec("pyosys")
    for folder in (package and package.submodule_search_locations) or ():
        if (path := Path(folder, "yosys-abc")).exists():
            return path
    raise ToolError("ABC was not found; install it with 'pip install pyosys'")


def run_abc(script: str, folder: Path, seconds: float) -> str:
    """The whole lines that ABC prints before it ends or its time does. Files are named relative to `folder`.

    ABC's own limits are whole seconds of CPU time, and some commands have none, so it is killed instead. It
    writes to a terminal, since in a pipe its last results would be lost in its buffer.
    """
    deadline = time.monotonic() + seconds
    ours, theirs = os.openpty()
    try:
        try:
            command = [str(abc_path()), "-s", "-c", script]
            process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=theirs, stderr=theirs
            )
        finally:
            os.close(theirs)
        try:
            if sys.platform == "linux":  # So that it ends even if this process is killed first.
                with contextlib.suppress(OSError):
                    resource.prlimit(process.pid, resource.RLIMIT_CPU, (math.ceil(seconds) + 1,) * 2)
            output = _read_until(ours, deadline)
        finally:
            process.kill()
            process.wait()
    finally:
        os.close(ours)
    return output.decode(errors="replace").replace("\r", "\n").rpartition("\n")[0]


def _read_until(terminal: int, deadline: float) -> bytes:
    chunks = []
    with contextlib.suppress(OSError):  # This is how Linux says that the other end has closed.
        while (left := deadline - time.monotonic()) > 0 and select.select([terminal], [], [], left)[0]:
            chunks.append(os.read(terminal, 1 << 16))
            if not chunks[-1]:
                break
    return b"".join(chunks)
