"""The devices that the controller remembers. Each takes its turns one at a time, in order."""

import asyncio
import inspect
from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from google.protobuf.message import Message
from pydantic import TypeAdapter

from controller import sdk
from controller.engine.configuration import Configuration
from controller.engine.courier import Courier
from controller.engine.devices.outbox import Outbox
from controller.engine.devices.reaction import Reaction
from controller.engine.devices.turn import Turn
from controller.engine.durable import Durable
from controller.engine.host import Host
from controller.engine.journal import Journal
from controller.engine.live import Live
from controller.engine.procedures.trace import Traced
from controller.engine.tasks import Tasks
from controller.model.decisions import CONTROLLER, Ruling
from controller.model.edits import Edit
from controller.model.ue import Ue
from controller.store.state import Key, Schedule

MAX_WAITING_TURNS = 64
_DEVICE = TypeAdapter(sdk.Device)
_ABOUT_ALL = {"cells", "ladns", "snpns"}

Play = Callable[[Turn], Awaitable[None] | None]


class _Waiting(NamedTuple):
    play: Play
    trigger: Traced | None
    decided: "asyncio.Future[Turn | None]"


class Devices:
    def __init__(
        self,
        configuration: Configuration,
        host: Host,
        live: Live,
        courier: Courier,
        durable: Durable,
        journal: Journal,
        tasks: Tasks,
    ) -> None:
        self._configuration, self._host, self._live = configuration, host, live
        self._courier, self._durable, self._journal, self._tasks = courier, durable, journal, tasks
        self._waiting: dict[str, deque[_Waiting]] = {}
        self.outbox = Outbox(durable, courier, live, tasks.clock, self.review)

    def get(self, ue_id: str) -> sdk.Device | None:
        stored = self._durable.values(ue_id, CONTROLLER).get("device")
        return _DEVICE.validate_python(stored) if stored else None

    def with_supi(self, *supis: str) -> list[str]:
        wanted, values = set(supis), self._durable.values
        return [
            ue_id
            for ue_id in self._durable.subjects()
            if values(ue_id, CONTROLLER).get("device", {}).get("supi") in wanted
        ]

    def is_swamped(self, ue_id: str) -> bool:
        return len(self._waiting.get(ue_id, ())) >= MAX_WAITING_TURNS

    def queue(
        self, ue_id: str, play: Play, trigger: Traced | None = None
    ) -> "asyncio.Future[Turn | None]":
        """Plays a turn after the earlier ones. Only a node's message starts a device afresh."""
        if ue_id not in self._waiting:
            self._waiting[ue_id] = deque()
            self._tasks.spawn(self._work(ue_id))
        decided: asyncio.Future[Turn | None] = asyncio.get_running_loop().create_future()
        self._waiting[ue_id].append(_Waiting(play, trigger, decided))
        return decided

    def review(self, ue_id: str) -> None:
        if not any(each.play is _review for each in self._waiting.get(ue_id, ())):
            self.queue(ue_id, _review)

    def review_all(self) -> None:
        for ue_id in filter(None, self._durable.subjects()):
            self.review(ue_id)

    def on_edit(self, edit: Edit) -> None:
        if any(change.kind in _ABOUT_ALL for change in edit.changes):
            self.review_all()
        elif supis := [c.key.partition(":")[2] for c in edit.changes if "subscriptions" in c.kind]:
            for ue_id in self.with_supi(*supis):
                self.review(ue_id)

    def on_context(self, ue: Ue) -> None:
        if ue.id in self._waiting or self._durable.values(ue.id, CONTROLLER):
            self.queue(ue.id, partial(_follow, ue))

    def on_timer(self, key: Key, schedule: Schedule) -> None:
        def expire(turn: Turn) -> None:
            if self._host.is_called(key.xapp) and turn.reaction.take_timer(key, schedule):
                turn.tell(sdk.TimerExpired(key.name), only=key.xapp)

        self.queue(key.subject, expire)

    async def _work(self, ue_id: str) -> None:
        waiting = self._waiting[ue_id]
        try:
            while waiting:
                await self._take_turn(ue_id, waiting.popleft())
        finally:
            del self._waiting[ue_id]

    async def _take_turn(self, ue_id: str, waiting: _Waiting) -> None:
        play, trigger, decided = waiting
        device = self.get(ue_id) or (self._new_device(ue_id, trigger.node) if trigger else None)
        if device is None:
            decided.set_result(None)
            return
        before, turn = self._durable.entries(ue_id), self._new_turn(device)
        if inspect.isawaitable(playing := play(turn)):
            await playing
        turn.end_sessions_that_cannot_stay()
        self.outbox.add(ue_id, turn.commands)
        self._remember(turn.device)
        changed = self._durable.entries(ue_id) != before
        if turn.if_not_stored and changed and not await self._journal.commit():
            self._durable.restore(ue_id, before)
            refusal, kind = turn.if_not_stored, turn.reaction.kind
            turn = self._new_turn(replace(turn.device, sessions=device.sessions))
            turn.reaction.kind = kind
            turn.refuse(CONTROLLER, "the database is away, so the UE must try later", refusal)
        self._announce(turn, trigger)
        if turn.commands and not turn.if_not_stored:
            await self._journal.commit()  # If it fails they go out all the same.
        if not decided.cancelled():
            decided.set_result(turn)
        await self._send(turn)

    async def _send(self, turn: Turn) -> None:
        device = turn.device
        if self.outbox.waiting(device.id):
            await self.outbox.deliver(device.id, device.node)
            self._remember(device)
            self._journal.write_soon()
        if turn.answer:
            await self._courier.request(device.node, device.id, turn.answer)

    def _new_device(self, ue_id: str, node: str) -> sdk.Device:
        device = sdk.Device(sdk.UeId(ue_id), sdk.Name(node))
        if ue := self._live.ues.get(ue_id):
            return replace(device, supi=ue.supi, cell=ue.serving_cell, plmn=ue.serving_plmn)
        return device

    def _new_turn(self, device: sdk.Device) -> Turn:
        reaction = Reaction(self._durable, self._journal, self._tasks.clock.now_ms, device.id)
        return Turn(device, self._configuration.network, self._host, reaction)

    def _remember(self, device: sdk.Device) -> None:
        """A device is kept for as long as anything else is kept with it."""
        key, entries = Key(device.id, CONTROLLER, "device"), self._durable.entries(device.id)
        needed = device.sessions or entries.timers or entries.values.keys() - {key}
        self._durable.save(key, _DEVICE.dump_python(device, mode="json") if needed else None)

    def _announce(self, turn: Turn, trigger: Traced | None) -> None:
        device, reaction = turn.device, turn.reaction
        sent: list[tuple[str, Message]] = [*turn.commands]
        sent += [(device.node, turn.answer)] if turn.answer else []
        messages = [Traced(reaction.now_ms, to or device.node, "to_node", m) for to, m in sent]
        if messages and self._journal.witness:
            summary = ", ".join(each.summary() for each in messages)
            self._journal.witness(
                Ruling(reaction.now_ms, device.id, "device", summary, reaction.reasons)
            )
        reaction.announce(
            turn.outcome,
            [trigger, *messages] if trigger and (messages or reaction.reasons) else messages,
            revision=turn.network.revision,
            serving_cell=device.cell,
            serving_plmn=device.plmn,
        )


def _review(turn: Turn) -> None:
    turn.tell(sdk.Changed())


def _follow(ue: Ue, turn: Turn) -> None:
    """A base station hands a UE on with its signalling. A core node that relays it stays."""
    device = turn.device
    node = ue.node if device.node in turn.network.base_stations else device.node
    turn.device = replace(device, node=node, cell=ue.serving_cell, plmn=ue.serving_plmn)
    if device.cell != ue.serving_cell:
        turn.tell(sdk.Changed())
