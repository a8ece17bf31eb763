"""One agent's stream: its frames, its hold on the clock, and the setup of its nodes."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from controller.e2 import v1 as pb
from controller.e2.codec import read_cell, read_ue
from controller.e2.envelope import unwrap
from controller.engine import announcements
from controller.engine.backlog import Backlog
from controller.engine.clock import SimulatedClock
from controller.engine.engine import Engine
from controller.engine.indications import Indications, Rejected, exhausted
from controller.engine.live import Link, Node, NodeKind
from controller.model.errors import quoted
from controller.model.grants import ANYONE, Grant
from controller.model.identities import Name
from controller.model.topology import NestedCell
from controller.model.ue import Ue

log = logging.getLogger(__name__)

_LATEST_MS = 253_370_764_800_000  # The year 9999, after which a time cannot be written.
_MESSAGES_AT_ONCE = 2000
_NODE_KINDS = {
    pb.NODE_KIND_UNSPECIFIED: NodeKind.BASE_STATION,
    pb.NODE_KIND_BASE_STATION: NodeKind.BASE_STATION,
    pb.NODE_KIND_CORE: NodeKind.CORE,
    pb.NODE_KIND_USER_PLANE: NodeKind.USER_PLANE,
}


class _Announcement(NamedTuple):
    """A setup or, with no `kind`, a configuration update, read whole before any of it applies."""

    node: Name
    cells: list[NestedCell]
    kind: NodeKind | None
    ues: list[Ue]
    message: pb.AgentMessage


class Session:
    def __init__(self, engine: Engine, link: Link, grant: Grant = ANYONE) -> None:
        self._engine, self._link, self._grant = engine, link, grant
        self._nodes: set[str] = set()
        self._backlog = Backlog()
        self._indications = Indications(engine)
        self._told_ms = self._complaints = 0

    async def receive(self, frame: pb.AgentFrame) -> int | None:
        """Handles a frame. If it tells the time, returns the time once the engine has settled."""
        engine, timed = self._engine, frame.HasField("now_ms")
        engine.metrics.messages.inc(len(frame.messages))
        if timed:
            await self._reach(frame.now_ms)
        messages = frame.messages if timed else self._without_stale(frame)
        for start in range(0, len(messages), _MESSAGES_AT_ONCE):
            if start and not timed:
                await asyncio.sleep(0)  # One large frame must not hold the other agents up.
            await self._handle(messages[start : start + _MESSAGES_AT_ONCE])
        if not timed:
            return None
        if isinstance(engine.clock, SimulatedClock):
            await engine.tasks.settle()
        return engine.clock.now_ms

    async def close(self) -> None:
        engine = self._engine
        for node in [node for node in engine.live.nodes.values() if node.link is self._link]:
            engine.drop_node(node, "it disconnected")
            if engine.recorder:
                engine.recorder.write("gone", node.name)
        engine.live.ues_per_link.pop(self._link, None)
        engine.live.calm.pop(self._link, None)
        if isinstance(engine.clock, SimulatedClock):
            await engine.clock.release(self)

    def reject(self, error: Exception, node: str = "", ue_id: str = "") -> None:
        """Tells the agent why something was not acted on."""
        code = error.code if isinstance(error, Rejected) else pb.ERROR_CODE_MALFORMED
        self._engine.metrics.errors.labels(pb.ErrorCode.Name(code)).inc()
        indication = pb.ErrorIndication(code=code, detail=str(error))
        self._link.send(
            pb.ControllerMessage(node=node[:128], ue_id=ue_id[:128], error_indication=indication)
        )

    async def _handle(self, messages: Sequence[pb.AgentMessage]) -> None:
        engine = self._engine
        while messages:
            # A replay may have other triggers, so a recording needs every report.
            kept = messages if engine.recorder else engine.sieve.sift(messages, self._link)
            with engine.clock.held():
                for message in kept:
                    if _announces(message):
                        break
                    self._on_message(message)
                else:
                    return
            start = next(index for index, each in enumerate(messages) if each is message)
            run = list(takewhile(_announces, messages[start:]))
            await self._on_announcements(run)
            messages = messages[start + len(run) :]

    def _without_stale(self, frame: pb.AgentFrame) -> Sequence[pb.AgentMessage]:
        engine = self._engine
        if not frame.HasField("sent_ms") or isinstance(engine.clock, SimulatedClock):
            return frame.messages
        if (
            self._backlog.age_ms(frame.sent_ms, engine.clock.now_ms)
            <= engine.settings.stale_report_ms
        ):
            return frame.messages
        kept = [each for each in frame.messages if not each.HasField("measurement_report")]
        engine.metrics.reports_shed.inc(len(frame.messages) - len(kept))
        return kept

    def _admit(self, node: str) -> None:
        if not self._grant.speaks_for(node):
            raise Rejected(
                pb.ERROR_CODE_FORBIDDEN, f"token {self._grant.name} does not name this node"
            )
        if (
            len(self._nodes) >= (most := self._engine.settings.max_nodes_per_agent)
            and node not in self._nodes
        ):
            raise exhausted(f"this agent has {most} nodes already (max_nodes_per_agent)")
        self._nodes.add(node)

    async def _reach(self, now_ms: int) -> None:
        clock = self._engine.clock
        if not isinstance(clock, SimulatedClock):
            problem = "the clock is real; start the controller with --clock simulated"
        elif not self._told_ms <= now_ms <= _LATEST_MS:
            problem = f"now_ms is {now_ms}, but must be from {self._told_ms} to {_LATEST_MS}"
        else:
            self._told_ms = now_ms
            await clock.reach(self, now_ms, self._engine.tasks.settle)
            return
        self.reject(Rejected(pb.ERROR_CODE_CLOCK, problem))

    def _own_node(self, name: str) -> Node:
        node = self._engine.live.nodes.get(name)
        if node is None or node.link is not self._link:
            detail = f"send a SetupRequest for {quoted(name)} on this stream first"
            raise Rejected(pb.ERROR_CODE_NOT_SET_UP, detail)
        return node

    def _on_message(self, message: pb.AgentMessage) -> None:
        body = unwrap(message)
        if isinstance(body, pb.ErrorIndication):
            self._complaints += 1
            if self._complaints.bit_count() == 1:  # Ever more rarely, so as not to flood the log.
                log.warning("node %s reports: %s", quoted(message.node), quoted(body.detail))
            return
        recorder = self._engine.recorder
        busy = recorder and message.ue_id.lower() in self._engine.ues.procedures
        try:
            self._indications.handle(self._own_node(message.node), message.ue_id, body)
        except (Rejected, ValueError) as error:
            self.reject(error, message.node, message.ue_id)
        else:
            if recorder and not (busy and isinstance(body, pb.MeasurementReport)):
                recorder.message(message)

    async def _on_announcements(self, messages: Sequence[pb.AgentMessage]) -> None:
        """Handles a run of them together, so that a thousand new nodes cost one write."""
        engine, valid = self._engine, []
        cells: dict[Name, list[NestedCell]] = defaultdict(list)
        for message in messages:
            try:
                if message.HasField("configuration_update") and message.node not in cells:
                    self._own_node(message.node)
                announcement = _read_announcement(message)
                self._admit(announcement.node)
                valid.append(announcement)
                cells[announcement.node] += announcement.cells
            except (Rejected, ValueError) as error:
                self.reject(error, message.node)
        if engine.settings.accept_announced_cells:
            await announcements.learn(engine.configuration, cells)
        for each in valid:
            ignored = announcements.ignored(engine.configuration.network, each.node, each.cells)
            if each.kind:
                if engine.recorder:
                    engine.recorder.message(each.message)
                self._set_up(each, each.kind, ignored)
            elif node := engine.live.nodes.get(each.node):
                node.send(pb.ConfigurationUpdateAcknowledge(ignored_cells=ignored))
            if engine.settings.accept_announced_cells and (
                node := engine.live.nodes.get(each.node)
            ):
                node.announced.update((cell.id, cell) for cell in each.cells)

    def _set_up(self, setup: _Announcement, kind: NodeKind, ignored_cells: list[str]) -> None:
        engine = self._engine
        if old := engine.live.nodes.get(setup.node):
            if old.link is not self._link:
                detail = f"{self._link.peer} now speaks for this node"
                old.send(pb.ErrorIndication(code=pb.ERROR_CODE_REPLACED, detail=detail))
            engine.drop_node(old, "it set up again")
        node = Node(setup.node, kind, self._link, engine.clock.now_ms)
        engine.live.nodes[node.name] = node
        node.send(
            pb.SetupResponse(
                now_ms=engine.clock.now_ms,
                simulated_clock=isinstance(engine.clock, SimulatedClock),
                ignored_cells=ignored_cells,
            )
        )
        engine.subscriptions.on_setup(node)
        for ue in setup.ues:
            # A node that missed a release still believes that it serves the UE.
            moved_on = ue.id in engine.live.ues
            if moved_on and engine.courier.owes(node.name, ue.id, pb.UeContextRelease):
                continue
            try:
                self._indications.on_context(node, ue, pb.SetupRequest())
            except Rejected as error:
                self.reject(error, node.name, ue.id)
        engine.peers.on_nodes_changed()
        engine.resume_sending(node)


def _announces(message: pb.AgentMessage) -> bool:
    return message.WhichOneof("body") in ("setup_request", "configuration_update")


def _read_announcement(message: pb.AgentMessage) -> _Announcement:
    node, body = Name(message.node), unwrap(message)
    if node != message.node:
        raise ValueError(f"{quoted(message.node)} has spaces around it; remove them")
    cells = [read_cell(cell) for cell in body.cells]
    if isinstance(body, pb.ConfigurationUpdate):
        return _Announcement(node, cells, None, [], message)
    if body.kind not in _NODE_KINDS:
        raise ValueError(f"{body.kind} is not a NodeKind")
    ues = [read_ue(ue_id, node, body.ues[ue_id]) for ue_id in sorted(body.ues)]
    return _Announcement(node, cells, _NODE_KINDS[body.kind], ues, message)
