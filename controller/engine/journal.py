"""The decision journal: a bounded queue in front of SQL, so that no decision waits for a write."""

import asyncio
import logging
from collections import deque
from contextlib import suppress
from typing import Any

from controller.engine.metrics import Metrics
from controller.model.decisions import Decision
from controller.store import journal as stored
from controller.store.database import Database, Unavailable

log = logging.getLogger(__name__)

_MAX_QUEUED = 50_000
_BATCH = 200
_GATHER_S = 0.1
_RETRY_S = 1.0


class Journal:
    def __init__(self, database: Database, metrics: Metrics, last_id: int, keep: int) -> None:
        self._database, self._metrics, self._last_id, self._keep = database, metrics, last_id, keep
        self._queue: deque[Decision] = deque()
        self._filled = asyncio.Event()
        self._writing = asyncio.Lock()

    def record(self, **fields: Any) -> Decision:
        self._last_id += 1
        decision = Decision(id=self._last_id, **fields)
        self._metrics.decisions.labels(decision.kind, decision.outcome).inc()
        if len(self._queue) < _MAX_QUEUED:
            self._queue.append(decision)
            self._filled.set()
        else:
            self._metrics.journal_dropped.inc()
        return decision

    async def find(self, search: stored.Search) -> list[Decision]:
        """Searches all that was recorded before the call, as far as it can be stored."""
        with suppress(Unavailable):
            await self.flush()
        return await stored.find(self._database, search)

    async def flush(self) -> None:
        # Cancelled between a commit and its bookkeeping, it would write the batch twice.
        await asyncio.shield(self._flush())

    async def keep_writing(self) -> None:
        while await self._filled.wait():
            await asyncio.sleep(_GATHER_S)
            self._filled.clear()
            try:
                await self.flush()
            except Unavailable as error:
                log.warning("%d journal entries wait: %s", len(self._queue), error)
                self._filled.set()
                await asyncio.sleep(_RETRY_S)

    async def _flush(self) -> None:
        async with self._writing:
            waiting = list(self._queue)
            for start in range(0, len(waiting), _BATCH):
                batch = waiting[start : start + _BATCH]
                await stored.append(self._database, batch, self._keep)
                for _ in batch:
                    self._queue.popleft()
