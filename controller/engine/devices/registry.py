"""The devices that the controller remembers. Each takes its turns one at a time, in order."""

import asyncio
import logging
from collections import deque
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from controller import sdk
from controller.engine.courier import Courier
from controller.engine.custody import Custody
from controller.engine.devices.course import Course, Play
from controller.engine.devices.outbox import Outbox
from controller.engine.devices.turn import Turn
from controller.engine.host import Host
from controller.engine.installed import Surroundings
from controller.engine.procedures.trace import Traced
from controller.engine.tasks import Tasks
from controller.model.decisions import CONTROLLER
from controller.model.edits import Edit
from controller.model.identities import Supi, UeId
from controller.model.ue import Ue
from controller.store.state import Key, Schedule

log = logging.getLogger(__name__)

MAX_WAITING_TURNS = 64
_TRIES = 3
_ABOUT_ALL = {"cells", "ladns", "snpns"}


class _Waiting(NamedTuple):
    play: Play
    trigger: Traced | None
    from_others: bool
    decided: "asyncio.Future[Turn | None]"


class Devices:
    def __init__(
        self,
        surroundings: Surroundings,
        host: Host,
        courier: Courier,
        custody: Custody,
        tasks: Tasks,
    ) -> None:
        _, clock, self._durable, self._journal, self._live = surroundings
        self._host, self._courier, self._custody, self._tasks = host, courier, custody, tasks
        self._waiting: dict[str, deque[_Waiting]] = {}
        self.outbox = Outbox(self._durable, courier, self._live, clock, self.review)
        self._course = Course(surroundings, host, self.outbox)
        custody.review, custody.follow = self.review, self._follow_found

    def get(self, ue_id: str) -> sdk.Device | None:
        return self._course.device(ue_id)

    async def find(self, key: str) -> list[sdk.Device]:
        """By a UE's id or by a SUPI, whichever controller holds them."""
        ids = {str(UeId(key))} if UeId.pattern.fullmatch(key) else set()
        if Supi.pattern.fullmatch(key):
            ids = {*self._with_supi(Supi(key)), *await self._custody.with_supi(Supi(key))}
        for ue_id in sorted(ids) if self._custody.shared else ():
            await self.queue(ue_id, lambda _: None)
        return [device for device in map(self.get, sorted(ids)) if device]

    def is_swamped(self, ue_id: str) -> bool:
        return len(self._waiting.get(ue_id, ())) >= MAX_WAITING_TURNS

    def queue(
        self, ue_id: str, play: Play, trigger: Traced | None = None, from_others: bool = True
    ) -> "asyncio.Future[Turn | None]":
        """Plays a turn after the earlier ones, taking the device from any other controller."""
        if ue_id not in self._waiting:
            self._waiting[ue_id] = deque()
            self._tasks.spawn(self._work(ue_id))
        decided: asyncio.Future[Turn | None] = asyncio.get_running_loop().create_future()
        self._waiting[ue_id].append(_Waiting(play, trigger, from_others, decided))
        return decided

    def review(self, ue_id: str) -> None:
        if not any(each.play is _review for each in self._waiting.get(ue_id, ())):
            self.queue(ue_id, _review, from_others=False)

    def review_all(self) -> None:
        self._tasks.spawn(self._review_each(list(filter(None, self._durable.subjects()))))

    def on_edit(self, edit: Edit) -> None:
        if edit.kinds & _ABOUT_ALL:
            self.review_all()
        elif changes := edit.changes_to("ladn_subscriptions", "snpn_subscriptions"):
            supis = (change.key.partition(":")[2] for change in changes)
            self._tasks.spawn(self._review_each(self._with_supi(*supis)))

    def on_context(self, ue: Ue) -> None:
        if ue.id in self._waiting or self._durable.values(ue.id, CONTROLLER):
            self.queue(ue.id, partial(_follow, ue))
        else:
            self._custody.look_for(ue.id)

    def on_timer(self, key: Key, schedule: Schedule) -> None:
        def expire(turn: Turn) -> None:
            if self._host.is_called(key.xapp) and turn.reaction.take_timer(key, schedule):
                turn.tell(sdk.TimerExpired(key.name), only=key.xapp)

        self.queue(key.subject, expire, from_others=False)

    def _with_supi(self, *supis: str) -> list[str]:
        wanted, values = set(supis), self._durable.values
        return [
            ue_id
            for ue_id in self._durable.subjects()
            if values(ue_id, CONTROLLER).get("device", {}).get("supi") in wanted
        ]

    def _follow_found(self, ue_id: str) -> None:
        if ue := self._live.ues.get(ue_id):
            self.queue(ue_id, partial(_follow, ue))

    async def _review_each(self, ue_ids: list[str]) -> None:
        for count, ue_id in enumerate(ue_ids, 1):
            self.review(ue_id)
            if count % 20 == 0:
                await asyncio.sleep(0)  # Handovers go on between them.

    async def _work(self, ue_id: str) -> None:
        waiting = self._waiting[ue_id]
        try:
            while waiting:
                turn, current = None, waiting.popleft()
                try:
                    turn = await self._decide(ue_id, current)
                except Exception:  # The turns behind it, timers among them, must still be played.
                    log.exception("a turn of UE %s failed", ue_id)
                if not current.decided.cancelled():
                    current.decided.set_result(turn)
                if turn:
                    await self._send(turn)
        finally:
            del self._waiting[ue_id]
        if not self._durable.values(ue_id, CONTROLLER):
            self._custody.let_go(ue_id)

    async def _decide(self, ue_id: str, waiting: _Waiting) -> Turn | None:
        """If another controller takes the device meanwhile, the turn is void and starts again."""
        custody = self._custody
        for _ in range(_TRIES):
            if not await custody.take(ue_id, waiting.from_others):
                break
            if (turn := await self._course.play(ue_id, waiting.play, waiting.trigger)) is None:
                break
            if not (custody.shared or (turn.commands and not turn.if_not_stored)):
                return turn
            # If the database is away, the commands go out all the same.
            if not await self._journal.commit() or custody.holds(ue_id):
                return turn
        return None

    async def _send(self, turn: Turn) -> None:
        device = turn.device
        if self.outbox.waiting(device.id):
            await self.outbox.deliver(device.id, device.node)
            if self.get(device.id):
                self._course.remember(device)
            self._journal.write_soon()
        if turn.answer:
            await self._courier.request(device.node, device.id, turn.answer)


def _review(turn: Turn) -> None:
    turn.tell(sdk.Changed())


def _follow(ue: Ue, turn: Turn) -> None:
    """A base station hands a UE on with its signalling. A core node that relays it stays."""
    device = turn.device
    node = ue.node if device.node in turn.network.base_stations else device.node
    turn.device = replace(device, node=node, cell=ue.serving_cell, plmn=ue.serving_plmn)
    if device.cell != ue.serving_cell:
        turn.tell(sdk.Changed())
