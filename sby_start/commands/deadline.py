"""Keeps a command to its `--time-limit` in the steps that do not watch the clock, such as reading a file."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

_GRACE_SECONDS = 2.0
"""A hunt plans to end within its limit. On a loaded machine, it may need this long to write its result."""
_AGAIN_SECONDS = 2.0
"""An exception is dropped if it strikes in a finaliser, or in a callback of the event loop."""
_LONGEST_ALARM = 1e8
"""Three years. The system's timer refuses much more."""


class OutOfTime(BaseException):
    """No `except Exception` holds it up."""


@contextmanager
def deadline(seconds: float | None, message: str) -> Iterator[None]:
    """Raise `OutOfTime` wherever the body has got to after so long. This works only in the main thread."""
    if seconds is None or threading.current_thread() is not threading.main_thread():
        yield
        return

    def expire(*_signal: object) -> None:
        raise OutOfTime(message)

    before = signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST_ALARM), _AGAIN_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def backstop(limit: float) -> AbstractContextManager[None]:
    """For a command that shares out its time by itself, in case one step takes far longer than planned."""
    message = f"--time-limit {limit:g} is too short for a design of this size; raise it, or hunt in a part"
    return deadline(limit + _GRACE_SECONDS, message)
