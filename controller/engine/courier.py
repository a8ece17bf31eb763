"""Carries commands to nodes, and their answers back."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.envelope import put
from controller.engine.live import Live, Node
from controller.engine.tasks import Awaited, Tasks

_RETRIES = 3
_MAX_DEBTS_PER_UE = 16
_MAX_OWED_UES_PER_NODE = 10_000
_MAX_OWED_NODES = 100_000


class Unanswered(NamedTuple):
    """The node may or may not have carried the command out."""

    why: str


Reply = pb.ControlAcknowledge | pb.ControlFailure | Unanswered


class _Sent(NamedTuple):
    node: str
    transaction_id: int
    reply: Awaited[Reply]


@dataclass(eq=False, slots=True)
class _Debt:
    command: Message


class Courier:
    """Besides plain requests, it delivers *owed* commands, such as those that free a context.

    An owed command is repeated until it is acknowledged: a few times by timer, whenever its node
    sets up again, and one last time ahead of any newer request about the same UE, so that it
    can never undo that request.
    """

    def __init__(self, live: Live, tasks: Tasks, deadline_ms: int) -> None:
        self._live, self._tasks, self._deadline_ms = live, tasks, deadline_ms
        self._silence = Unanswered(f"no answer within {deadline_ms} ms")
        self._ids = itertools.count(1)
        self._pending: dict[str, dict[int, Awaited[Reply]]] = {}
        self._owed: dict[str, dict[str, list[_Debt]]] = {}

    async def request(self, node: str, ue_id: str, command: Message) -> Reply:
        if node in self._owed and self._live.reach(node):
            for debt in self._owed[node].pop(ue_id, ()):
                self._tasks.spawn(self._reply_to(self._send(node, ue_id, debt.command)))
        return await self._reply_to(self._send(node, ue_id, command))

    def owe(self, node: str, ue_id: str, command: Message) -> None:
        owed = self._owed[node] = self._owed.pop(node, {})  # The least recent node comes first.
        debts = owed.setdefault(ue_id, [])
        debts[:] = [*debts[1 - _MAX_DEBTS_PER_UE :], debt := _Debt(command)]
        if len(owed) > _MAX_OWED_UES_PER_NODE:
            del owed[next(iter(owed))]
        if len(self._owed) > _MAX_OWED_NODES:
            del self._owed[next(iter(self._owed))]
        self._start_paying(node, ue_id, debt)

    def owes(self, node: str, ue_id: str, kind: type[Message]) -> bool:
        return any(isinstance(debt.command, kind) for debt in self._debts(node, ue_id))

    def on_reply(self, node: Node, reply: pb.ControlAcknowledge | pb.ControlFailure) -> bool:
        """Whether anything was waiting for this reply."""
        if awaited := self._pending.get(node.name, {}).pop(reply.transaction_id, None):
            awaited.resolve(reply)
        return awaited is not None

    def on_setup(self, node: Node) -> None:
        for ue_id, debts in self._owed.get(node.name, {}).items():
            for debt in debts:
                self._start_paying(node.name, ue_id, debt)

    def abandon(self, node: Node, why: str) -> None:
        for awaited in self._pending.pop(node.name, {}).values():
            awaited.resolve(Unanswered(why))

    def _debts(self, node: str, ue_id: str) -> list[_Debt]:
        return self._owed.get(node, {}).get(ue_id, [])

    def _send(self, name: str, ue_id: str, command: Message) -> _Sent:
        transaction_id, awaited = next(self._ids), Awaited[Reply](self._tasks)
        if node := self._live.reach(name):
            self._pending.setdefault(name, {})[transaction_id] = awaited
            message = pb.ControllerMessage(node=name, ue_id=ue_id)
            put(message.control_request, command).transaction_id = transaction_id
            node.link.send(message)
        else:
            awaited.resolve(Unanswered("it is not connected"))
        return _Sent(name, transaction_id, awaited)

    async def _reply_to(self, sent: _Sent) -> Reply:
        try:
            return await sent.reply.within(self._deadline_ms, self._silence)
        finally:
            self._pending.get(sent.node, {}).pop(sent.transaction_id, None)

    def _start_paying(self, node: str, ue_id: str, debt: _Debt) -> None:
        if self._live.reach(node):
            first = self._send(node, ue_id, debt.command)
            self._tasks.spawn(self._pay(node, ue_id, debt, first))

    async def _pay(self, node: str, ue_id: str, debt: _Debt, sent: _Sent) -> None:
        for retries_left in reversed(range(_RETRIES + 1)):
            reply = await self._reply_to(sent)
            if debt not in (debts := self._debts(node, ue_id)):
                return
            if isinstance(reply, pb.ControlAcknowledge):
                debts.remove(debt)
                if not debts:
                    del self._owed[node][ue_id]
                return
            if retries_left:
                sent = self._send(node, ue_id, debt.command)
