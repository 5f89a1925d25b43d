"""Workers that are forked from this process.

The standard process pools fail every job when one worker dies, and cannot stop a job that hangs.
"""

from __future__ import annotations

import asyncio
import contextlib
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from start_engine.errors import JobLost
from start_engine.system import System
from start_engine.workers.base import Workers


class _Shared(NamedTuple):
    """Stands for a system, and carries it the first time that a worker needs it."""

    key: int
    system: System | None


class LocalWorkers(Workers):
    def __init__(self, count: int | None = None) -> None:
        super().__init__(count or _cores())
        self._systems: dict[int, System] = {}
        self._idle: list[_Worker] = []
        self._scratch = tempfile.mkdtemp(prefix="start-")

    async def _execute(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        self._systems |= {id(system): system for system in arguments if isinstance(system, System)}
        worker = self._idle.pop() if self._idle else _Worker(self._systems, self._scratch)
        try:
            succeeded, result = await worker.call(job, arguments)
        except (EOFError, OSError):
            raise JobLost(f"its worker {worker.stop()}") from None
        except BaseException:
            worker.stop()
            raise
        self._idle.append(worker)
        if succeeded:
            return result
        raise JobLost("its worker ran out of memory") if isinstance(result, MemoryError) else result

    async def close(self) -> None:
        while self._idle:
            self._idle.pop().stop()
        shutil.rmtree(self._scratch, ignore_errors=True)


class _Worker:
    """A child in a process group of its own, so that Ctrl-C spares it and stopping it stops its ABC too."""

    def __init__(self, systems: dict[int, System], scratch: str) -> None:
        self._known = set(systems)
        self._connection, theirs = multiprocessing.Pipe()
        parent = os.getpid()
        self._pid = os.fork()
        if self._pid == 0:
            try:
                _detach(parent, scratch, theirs)
                _serve(theirs, systems)
            finally:
                os._exit(0)
        theirs.close()
        with contextlib.suppress(OSError):
            os.setpgid(self._pid, self._pid)

    async def call(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[bool, Any]:
        self._connection.send((job, [self._share(argument) for argument in arguments]))
        loop, answered = asyncio.get_running_loop(), asyncio.Event()
        loop.add_reader(self._connection, answered.set)
        try:
            await answered.wait()
        finally:
            loop.remove_reader(self._connection)
        answer: tuple[bool, Any] = self._connection.recv()
        return answer

    def _share(self, argument: Any) -> Any:
        if not isinstance(argument, System):
            return argument
        shared = _Shared(id(argument), None if id(argument) in self._known else argument)
        self._known.add(shared.key)
        return shared

    def stop(self) -> str:
        """Kill the worker and its children, and say how it ended."""
        with contextlib.suppress(OSError):
            os.killpg(self._pid, signal.SIGKILL)
        self._connection.close()
        code = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        return "was killed, perhaps for lack of memory" if code == -signal.SIGKILL else "crashed"


def _detach(parent: int, scratch: str, connection: Connection) -> None:
    """Let go of the parent's signal handlers, files and locks, and die when it does."""
    os.setpgid(0, 0)
    signal.set_wakeup_fd(-1)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    # Objects of the parent's may yet close these numbers, so they are pointed elsewhere, not freed for reuse.
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in {int(name) for name in os.listdir("/dev/fd")} - {2, nowhere, connection.fileno()}:  # noqa: PTH208
        os.dup2(nowhere, descriptor, inheritable=False)
    tempfile.tempdir = scratch

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        shutil.rmtree(scratch, ignore_errors=True)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


def _serve(connection: Connection, systems: dict[int, System]) -> None:
    while True:
        job, arguments = connection.recv()
        systems |= {a.key: a.system for a in arguments if isinstance(a, _Shared) and a.system}
        try:
            answer = True, job(*(systems[a.key] if isinstance(a, _Shared) else a for a in arguments))
        except Exception as error:
            answer = False, error
        connection.send(answer)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
