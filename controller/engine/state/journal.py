"""Writing behind: a bounded queue in front of SQL, so that no decision waits for a write.

Decisions, events, alarms and durable state go into one transaction. So after a crash, a timer has
either taken effect with all its events, or is still to fire.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from sqlalchemy.ext.asyncio import AsyncConnection

from controller.engine.runtime.batches import Batches
from controller.engine.runtime.clock import Clock, SimulatedClock
from controller.engine.runtime.metrics import Metrics
from controller.engine.state.durable import DurableState
from controller.engine.state.ownership import Ownership
from controller.engine.state.trace import TracedMessage, pack, unpack
from controller.model.decisions import Decision, time_of
from controller.model.events import Alarm, Event
from controller.store import alarms, state
from controller.store import journal as stored
from controller.store.database import Database, Serial, Unavailable

log = logging.getLogger(__name__)

_MAX_QUEUED = 50_000
_GATHER_S = 0.1
_REST_S, _BUSY_ENTRIES = 0.4, 10
"""A write costs as much as fifty entries do, so a busy controller, or a simulated one, rests."""
_RETRY_S = 1.0
_PATIENCE_S = 10.0  # A UE waits 15 s for the answer to a registration (T3510, TS 24.501 §10.2).


@dataclass(slots=True)
class Entry:
    """A decision or an event. It is built only when it is written, off the path of decisions."""

    model: type[Decision | Event]
    fields: dict[str, Any]
    messages: Sequence[TracedMessage] = ()
    subject: str | None = None
    """Whose state it follows from. If that cannot be stored, neither is this."""
    supi: str | None = None
    """It is stored only to find the entry by."""
    id: int | None = None

    def row(self, number: int) -> stored.NewRow | None:
        try:
            if self.model is Event:
                return stored.event_row(Event(id=number, **self.fields), self.supi)
            return stored.decision_row(number, self.fields, pack(self.messages), self.supi)
        except Exception:  # Else it would stay at the head of the queue, and stop all writing.
            log.exception("an entry of the journal cannot be written, and is dropped")
            return None


def decision_in(row: stored.Row) -> Decision:
    return Decision.model_validate_json(row.body).model_copy(update={"messages": unpack(row.trace)})


@dataclass(slots=True)
class _AlarmChange:
    """An alarm to raise or, with no message, to clear."""

    id: str
    message: str | None
    ue: str | None
    time_ms: int
    supi: str | None = None
    subject = None


class Journal:
    """Queues decisions, events and alarms, and writes them with the durable state."""

    def __init__(
        self,
        database: Database,
        durable: DurableState,
        ownership: Ownership,
        clock: Clock,
        metrics: Metrics,
        keep: int,
    ) -> None:
        self.failure: str | None = None
        """Why the latest write failed, if it did."""
        self.grown = asyncio.Event()
        """Set, and replaced, whenever entries have been stored."""
        self.stored_count = 0
        self._database, self._durable, self._clock = database, durable, clock
        self.metrics, self._keep = metrics, keep
        # Simulated time stands still meanwhile, and a slow disk must not change a seeded run.
        self._patience_s = _PATIENCE_S * (3 if isinstance(clock, SimulatedClock) else 1)
        self._queue: deque[Entry | _AlarmChange] = deque()
        self._filled = asyncio.Event()
        self._ownership, self._decisions = ownership, cache(metrics.decisions.labels)
        self._writes = Batches(self._write, ownership.writing)
        self._overdue = self._dropping = False

    def problem(self) -> str | None:
        if self._dropping:
            return f"the journal is overflowing: {_MAX_QUEUED:,} entries wait, and more are dropped"
        if self.failure:
            return f"the journal cannot be written: {self.failure}"
        if self._overdue:
            return f"the controller is overloaded: storing takes over {self._patience_s:g} s"
        return None

    def record(
        self,
        messages: Sequence[TracedMessage] = (),
        subject: str | None = None,
        supi: str | None = None,
        **fields: Any,
    ) -> Entry:
        self._decisions(fields["kind"], fields["outcome"]).inc()
        self._enqueue(entry := Entry(Decision, fields, messages, subject, supi))
        return entry

    def publish(self, subject: str | None = None, supi: str | None = None, **fields: Any) -> None:
        fields["time"] = time_of(self._clock.now_ms)
        self._enqueue(Entry(Event, fields, (), subject, supi))

    def raise_alarm(
        self, alarm_id: str, message: str, ue: str | None = None, supi: str | None = None
    ) -> None:
        printable = "".join(filter(str.isprintable, message[:1000]))
        self._enqueue(_AlarmChange(alarm_id, printable, ue, self._clock.now_ms, supi))

    def clear_alarm(self, alarm_id: str) -> None:
        self._enqueue(_AlarmChange(alarm_id, None, None, self._clock.now_ms))

    def write_soon(self) -> None:
        self._filled.set()

    def announce_growth(self) -> None:
        self.grown.set()
        self.grown = asyncio.Event()

    async def commit(self) -> bool:
        """Whether all that was recorded before the call is durable. Callers share one write.

        If not, either `failure` says why, or the controller is overloaded.
        """
        self.write_soon()
        return not (self.failure or self._overdue) and await self._write_in_time()

    async def find(self, search: stored.Search) -> list[Decision]:
        """Searches all that was recorded before the call, as far as it can be stored."""
        await self.commit()
        rows = await stored.find(self._database, search)
        return await asyncio.to_thread(list, map(decision_in, rows))

    async def standing_alarms(self) -> dict[str, Alarm]:
        await self.commit()
        async with self._database.read() as connection:
            return {alarm.id: alarm for alarm in await alarms.find(connection)}

    async def flush(self) -> None:
        # Cancelled between a commit and its bookkeeping, it would write the batch twice.
        if failure := await asyncio.shield(self._writes.join()):
            raise Unavailable(failure)

    async def keep_writing(self) -> None:
        while await self._filled.wait():
            await asyncio.sleep(_GATHER_S)
            self._filled.clear()
            before = self.stored_count
            if not await self._write_in_time():
                log.warning("%d journal entries wait: %s", len(self._queue), self.problem())
                self._filled.set()
                await asyncio.sleep(_RETRY_S)
            elif self.stored_count - before > _BUSY_ENTRIES or isinstance(
                self._clock, SimulatedClock
            ):
                await asyncio.sleep(_REST_S)

    def _enqueue(self, item: Entry | _AlarmChange) -> None:
        if len(self._queue) < _MAX_QUEUED:
            self._queue.append(item)
            self._filled.set()
            return
        self.metrics.journal_dropped.inc()
        if not self._dropping:
            self._dropping = True
            log.error("%s", self.problem())

    async def _write_in_time(self) -> bool:
        writing = self._writes.join()
        await asyncio.wait([writing], timeout=self._patience_s)
        if writing.done():
            return writing.result() is None
        if not self._overdue:
            self._overdue = True
            log.warning("%s", self.problem())
        return False

    async def _write(self) -> str | None:
        """Returns why it failed, if it did."""
        waiting, durable = list(self._queue), self._durable
        unsaved, durable.unsaved = durable.unsaved, state.Entries()
        try:
            ids = await self._store(waiting, unsaved) if waiting or unsaved else []
        except Unavailable as error:
            self.failure = str(error)
            durable.unsaved.values = unsaved.values | durable.unsaved.values
            durable.unsaved.timers = unsaved.timers | durable.unsaved.timers
            return self.failure
        self.failure, self._overdue, self._dropping = None, False, False
        for _ in waiting:
            self._queue.popleft()
        for entry, number in ids:
            entry.id = number
        if ids:
            self.stored_count += len(ids)
            self.announce_growth()
        return None

    async def _store(
        self, waiting: list[Entry | _AlarmChange], unsaved: state.Entries
    ) -> list[tuple[Entry, int]]:
        async with self._database.write(Serial.JOURNAL) as connection:
            lost = await self._ownership.refused(connection, unsaved.subjects())
            await state.save(connection, unsaved.without(lost))
            return await self._append(connection, [w for w in waiting if w.subject not in lost])

    async def _append(
        self, connection: AsyncConnection, waiting: list[Entry | _AlarmChange]
    ) -> list[tuple[Entry, int]]:
        entries = []
        for item in await _without_idle_clearing(connection, waiting):
            if entry := item if isinstance(item, Entry) else await _change_alarm(connection, item):
                entries.append(entry)
        if not entries:
            return []
        first = await stored.last_id(connection) + 1
        ids = [(entry, number) for number, entry in enumerate(entries, first)]
        await stored.append(connection, filter(None, (entry.row(n) for entry, n in ids)))
        await stored.trim(connection, ids[-1][1] - self._keep)
        return ids


async def _without_idle_clearing(
    connection: AsyncConnection, waiting: list[Entry | _AlarmChange]
) -> list[Entry | _AlarmChange]:
    """Many alarms are cleared in case they stand, and each would cost a query."""
    changes = [each for each in waiting if isinstance(each, _AlarmChange)]
    if sum(each.message is None for each in changes) < 2:
        return waiting
    raised = await alarms.standing(connection) | {c.id for c in changes if c.message is not None}
    return [each for each in waiting if isinstance(each, Entry) or each.id in raised]


async def _change_alarm(connection: AsyncConnection, change: _AlarmChange) -> Entry | None:
    """Returns the event to publish, if the change is news."""
    if change.message is None:
        name, alarm = "cleared", await alarms.clear(connection, change.id)
    else:
        raised = alarms.raise_alarm(
            connection, change.id, change.message, change.ue, change.time_ms
        )
        name, alarm = "raised", await raised
    if alarm is None:
        return None
    fields = {"time": time_of(change.time_ms), "type": f"alarm.{name}", "xapp": alarm.xapp}
    return Entry(Event, fields | {"ue": change.ue, "data": alarm.plain()}, supi=change.supi)
