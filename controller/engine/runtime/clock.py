"""The one source of time for all timers: the wall clock, or a clock that agents drive."""

import asyncio
import heapq
import itertools
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Protocol

from controller.store import clock as stored
from controller.store.database import Database, Unavailable

_RESERVED_MS = 5000


class Timer(Protocol):
    """A callback that is due later."""

    def cancel(self) -> None: ...


class Clock(Protocol):
    """Tells the time, and runs timers."""

    @property
    def now_ms(self) -> int:
        """Milliseconds since 1970. It never goes back."""

    def call_at(self, due_ms: int, callback: Callable[[], object]) -> Timer: ...

    def held(self) -> AbstractContextManager[object]:
        """Keeps the reading still, so that a frame is handled at one time. Do not await in it."""


class RealClock:
    """The wall clock at start, carried on by the monotonic one so that it cannot step."""

    def __init__(self) -> None:
        self._offset_s = time.time() - time.monotonic()
        self._held_ms, self._loop = 0, asyncio.get_running_loop()

    @property
    def now_ms(self) -> int:
        return self._held_ms or int((time.monotonic() + self._offset_s) * 1000)

    @contextmanager
    def held(self) -> Iterator[None]:
        self._held_ms = self.now_ms
        try:
            yield
        finally:
            self._held_ms = 0

    def call_at(self, due_ms: int, callback: Callable[[], object]) -> Timer:
        return self._loop.call_later((due_ms - self.now_ms) / 1000, callback)


class _SimulatedTimer:
    """A timer that stays in the heap when it is cancelled."""

    __slots__ = ("callback",)

    def __init__(self, callback: Callable[[], object]) -> None:
        self.callback: Callable[[], object] | None = callback

    def cancel(self) -> None:
        self.callback = None


class SimulatedClock:
    """Reads the least of the times that its drivers have reached, and stands still with none.

    The database always holds a time a little ahead, so that a crash cannot turn the clock back,
    and most steps need no write.
    """

    def __init__(self, database: Database, now_ms: int) -> None:
        self.now_ms = now_ms
        self._database = database
        self._reserved_ms = 0
        self._timers: list[tuple[int, int, _SimulatedTimer]] = []
        self._sequence = itertools.count()
        self._drivers: dict[object, int] = {}
        self._moved = asyncio.Condition()

    @classmethod
    async def resume(cls, database: Database) -> "SimulatedClock":
        """Goes on from where it last stood, or starts at the wall clock's time."""
        now_ms = await stored.load_time(database)
        clock = cls(database, int(time.time()) * 1000 if now_ms is None else now_ms)
        await clock.save()
        return clock

    def held(self) -> AbstractContextManager[object]:
        return nullcontext()

    async def save(self) -> None:
        await self._reserve(self.now_ms)

    def call_at(self, due_ms: int, callback: Callable[[], object]) -> Timer:
        timer = _SimulatedTimer(callback)
        heapq.heappush(self._timers, (due_ms, next(self._sequence), timer))
        return timer

    async def reach(
        self, driver: object, now_ms: int, settle: Callable[[], Awaitable[None]]
    ) -> None:
        """Waits for the other drivers, and fires what is due. `settle` runs after each timer."""
        self._drivers[driver] = now_ms
        async with self._moved:
            await self._run_to(min(self._drivers.values()), settle)
            self._moved.notify_all()
            await self._moved.wait_for(
                lambda: now_ms <= max(self.now_ms, min(self._drivers.values()))
            )
            await self._run_to(now_ms, settle)

    async def release(self, driver: object) -> None:
        """The driver has gone, and holds the others back no longer."""
        self._drivers.pop(driver, None)
        async with self._moved:
            self._moved.notify_all()

    async def _run_to(self, now_ms: int, settle: Callable[[], Awaitable[None]]) -> None:
        if now_ms > self._reserved_ms:
            await self._reserve(now_ms + _RESERVED_MS)
        while self._timers and self._timers[0][0] <= max(now_ms, self.now_ms):
            due_ms, _, timer = heapq.heappop(self._timers)
            if timer.callback:
                self.now_ms = max(self.now_ms, due_ms)
                timer.callback()
                await settle()
        self.now_ms = max(self.now_ms, now_ms)

    async def _reserve(self, until_ms: int) -> None:
        self._reserved_ms = until_ms
        with suppress(Unavailable):  # Decisions go on without the database.
            await stored.save_time(self._database, until_ms)
