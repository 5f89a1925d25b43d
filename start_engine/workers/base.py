"""What the two kinds of workers share: a fair queue in front of them."""

from __future__ import annotations

import asyncio
import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Self, TypeVar, cast

from start_engine.errors import JobLost

Result = TypeVar("Result")
_GRACE_SECONDS = 10


class Workers(ABC):
    """A free worker goes to the line of work that has had the least time, so that none starves."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.shares: defaultdict[str, float] = defaultdict(lambda: 1.0)
        """How much time each line is due when there is not enough for all."""
        self.outage: str | None = None
        """Why no job can run at present, if none can."""
        self._busy = 0
        self._waiting: list[tuple[str, asyncio.Future[None]]] = []
        self._spent: defaultdict[str, float] = defaultdict(float)

    async def run(self, line: str, seconds: float, job: partial[Result]) -> Result:
        """Run a job that should take at most `seconds`. One that takes far longer is stopped, and lost."""
        await self._admit(line)
        began = time.monotonic()
        try:
            async with asyncio.timeout(2 * seconds + _GRACE_SECONDS):
                return cast(Result, await self._execute(job.func, job.args))
        except TimeoutError:
            raise JobLost("its worker hung") from None
        finally:
            self._spent[line] += (time.monotonic() - began) / self.shares[line]
            self._release()

    async def _admit(self, line: str) -> None:
        turn = asyncio.get_running_loop().create_future()
        self._waiting.append((line, turn))
        self._hand_out()
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():
                self._release()
            raise

    def _release(self) -> None:
        self._busy -= 1
        # Wait a moment, so that the line that just finished can ask for its next job.
        asyncio.get_running_loop().call_later(0.002 if self._waiting else 0, self._hand_out)

    def _hand_out(self) -> None:
        self._waiting = [entry for entry in self._waiting if not entry[1].done()]
        while self._waiting and self._busy < self.count:
            entry = min(self._waiting, key=lambda entry: self._spent[entry[0]])
            self._waiting.remove(entry)
            self._busy += 1
            entry[1].set_result(None)

    @abstractmethod
    async def _execute(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """Run the job now. If cancelled, stop it."""

    @abstractmethod
    async def close(self) -> None:
        """Stop all work, and leave no process behind."""

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_error: object) -> None:
        await self.close()


def run_to_end(work: Coroutine[None, None, Result]) -> Result:
    """`asyncio.run`, in a thread of its own if this one has a loop already, as a notebook's does."""
    if not _loop_is_running():
        return asyncio.run(work)
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, work).result()


def _loop_is_running() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False
