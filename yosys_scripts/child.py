"""The child process of `launch`: a pickled request on standard input, the answer on standard output."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from importlib import import_module
from pathlib import Path

from yosys_scripts.design import Design, DesignError
from yosys_scripts.launch import Elaborated
from yosys_scripts.reading.readers import read_design

_PARENT_CHECK_SECONDS = 0.05


def run(design: Design, aiger: Path, scratch: Path) -> Elaborated:
    """The whole front end, in this process but for Yosys itself."""
    reading = read_design(design, scratch, meanwhile=lambda: import_module("yosys_scripts.model.build"))
    from yosys_scripts.model.build import build_model

    content, symbols, warnings = build_model(design, reading)
    try:
        aiger.write_bytes(content)
    except OSError as error:
        raise DesignError(f"{aiger}: cannot be written: {error.strerror}; choose another folder") from None
    return Elaborated(aiger, symbols, tuple(dict.fromkeys((*reading.warnings, *warnings))))


def _end_with_parent(parent: int, scratch: Path) -> None:
    """Leave by an exception, so that a running Yosys is killed on the way out."""

    def leave(*_: object) -> None:
        import shutil

        signal.setitimer(signal.ITIMER_REAL, 0)
        shutil.rmtree(scratch, ignore_errors=True)
        raise SystemExit("interrupted")

    signal.signal(signal.SIGTERM, leave)
    signal.signal(signal.SIGINT, leave)
    signal.signal(signal.SIGALRM, lambda *_: leave() if os.getppid() != parent else None)
    signal.setitimer(signal.ITIMER_REAL, _PARENT_CHECK_SECONDS, _PARENT_CHECK_SECONDS)


def main() -> None:
    design, aiger, scratch = pickle.load(sys.stdin.buffer)
    _end_with_parent(int(sys.argv[1]), scratch)
    gc.disable()  # millions of small tuples are made, and none is garbage
    sys.setrecursionlimit(10_000_000)  # logic is walked recursively; Python calls take no C stack
    sys.set_int_max_str_digits(0)
    answer: Elaborated | DesignError
    try:
        answer = run(design, aiger, scratch)
    except DesignError as error:
        answer = DesignError(str(error))
    # Under PYTHONUNBUFFERED, `sys.stdout` would write only a part if the timer went off.
    with os.fdopen(sys.stdout.fileno(), "wb") as output:
        pickle.dump(answer, output)
    os._exit(0)  # freeing the netlist would only take time
