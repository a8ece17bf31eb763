"""An agent inside the process, on a simulated clock: for the test harness and for replays."""

from collections.abc import Callable, Iterable

from controller.e2 import v1 as pb
from controller.engine.clock import SimulatedClock
from controller.engine.engine import Engine
from controller.engine.session import Session


class Loopback:
    peer = "loopback"

    def __init__(
        self, engine: Engine, answer: Callable[[pb.ControllerMessage], Iterable[pb.AgentMessage]]
    ) -> None:
        self._engine, self._answer = engine, answer
        self._inbox: list[pb.ControllerMessage] = []
        self._session = Session(engine, self)

    def send(self, message: pb.ControllerMessage) -> None:
        self._inbox.append(message)

    async def tell(self, *messages: pb.AgentMessage) -> None:
        """Returns when all that follows at this time has happened."""
        while True:
            await self._session.receive(pb.AgentFrame(messages=messages))
            await self._engine.tasks.settle()
            inbox, self._inbox = self._inbox, []
            if not (messages := tuple(reply for each in inbox for reply in self._answer(each))):
                return

    async def advance_to(self, now_ms: int) -> None:
        assert isinstance(self._engine.clock, SimulatedClock)
        await self._engine.clock.reach(self, now_ms, self.tell)
