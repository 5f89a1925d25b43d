"""The child process of `launch`: a pickled request on standard input, the answer on standard output."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from contextlib import closing
from importlib import import_module
from pathlib import Path

from yosys_scripts.design import DesignError
from yosys_scripts.launch import Elaborated, Request
from yosys_scripts.reading.yosys import Yosys

_PARENT_CHECK_SECONDS = 0.05


def run(request: Request) -> Elaborated:
    """The whole front end, in this process but for Yosys itself."""
    modules = ["yosys_scripts.modeller", *["yosys_scripts.opinion.check"] * request.second_opinion]
    with closing(Yosys(request.scratch, meanwhile=lambda: list(map(import_module, modules)))) as yosys:
        from yosys_scripts.reading.readers import read_design

        readers, reading = read_design(request.design, yosys)
        from yosys_scripts.model.aig import encode
        from yosys_scripts.modeller import Modeller

        if request.second_opinion:
            from yosys_scripts.opinion.check import checked_model

            model = checked_model(request.design, readers, reading, request.deadline)
        else:
            model = Modeller(request.design, reading).build()
    try:
        request.aiger.write_bytes(encode(model.circuit))
    except OSError as error:
        raise DesignError(
            f"{request.aiger}: cannot be written: {error.strerror}; choose another folder"
        ) from None
    return Elaborated(request.aiger, model.symbols, tuple(dict.fromkeys(model.warnings)))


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
    request: Request = pickle.load(sys.stdin.buffer)
    _end_with_parent(int(sys.argv[1]), request.scratch)
    gc.disable()  # millions of small tuples are made, and none is garbage
    sys.setrecursionlimit(10_000_000)  # logic is walked recursively; Python calls take no C stack
    sys.set_int_max_str_digits(0)
    answer: Elaborated | DesignError
    try:
        answer = run(request)
    except DesignError as error:
        answer = DesignError(str(error))
    # Under PYTHONUNBUFFERED, `sys.stdout` would write only a part if the timer went off.
    with os.fdopen(sys.stdout.fileno(), "wb") as output:
        pickle.dump(answer, output)
    os._exit(0)  # freeing the netlist would only take time
