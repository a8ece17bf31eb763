"""Doing a job once for all who ask for it while it is busy."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Batches(Generic[T]):
    """Runs a job under a lock. All who ask before a run has begun share that run."""

    def __init__(self, job: Callable[[], Awaitable[T]], lock: asyncio.Lock) -> None:
        self._job, self._lock = job, lock
        self._next: asyncio.Task[T] | None = None

    def join(self) -> asyncio.Task[T]:
        """The next run. It is others' too, so wait for it in a way that cannot cancel it."""
        if self._next is None:
            self._next = asyncio.create_task(self._run())
        return self._next

    async def _run(self) -> T:
        async with self._lock:
            self._next = None
            return await self._job()
