"""Accepts associations, admits their nodes, and keeps each one's faults from the others."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from controller.model.network import Network
from e2gateway.codec import e2ap, messages
from e2gateway.codec.bits import Malformed
from e2gateway.codec.e2ap import Message
from e2gateway.commands import Quotas
from e2gateway.gnb import Gnb
from e2gateway.identity import NodeId, SetupRefused
from e2gateway.node import E2Node
from e2gateway.settings import GatewaySettings, GnbSettings
from e2gateway.station import Station
from e2gateway.transport import Association, Listener
from e2gateway.ues import Handovers

log = logging.getLogger(__name__)

_SETUP_S = 60
_ACCEPT_RETRY_S = 1


@dataclass
class _Link:
    """An association, and its node once that has set up."""

    association: Association
    task: asyncio.Task[None] = field(init=False)
    node: E2Node | None = None

    def __str__(self) -> str:
        peer = self.association.peer
        return f"{self.node.id} at {peer}" if self.node else peer

    def send(self, message: Message) -> None:
        try:
            self.association.send(message.encode())
        except BlockingIOError:
            log.warning("%s has stopped reading, and is disconnected", self)
            self.task.cancel()
        except OSError as error:  # `receive` learns of it too.
            log.debug("%s: %s was not sent: %s", self, message.name, error)


class Gateway:
    """Serves E2 nodes until it is cancelled.

    `controller` is the southbound's address. `read_network` is asked at each setup, and raises
    `OSError` if it cannot answer.
    """

    def __init__(
        self,
        settings: GatewaySettings,
        controller: str,
        read_network: Callable[[], Awaitable[Network]],
    ) -> None:
        self._settings, self._controller, self._read_network = settings, controller, read_network
        self._links: dict[NodeId, _Link] = {}
        self._stations: dict[str, Station] = {}
        self._handovers = Handovers()
        self._quotas: Quotas = {}
        self._tasks = asyncio.TaskGroup()
        self._stopping = False

    async def serve(self, listener: Listener) -> None:
        async with self._tasks:
            try:
                while True:
                    await self._accept(listener)
            finally:
                self._stopping = True

    async def _accept(self, listener: Listener) -> None:
        try:
            link = _Link(await listener.accept())
        except OSError as error:
            log.warning("cannot accept a node: %s", error)
            await asyncio.sleep(_ACCEPT_RETRY_S)
        else:
            link.task = self._tasks.create_task(self._serve_link(link))

    async def _serve_link(self, link: _Link) -> None:
        try:
            while True:
                async with asyncio.timeout(None if link.node else _SETUP_S):
                    await self._take_message(link)
        except OSError as error:
            log.info("%s is gone: %s", link, str(error) or "it did not set up")
        except Exception:
            log.exception("%s is disconnected, for a message that cannot be handled", link)
        finally:
            if link.node:
                link.node.unsubscribe()
            self._remove(link)
            link.association.close()

    async def _take_message(self, link: _Link) -> None:
        try:
            message = e2ap.decode(await link.association.receive())
            if message.name == "E2setupRequest":
                await self._on_setup(link, message)
            elif link.node:
                link.node.handle(message)
                if message.name in ("ResetRequest", "RICserviceUpdate"):
                    self._stations[link.node.id.gnb].on_nodes_changed()
            elif message.name != "ErrorIndication":
                log.warning("%s sent %s before its setup", link, message.name)
                link.send(
                    messages.error_indication(
                        ("protocol", "message-not-compatible-with-receiver-state")
                    )
                )
        except Malformed as error:
            log.warning("%s sent a message that is passed over: %s", link, error)
            link.send(messages.error_indication(("protocol", "transfer-syntax-error")))

    async def _on_setup(self, link: _Link, request: Message) -> None:
        try:
            identity = NodeId.of(request)
            gnb = await self._admit(identity)
        except SetupRefused as refusal:
            log.warning("%s is refused: %s", link, refusal)
            link.send(messages.setup_failure(request, refusal.cause))
            return
        link.send(messages.setup_response(request))
        self._remove(link)
        if former := self._links.get(identity):
            self._remove(former)
            former.task.cancel()
        station = self._stations.setdefault(
            identity.gnb, Station(gnb, self._quotas, self._controller, self._tasks)
        )
        station.gnb.cells = gnb.cells
        link.node = E2Node(identity, self._settings, link.send, station.on_reports)
        self._links[identity] = link
        link.node.start(request)
        station.gnb.add(link.node)
        station.on_nodes_changed()
        log.info("%s has set up, for base station %s", link, station.gnb.name)

    async def _admit(self, identity: NodeId) -> Gnb:
        if self._settings.allow is not None and identity.gnb not in self._settings.allow:
            raise SetupRefused(f"{identity.gnb} is not listed in allow")
        try:
            cells = identity.cells_in(await self._read_network())
        except OSError as error:
            raise SetupRefused(str(error), ("misc", "unspecified")) from None
        settings = self._settings.gnbs.get(identity.gnb, GnbSettings())
        if strangers := set(settings.du_cells.values()) - {cell.id for cell in cells}:
            raise SetupRefused(
                f"du_cells names {min(strangers)}, which is no cell of {identity.gnb}"
            )
        return Gnb(cells, settings, self._handovers)

    def _remove(self, link: _Link) -> None:
        if not (node := link.node):
            return
        link.node = None
        node.close()
        del self._links[node.id]
        station = self._stations[node.id.gnb]
        station.gnb.remove(node.id)
        if not self._stopping:
            station.on_nodes_changed()
        if not station.gnb.nodes:
            del self._stations[node.id.gnb]
