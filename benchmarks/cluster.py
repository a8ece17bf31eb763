"""Two controllers: the cost of the border between them, and of the failure of one."""

import asyncio
import signal
import time
from contextlib import AsyncExitStack
from statistics import median

from benchmarks.servers import controller
from controller.e2 import Agent
from controller.e2 import v1 as pb
from controller.e2.envelope import unwrap
from controller.e2.obliging import ObligingNodes

_CELLS = {"001-01-0000101": "west", "001-01-0000201": "middle", "001-01-0000301": "east"}
_UES = 1000


class _Town:
    """The west and the middle prefer the first controller, and the east the second."""

    def __init__(self) -> None:
        self.nodes, self.agents = ObligingNodes(_CELLS), dict[str, Agent]()
        self._released = asyncio.Event()
        for ue in range(_UES):
            self.nodes.connect(ue, "001-01-0000101")

    async def connect(self, stack: AsyncExitStack, addresses: str, *names: str) -> None:
        agent = Agent(addresses, lambda: {name: self.nodes.describe()[name] for name in names})
        self.agents |= dict.fromkeys(names, await stack.enter_async_context(agent))
        stack.callback(asyncio.create_task(self._obey(agent)).cancel)

    async def hand_over_ms(self, ue: int, cell: str) -> float:
        """From the first report until the source is released. The UE reports every 100 ms."""
        started_s = time.perf_counter()
        self._released.clear()
        while not self._released.is_set():
            self._send(
                self.nodes.report(ue, {self.nodes.contexts[ue].serving_cell: -100, cell: -90})
            )
            await asyncio.wait([waiting := asyncio.create_task(self._released.wait())], timeout=0.1)
            waiting.cancel()
        return (time.perf_counter() - started_s) * 1000

    async def _obey(self, agent: Agent) -> None:
        while True:
            for message in await agent.receive():
                if message.HasField("control_request"):
                    for reply in self.nodes.answer(message):
                        self._send(reply)
                if message.control_request.HasField("ue_context_release"):
                    self._released.set()

    def _send(self, message: pb.AgentMessage) -> None:
        self.agents[message.node].send(message.node, unwrap(message), message.ue_id)


async def measure(db: str, nats: str, fault: signal.Signals) -> tuple[float, float, float]:
    """A handover within one controller and one between two, in ms, and a failover, in s."""
    async with AsyncExitStack() as stack:
        first, second = [
            await stack.enter_async_context(controller(db, "--nats", nats)) for _ in range(2)
        ]
        town = _Town()
        await town.connect(stack, f"{first.grpc},{second.grpc}", "west", "middle")
        await town.connect(stack, f"{second.grpc},{first.grpc}", "east")
        await asyncio.sleep(1)
        pairs = []
        for ue in range(0, 200, 2):
            pairs.append(
                (
                    await town.hand_over_ms(ue, "001-01-0000201"),
                    await town.hand_over_ms(ue + 1, "001-01-0000301"),
                )
            )
            await asyncio.sleep(0.01)
        first.process.send_signal(fault)
        failover_ms = await town.hand_over_ms(_UES - 1, "001-01-0000201")
    return median(a for a, _ in pairs), median(b for _, b in pairs), failover_ms / 1000
