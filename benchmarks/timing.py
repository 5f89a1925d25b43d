"""Running a whole `sby-start hunt`, and measuring it from outside."""

from __future__ import annotations

import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import psutil

from sby_start import Report, load_report

_SAMPLE_SECONDS = 0.2


class Measured(NamedTuple):
    report: Report
    seconds: float
    megabytes: float
    """The most that the command and all of its children held at once, with shared pages counted once."""


def measure_hunt(*arguments: object, output: Path | None = None) -> Measured:
    with tempfile.TemporaryDirectory() as scratch:
        folder = str(output or scratch)
        command = [sys.executable, "-m", "sby_start", "hunt", *map(str, arguments), "-o", folder]
        began, peak = time.perf_counter(), 0
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while not _ends_soon(process):
                peak = max(peak, _memory(process.pid))
        seconds = time.perf_counter() - began
        if process.returncode not in (0, 1):
            raise subprocess.CalledProcessError(process.returncode, command)
        return Measured(load_report(Path(folder)), seconds, peak / 2**20)


def _ends_soon(process: subprocess.Popen[bytes]) -> bool:
    """Polls finely, since `wait` with a timeout would add up to 50 ms to the time measured."""
    until = time.perf_counter() + _SAMPLE_SECONDS
    while process.poll() is None and time.perf_counter() < until:
        time.sleep(0.003)
    return process.returncode is not None


def _memory(pid: int) -> int:
    total = 0
    with contextlib.suppress(psutil.Error):
        for process in (psutil.Process(pid), *psutil.Process(pid).children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                total += process.memory_full_info().pss
    return total


def print_table(title: str, heading: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Markdown, a row at a time."""
    columns = list(heading)
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for row in rows:
        cells = (
            f"{x:.2f}" if isinstance(x, float) else f"{x:,}" if isinstance(x, int) else str(x) for x in row
        )
        print(f"| {' | '.join(cells)} |", flush=True)
