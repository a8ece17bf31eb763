"""A gNB's stream to the controller."""

import asyncio
import logging
from functools import partial

from controller.e2 import Agent
from controller.e2 import v1 as pb
from e2gateway.codec.kpm import UeReport
from e2gateway.commands import Commands, Quotas
from e2gateway.gnb import Gnb
from e2gateway.node import E2Node

log = logging.getLogger(__name__)

_RETRY_S = 5


class Station:
    """Speaks for one gNB as an agent, for as long as any of its nodes is connected."""

    def __init__(self, gnb: Gnb, quotas: Quotas, controller: str, tasks: asyncio.TaskGroup) -> None:
        self.gnb, self._tasks = gnb, tasks
        self._controller, self._commands = controller, Commands(gnb, quotas)
        self._agent: Agent | None = None
        self._speaking: asyncio.Task[None] | None = None

    def on_nodes_changed(self) -> None:
        """Sets up anew, so that the controller repeats its quotas to the nodes that are here."""
        former, self._agent = self._speaking, None
        if former:
            former.cancel()
        if self.gnb.nodes:
            self._speaking = self._tasks.create_task(self._speak(former))

    def on_reports(self, node: E2Node, reports: list[UeReport]) -> None:
        for body, ue_id in self.gnb.on_reports(node.id, reports):
            if self._agent:
                self._agent.send(self.gnb.name, body, ue_id)

    async def _speak(self, former: asyncio.Task[None] | None) -> None:
        if former:
            await asyncio.wait([former])
        while True:
            self._agent = agent = Agent(self._controller, self._describe)
            try:
                async with agent:
                    while True:
                        for message in await agent.receive():
                            self._on_message(agent, message)
            except (OSError, ValueError) as error:
                log.warning("%s: %s; trying again", self.gnb.name, error)
                self._agent = None
                await asyncio.sleep(_RETRY_S)

    def _describe(self) -> dict[str, pb.SetupRequest]:
        self._commands.start_afresh()
        return {self.gnb.name: self.gnb.setup_request()}

    def _on_message(self, agent: Agent, message: pb.ControllerMessage) -> None:
        if message.HasField("control_request"):
            answer = partial(self._answer, agent, message)
            self._commands.carry_out(message.control_request, message.ue_id, answer)
        elif message.HasField("error_indication"):
            log.warning(
                "%s: the controller says: %s", self.gnb.name, message.error_indication.detail
            )

    def _answer(self, agent: Agent, to: pb.ControllerMessage, failure: str | None) -> None:
        transaction_id = to.control_request.transaction_id
        answer = (
            pb.ControlFailure(transaction_id=transaction_id, cause=failure)
            if failure
            else pb.ControlAcknowledge(transaction_id=transaction_id)
        )
        agent.send(self.gnb.name, answer, to.ue_id)
