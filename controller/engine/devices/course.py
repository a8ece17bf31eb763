"""The course of one turn: played, stored, journalled, and only then sent."""

import inspect
from collections.abc import Awaitable, Callable
from dataclasses import replace

from google.protobuf.message import Message
from pydantic import TypeAdapter

from controller import sdk
from controller.engine.devices.outbox import Outbox
from controller.engine.devices.reaction import Reaction
from controller.engine.devices.turn import Turn
from controller.engine.host import Host
from controller.engine.installed import Surroundings
from controller.engine.procedures.trace import Traced
from controller.model.decisions import CONTROLLER, Ruling
from controller.store.state import Key

_DEVICE = TypeAdapter(sdk.Device)

Play = Callable[[Turn], Awaitable[None] | None]


class Course:
    def __init__(self, surroundings: Surroundings, host: Host, outbox: Outbox) -> None:
        self._configuration, self._clock, self._durable, self._journal, self._live = surroundings
        self._host, self._outbox = host, outbox

    def device(self, ue_id: str) -> sdk.Device | None:
        stored = self._durable.values(ue_id, CONTROLLER).get("device")
        return _DEVICE.validate_python(stored) if stored else None

    async def play(self, ue_id: str, play: Play, trigger: Traced | None) -> Turn | None:
        """Only a node's message starts a device afresh."""
        device = self.device(ue_id) or (self._new_device(ue_id, trigger.node) if trigger else None)
        if device is None:
            return None
        before, turn = self._durable.entries(ue_id), self._new_turn(device)
        if inspect.isawaitable(playing := play(turn)):
            await playing
        self._conclude(turn)
        changed = self._durable.entries(ue_id) != before
        if turn.if_not_stored and changed and not await self._journal.commit():
            self._durable.restore(ue_id, before)
            (refusal, event), kind = turn.if_not_stored, turn.reaction.kind
            turn = self._new_turn(_without_grants(turn.device, device))
            turn.reaction.kind = kind
            turn.refuse(CONTROLLER, "the database is away, so the UE must try later", refusal)
            turn.tell(event)  # The request still showed where the UE is.
            self._conclude(turn)
        self._announce(turn, trigger)
        return turn

    def _conclude(self, turn: Turn) -> None:
        turn.end_sessions_that_cannot_stay()
        turn.lift_orphaned_blocks()
        self._outbox.add(turn.device.id, turn.commands)
        self.remember(turn.device)

    def _new_device(self, ue_id: str, node: str) -> sdk.Device:
        device = sdk.Device(sdk.UeId(ue_id), sdk.Name(node))
        if ue := self._live.ues.get(ue_id):
            return replace(device, supi=ue.supi, cell=ue.serving_cell, plmn=ue.serving_plmn)
        return device

    def _new_turn(self, device: sdk.Device) -> Turn:
        reaction = Reaction(self._durable, self._journal, self._clock.now_ms, device.id)
        return Turn(device, self._configuration.network, self._host, reaction)

    def remember(self, device: sdk.Device) -> None:
        """A device is kept for as long as anything is kept with it, or a LADN may need its SUPI."""
        network = self._configuration.network
        subscribes = any(network.ladn_subscription(dnn, device.supi) for dnn in network.ladns)
        key, entries = Key(device.id, CONTROLLER, "device"), self._durable.entries(device.id)
        held = device.sessions or device.blocked_by or (device.registered and subscribes)
        needed = held or entries.timers or entries.values.keys() - {key}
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


def _without_grants(now: sdk.Device, before: sdk.Device) -> sdk.Device:
    return replace(
        now, sessions=before.sessions, registered=before.registered, blocked_by=before.blocked_by
    )
