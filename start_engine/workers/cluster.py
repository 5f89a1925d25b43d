"""Workers on a Dask cluster. They need this package installed, and no file system in common."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from typing import Any

from start_engine.errors import InputError, ToolError
from start_engine.system import System
from start_engine.workers.base import JobLost, Workers

_CONNECT_SECONDS = 10


class ClusterWorkers(Workers):
    """Dask runs a job again elsewhere when its worker dies, so only a job that kills each of them is lost."""

    def __init__(self, client: Any, count: int | None) -> None:
        super().__init__(count or 1)
        self._client = client
        self._follows_cluster = count is None
        self._systems: dict[System, Any] = {}

    @classmethod
    async def connect(cls, address: str, count: int | None = None) -> ClusterWorkers:
        """`count` limits the jobs under way. Without it, that follows the cluster as workers come and go."""
        try:
            import distributed
        except ImportError:
            raise ToolError("--scheduler needs Dask; install the 'cluster' extra of sby-start") from None
        client: Any = None
        try:
            settings: dict[str, Any] = {
                "asynchronous": True,
                "set_as_default": False,
                "timeout": _CONNECT_SECONDS,
            }
            client = distributed.Client(address, **settings)  # type: ignore[no-untyped-call]
            workers = cls(await client, count)
        except (OSError, ValueError) as error:
            if client:
                await client.close()
            raise InputError(f"no Dask scheduler answers at {address} ({error}); check the address") from None
        await workers._recount()
        return workers

    async def _recount(self) -> None:
        if self._follows_cluster:
            self.count = max(1, sum((await self._client.nthreads()).values()))

    def _share(self, argument: Any) -> Any:
        """A task's result, unlike scattered data, can be made again after the workers that held it die."""
        if not isinstance(argument, System):
            return argument
        if argument not in self._systems:
            self._systems[argument] = self._client.submit(pickle.loads, pickle.dumps(argument))
        return self._systems[argument]

    async def _execute(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        from distributed import KilledWorker

        # Dask searches lists and tuples for keys, so the plain arguments go as one opaque blob.
        systems = {place: self._share(a) for place, a in enumerate(arguments) if isinstance(a, System)}
        blob = pickle.dumps((job, [None if place in systems else a for place, a in enumerate(arguments)]))
        future = self._client.submit(_call, blob, list(systems), *systems.values(), pure=False)
        try:
            result = await future
            await self._recount()
        except (KilledWorker, MemoryError):
            raise JobLost("its worker crashed or ran out of memory") from None
        finally:
            future.release()
        return result

    async def close(self) -> None:
        await self._client.close()


def _call(blob: bytes, places: list[int], *systems: System) -> Any:
    job, arguments = pickle.loads(blob)
    for place, system in zip(places, systems, strict=True):
        arguments[place] = system
    return job(*arguments)
