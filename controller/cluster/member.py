"""This controller's part in the cluster: what it tells the others, and what it does for them."""

import asyncio
import re
import secrets
from base64 import b64decode
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from google.protobuf.message import Message
from prometheus_client import Gauge

from controller.cluster.bus import Bus
from controller.cluster.directory import Directory, encoded, loads_of
from controller.e2 import v1 as pb
from controller.e2.codec import read_ue
from controller.e2.envelope import unwrap, wrap
from controller.engine.mobility.ues import UeTracker
from controller.engine.nodes.commands import CommandSender, Unanswered
from controller.engine.nodes.peers import Peers
from controller.engine.runtime.metrics import Metrics
from controller.engine.runtime.parts import Parts
from controller.engine.runtime.tasks import Tasks
from controller.engine.state.bundle import State
from controller.engine.state.live import Node
from controller.model.identities import Name
from controller.model.ue import Ue
from controller.store.database import Database

_HEARTBEAT_S = 0.25


class Member(Peers):
    """The `Peers` of a controller that is connected to NATS."""

    def __init__(self, parts: Parts, urls: str) -> None:
        super().__init__()
        self._state, self._commands, self._ues = (
            parts[State],
            parts[CommandSender],
            parts[UeTracker],
        )
        self._id, self._version = secrets.token_hex(8), 0
        self._changed = asyncio.Event()
        self._reported: dict[str, Node] = {}
        # Named after the database, so that several networks can share one NATS.
        network = re.sub(r"[^\w-]", "_", parts[Database].url.database or "ranctl")
        self.bus = Bus(
            urls,
            f"ranctl.{network}",
            self._id,
            {
                "heartbeat": lambda beat: self.directory.on_heartbeat(beat),
                "ue": self._on_ue_elsewhere,
                "origin": lambda origin: self._state.live.came_from(*origin),
                f"{self._id}.nodes": self._list_nodes,
                f"{self._id}.command": lambda message: parts[Tasks].spawn(
                    self._carry_out(*message)
                ),
                f"{self._id}.question": lambda question: (
                    self.answer(question) if self.answer else None
                ),
            },
        )
        self.directory = parts.bind(Directory)(self.bus, self.on_nodes_changed)

    def problem(self) -> str | None:
        return (
            None
            if self.bus.connected
            else "NATS cannot be reached, and so nor can other controllers' nodes"
        )

    def on_nodes_changed(self) -> None:
        self._version += 1
        self._changed.set()

    def on_loads(self, node: Node) -> None:
        self._reported[node.name] = node

    def on_new_ue(self, ue: Ue, report: Message) -> None:
        if isinstance(report, pb.UeUpdate | pb.UeArrived):
            message = wrap(pb.AgentMessage, report, node=ue.node, ue_id=ue.id)
            self.bus.tell("ue", [self._state.clock.now_ms, encoded(message)])

    async def ask(self, question: Any, within_s: float) -> list[Any]:
        asked = (
            self.bus.ask(f"{peer}.question", question, within_s) for peer in self.directory.peers
        )
        return [answer for answer in await asyncio.gather(*asked) if answer is not None]

    async def keep_beating(self) -> None:
        while True:
            self._changed.clear()
            loads, self._reported = {name: loads_of(n) for name, n in self._reported.items()}, {}
            stored = self._state.journal.stored_count
            self.bus.tell(
                "heartbeat",
                {"id": self._id, "version": self._version, "stored": stored, "loads": loads},
            )
            self.directory.drop_silent()
            await asyncio.sleep(_HEARTBEAT_S / 5)
            with suppress(TimeoutError):
                async with asyncio.timeout(_HEARTBEAT_S):
                    await self._changed.wait()

    async def _list_nodes(self, _: None) -> list[Any]:
        return self.directory.own_nodes()

    async def _carry_out(self, sender: str, data: str) -> str | None:
        message = pb.ControllerMessage.FromString(b64decode(data))
        if message.node not in self._state.live.nodes:
            return None
        if peer := self.directory.peers.get(sender):
            peer.note_command(message.node, message.ue_id)
        command = unwrap(message.control_request)
        reply = await self._commands.request(message.node, message.ue_id, command)
        return None if isinstance(reply, Unanswered) else encoded(wrap(pb.AgentMessage, reply))

    def _on_ue_elsewhere(self, news: list[Any]) -> None:
        message = pb.AgentMessage.FromString(b64decode(news[1]))
        live, report = self._state.live, unwrap(message)
        arrived = isinstance(report, pb.UeArrived)
        ue_id = (live.previous_id(report) if arrived else None) or message.ue_id
        here = live.ues.get(ue_id)
        if ue_id in self._ues.procedures or (here and here.arrived_ms <= news[0]):
            self._ues.on_gone_elsewhere(read_ue(ue_id, Name(message.node), report.context), report)
            if here and arrived:
                self.bus.tell(
                    "origin", [message.ue_id, report.context.serving_cell, here.serving_cell]
                )


@asynccontextmanager
async def joined(parts: Parts, urls: str) -> AsyncIterator[None]:
    """It does not wait for NATS: a controller serves its own nodes without."""
    parts.add(member := Member(parts, urls))
    registry = parts[Metrics].registry
    Gauge("ranctl_nats_up", "Whether NATS is connected", registry=registry).set_function(
        lambda: member.bus.connected
    )
    Gauge("ranctl_peers", "Other controllers heard", registry=registry).set_function(
        lambda: len(member.directory.peers)
    )
    member.bus.spawn(member.bus.connect())
    member.bus.spawn(member.keep_beating())
    try:
        yield
    finally:
        await member.bus.close()
