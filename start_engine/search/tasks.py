"""Running lines of work side by side."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterable
from typing import TypeVar

Result = TypeVar("Result")


async def wait_at_most(event: asyncio.Event, seconds: float) -> None:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()


async def together(*lines: Awaitable[object], until: str = asyncio.FIRST_EXCEPTION) -> None:
    """Run lines of work side by side. The first to fail stops the others, and its own error is raised."""
    tasks = [asyncio.ensure_future(line) for line in lines]
    try:
        done, _ = await asyncio.wait(tasks, return_when=until) if tasks else ((), ())
        for task in done:
            task.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def in_order(
    jobs: Iterable[Awaitable[Result]], on_result: Callable[[Result], None] = lambda _result: None
) -> list[Result]:
    """Run jobs side by side, and give their results in their own order, whichever ended first."""
    tasks = [asyncio.ensure_future(job) for job in jobs]

    async def hand_over() -> None:
        for task in tasks:
            on_result(await task)

    await together(*tasks, hand_over())
    return [task.result() for task in tasks]
