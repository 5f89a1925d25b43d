"""Workers on a Dask cluster. They need this package installed, and no file system in common."""

from __future__ import annotations

import asyncio
import contextlib
import pickle
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

from start_engine.errors import InputError, JobLost, ToolError
from start_engine.system import System
from start_engine.workers.base import Workers

_CONNECT_SECONDS = 10.0
_CLOSE_SECONDS = 1.5
"""A scheduler that is gone would be waited for far beyond the time limit."""
_ROLL_CALL_SECONDS = 0.5
_SILENCE_SECONDS = 4.0
"""A scheduler that does not answer for this long counts as lost, until it answers again."""


class ClusterWorkers(Workers):
    """Dask runs a job again elsewhere when its worker dies, so only a job that kills each of them is lost."""

    def __init__(self, client: Any, address: str, count: int | None) -> None:
        super().__init__(count or 1)
        self._client = client
        self._address = address
        self._follows_cluster = count is None
        self._systems: dict[System, Any] = {}
        self._lost = f"the Dask scheduler at {address} was lost; start it again, and go on with --resume"
        self._roll_call = asyncio.ensure_future(self._keep_counting())

    @classmethod
    async def connect(cls, address: str, count: int | None, seconds: float) -> ClusterWorkers:
        """`count` limits the jobs under way. Without it, that follows the cluster as workers come and go.

        The scheduler has at most `seconds` to answer.
        """
        try:
            import distributed
        except ImportError:
            raise ToolError("--scheduler needs Dask; install the 'cluster' extra of sby-start") from None
        client: Any = None
        try:
            settings: dict[str, Any] = {
                "asynchronous": True,
                "set_as_default": False,
                "timeout": min(_CONNECT_SECONDS, seconds),
            }
            client = distributed.Client(address, **settings)  # type: ignore[no-untyped-call]
            await client
        except (OSError, ValueError) as error:
            if client:
                await client.close()
            raise InputError(f"no Dask scheduler answers at {address} ({error}); check the address") from None
        return cls(client, address, count)

    async def _keep_counting(self) -> None:
        while True:
            try:
                async with asyncio.timeout(_SILENCE_SECONDS):
                    self._note_threads(sum((await self._client.nthreads()).values()))
            except (OSError, RuntimeError):  # A timeout is the one, and a closed client the other.
                self.outage = self._lost
            await asyncio.sleep(_ROLL_CALL_SECONDS)

    def _note_threads(self, threads: int) -> None:
        self.outage = None if threads else f"the Dask scheduler at {self._address} has no workers; start some"
        if self._follows_cluster:
            self.count = max(1, threads)

    def _share(self, argument: Any) -> Any:
        """A task's result, unlike scattered data, can be made again after the workers that held it die."""
        if not isinstance(argument, System):
            return argument
        if argument not in self._systems:
            self._systems[argument] = self._client.submit(pickle.loads, pickle.dumps(argument))
        return self._systems[argument]

    async def _execute(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            return await self._submit(job, arguments)
        except (KilledWorker, MemoryError):
            raise JobLost("its worker crashed or ran out of memory") from None
        except (ToolError, InputError):
            raise
        except Exception as error:
            # What Dask raises once its scheduler is gone depends on the moment, and on its version.
            if isinstance(error, CommClosedError | CancelledError) or self._client.status != "running":
                raise ToolError(self._lost) from None
            if isinstance(error, ImportError):
                raise ToolError(
                    f"a Dask worker cannot run the jobs ({error}); install sby-start there"
                ) from None
            raise

    async def _submit(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        # Dask searches lists and tuples for keys, so the plain arguments go as one opaque blob.
        systems = {place: self._share(a) for place, a in enumerate(arguments) if isinstance(a, System)}
        blob = pickle.dumps((job, [None if place in systems else a for place, a in enumerate(arguments)]))
        future = self._client.submit(_call, blob, list(systems), *systems.values(), pure=False)
        answer = asyncio.ensure_future(future)
        try:
            while not answer.done() and self._client.status == "running":
                await asyncio.wait([answer], timeout=_ROLL_CALL_SECONDS)
            if not answer.done() or answer.cancelled():
                raise CancelledError
            return answer.result()
        finally:
            if not answer.cancel() and not answer.cancelled():
                answer.exception()  # Else asyncio would print it.
            future.release()

    async def close(self) -> None:
        self._roll_call.cancel()
        with contextlib.suppress(TimeoutError, OSError):
            async with asyncio.timeout(_CLOSE_SECONDS):
                await self._client.close()


def _call(blob: bytes, places: list[int], *systems: System) -> Any:
    job, arguments = pickle.loads(blob)
    for place, system in zip(places, systems, strict=True):
        arguments[place] = system
    return job(*arguments)
