"""Searches that run side by side, each in a forked process, until one has solved the problem.

A process can also be stopped in the middle of a SAT query. Glucose looks at its budget only when it restarts,
which it may put off for many seconds, so even a race of one keeps a time limit better than a plain call.
"""

from __future__ import annotations

import io
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, wait
from typing import NamedTuple, TextIO

from start_engine.errors import ToolError
from start_engine.pqe.progress import Progress, Trace
from start_engine.pqe.solution import Solution

Search = Callable[[TextIO | None, Trace | None], Solution]

_GRACE = 0.2
"""Seconds past the limit in which a search may still end by itself, with the clause it was shrinking."""
_SECONDS_BETWEEN_LOOKS = 0.05


class _Finish(NamedTuple):
    solution: Solution
    certificate: str


def race(
    searches: Sequence[Search], progress: Progress, certificate: TextIO | None, trace: Trace | None
) -> Solution:
    """The first whole solution, or else the partial one of the first search.

    Only that search's certificate and trace are passed on. Each reports to its own copy of `progress`.
    """
    context = multiprocessing.get_context("fork")
    with ExitStack() as cleanup:
        lanes = []
        for search in searches:
            ours, theirs = context.Pipe(duplex=False)
            cleanup.enter_context(ours)
            racer = _Racer(theirs, progress, is_certified=certificate is not None)
            process = context.Process(target=racer.run, args=(search, trace is not None))
            with theirs:
                process.start()
            cleanup.callback(process.join)
            cleanup.callback(process.kill)
            lanes.append(ours)
        finish = _judge(lanes, trace)
    if certificate is not None:
        certificate.write(finish.certificate)
    return finish.solution


def _judge(lanes: list[Connection], trace: Trace | None) -> _Finish:
    steps: dict[Connection, list[str]] = {lane: [] for lane in lanes}
    finishes: dict[Connection, _Finish] = {}
    winner = None
    while winner is None:
        running = [lane for lane in lanes if lane not in finishes]
        ready = wait(running)
        lane = next(lane for lane in running if lane in ready)
        message = _receive(lane)
        if isinstance(message, _Finish):
            finishes[lane] = message
            if message.solution.solved:
                winner = lane
            elif len(finishes) == len(lanes):
                winner = lanes[0]
        elif trace and len(lanes) == 1:
            trace(message)
        else:
            steps[lane].append(message)
    if trace:
        for step in steps[winner]:
            trace(step)
    return finishes[winner]


def _receive(lane: Connection) -> str | _Finish:
    try:
        message: str | _Finish | Exception = lane.recv()
    except (EOFError, OSError):
        raise ToolError("a process of the solver has died, perhaps for lack of memory") from None
    if isinstance(message, Exception):
        raise message
    return message


class _Racer:
    """The child's side. It sends the lines of its trace, and then its finish or its error."""

    def __init__(self, lane: Connection, progress: Progress, *, is_certified: bool) -> None:
        self._lane = lane
        self._progress = progress
        self._is_certified = is_certified
        self._certificate = io.StringIO()
        self._sending = threading.Lock()
        self._parent = os.getpid()

    def run(self, search: Search, is_traced: bool) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent sees Ctrl-C too, and ends the race.
        threading.Thread(target=self._watch, daemon=True).start()
        try:
            self._finish(
                search(self._certificate if self._is_certified else None, self._send if is_traced else None)
            )
        except Exception as error:
            self._send(error)

    def _watch(self) -> None:
        """Answer for a search that overstays the limit, and never outlive the parent."""
        while os.getppid() == self._parent and self._progress.seconds_left > -_GRACE:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        if os.getppid() == self._parent:
            self._finish(self._progress.solution(solved=False))
        os._exit(0)

    def _finish(self, solution: Solution) -> None:
        self._send(_Finish(solution, self._certificate.getvalue()))

    def _send(self, message: str | _Finish | Exception) -> None:
        with self._sending, suppress(BrokenPipeError):
            self._lane.send(message)
