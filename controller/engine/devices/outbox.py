"""Commands that are stored with the state that caused them, and sent until they are answered."""

import logging
from base64 import b64decode, b64encode
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial

from controller.e2 import v1 as pb
from controller.e2.envelope import unwrap, wrap
from controller.engine.devices.commands import Addressed
from controller.engine.nodes.commands import CommandSender, Unanswered
from controller.engine.runtime.clock import Clock
from controller.engine.state.durable import DurableState
from controller.engine.state.live import LiveState, Node
from controller.model.decisions import CONTROLLER
from controller.model.errors import quoted
from controller.store.state import Key

log = logging.getLogger(__name__)

_MAX_WAITING = 100
_FIRST_RETRY_MS, _LAST_RETRY_MS = 2000, 600_000


class Outbox:
    """One UE's commands to one node arrive in order, and at least once."""

    def __init__(
        self,
        durable: DurableState,
        commands: CommandSender,
        live: LiveState,
        clock: Clock,
        retry: Callable[[str], object],
    ) -> None:
        self._durable, self._commands, self._live = durable, commands, live
        self._clock, self._retry = clock, retry
        self._stuck: dict[str, set[str]] = defaultdict(set)
        self._retry_ms: dict[str, int] = {}

    def waiting(self, ue_id: str) -> list[list[str]]:
        return list(self._durable.values(ue_id, CONTROLLER).get("outbox", ()))

    def add(self, ue_id: str, commands: Iterable[Addressed]) -> None:
        more = [
            [node, b64encode(wrap(pb.ControlRequest, message).SerializeToString()).decode()]
            for node, message in commands
        ]
        self._keep(ue_id, (self.waiting(ue_id) + more)[-_MAX_WAITING:])

    async def deliver(self, ue_id: str, ue_node: str) -> None:
        left, stuck = [], set()
        for entry in self.waiting(ue_id):
            node = entry[0] or ue_node
            if node in stuck or not await self._send(node, ue_id, entry[1]):
                stuck.add(node)
                left.append(entry)
        self._keep(ue_id, left)
        for node in stuck:
            if self._live.reach(node) and not self._stuck[node]:
                wait_ms = self._retry_ms.get(node, _FIRST_RETRY_MS)
                self._retry_ms[node] = min(2 * wait_ms, _LAST_RETRY_MS)
                self._clock.call_at(self._clock.now_ms + wait_ms, partial(self._retry_all, node))
            self._stuck[node].add(ue_id)

    def on_setup(self, node: Node) -> None:
        self._retry_all(node.name)

    def _retry_all(self, node: str) -> None:
        for ue_id in sorted(self._stuck.pop(node, ())):
            self._retry(ue_id)

    async def _send(self, node: str, ue_id: str, encoded: str) -> bool:
        command = unwrap(pb.ControlRequest.FromString(b64decode(encoded)))
        reply = await self._commands.request(node, ue_id, command)
        if isinstance(reply, pb.ControlFailure):
            log.warning("%s refused %s: %s", node, command.DESCRIPTOR.name, quoted(reply.cause))
        if isinstance(reply, Unanswered):
            return False
        self._retry_ms.pop(node, None)
        return True

    def _keep(self, ue_id: str, entries: list[list[str]]) -> None:
        self._durable.save(Key(ue_id, CONTROLLER, "outbox"), entries or None)
