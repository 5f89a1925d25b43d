"""Keeping the time limit, and ending well when told to stop."""

from __future__ import annotations

import asyncio
import contextlib
import signal
import threading
import time
from collections.abc import Awaitable, Iterator
from typing import Literal

Ending = Literal["exhausted", "first", "time-limit", "interrupted"]
_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Clock:
    """The limit is shared out: search, then review of what was found, then writing it down."""

    def __init__(self, began: float, limit: float) -> None:
        self.began = began
        self.end = began + limit - min(0.5, limit / 4)
        self.review_end = self.end - min(limit / 16, 3.0)
        self.search_end = self.review_end - min(limit / 10, 7.0)
        self.interrupted = False
        self._stop: asyncio.Future[Ending] | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def writing_end(self) -> float:
        """Whoever has pressed Ctrl-C waits a second at most."""
        return min(self.end, time.monotonic() + 1) if self.interrupted else self.end

    def set_aside(self, seconds: float) -> None:
        """Keep more time for writing, because the report has grown large."""
        self.review_end -= seconds
        self.end -= seconds

    def stop(self, why: Ending) -> None:
        """End the stage that is running."""
        self.interrupted |= why == "interrupted"
        if self._stop and not self._stop.done():
            self._stop.set_result(why)

    async def stage(self, work: Awaitable[object], until: float) -> Ending:
        """Run some work until it is done, its time is up, or it is stopped."""
        task = asyncio.ensure_future(work)
        self._stop = stop = asyncio.get_running_loop().create_future()
        try:
            if not self.interrupted:
                either: list[asyncio.Future[object]] = [task, stop]
                await asyncio.wait(
                    either, timeout=until - time.monotonic(), return_when=asyncio.FIRST_COMPLETED
                )
        finally:
            task.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await task
        if self.interrupted:
            return "interrupted"
        return stop.result() if stop.done() else "time-limit" if task.cancelled() else "exhausted"

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        """Let Ctrl-C and SIGTERM stop the stages, where this thread is allowed to."""
        loop = asyncio.get_running_loop()
        ours = _SIGNALS if threading.current_thread() is threading.main_thread() else ()
        before = {number: signal.getsignal(number) for number in ours}
        for number in ours:
            loop.add_signal_handler(number, self.stop, "interrupted")
        try:
            yield
        finally:
            for number, handler in before.items():
                loop.remove_signal_handler(number)
                signal.signal(number, handler or signal.SIG_DFL)
