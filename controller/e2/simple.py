"""The client for a simulator that knows only signal strength and how to move a UE."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from controller.e2 import v1 as pb
from controller.e2.blocking import BlockingAgent
from controller.e2.envelope import unwrap
from controller.e2.obliging import Moved, ObligingNodes


class SimpleAgent:
    """Answers every step of every procedure, and tells you only which UEs have moved.

    `cells` lists cell identities, or maps each to its base station's name. The options are those
    of `Agent`.

        with SimpleAgent("127.0.0.1:36421", ["001-01-0000101", "001-01-0000201"]) as agent:
            agent.connect(7, "001-01-0000101")
            agent.report(7, {"001-01-0000101": -101, "001-01-0000201": -93})
            for moved in agent.step(500):
                ...
    """

    def __init__(
        self, address: str, cells: Iterable[str] | Mapping[str, str], **options: Any
    ) -> None:
        self._nodes = ObligingNodes(cells if isinstance(cells, Mapping) else {c: c for c in cells})
        self._agent = BlockingAgent(address, self._nodes.describe, **options)

    def __enter__(self) -> Self:
        self._agent.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._agent.__exit__()

    def connect(self, ue: int, cell: str, **context: Any) -> None:
        """`context` may set any field of `UeContext`, such as `home_plmn`."""
        self._send(self._nodes.connect(ue, cell, **context))

    def release(self, ue: int) -> None:
        self._send(self._nodes.release(ue))

    def report(self, ue: int, rsrp_dbm: Mapping[str, float]) -> None:
        """What a UE hears of each cell, its serving one included."""
        self._send(self._nodes.report(ue, rsrp_dbm))

    def load(self, cell: str, load: float, throughput_mbps: float = 0) -> None:
        self._send(self._nodes.load(cell, load, throughput_mbps))

    def step(self, duration_ms: float) -> list[Moved]:
        """Sends what was said and lets time pass: in lock-step, or really if the clock is real."""
        agent = self._agent
        end_ms = agent.now_ms + round(duration_ms)
        if agent.simulated_clock:
            for now_ms in (agent.now_ms, end_ms):
                while self._answer(agent.advance(now_ms)):
                    pass
        while agent.now_ms < end_ms:
            self._answer(agent.receive((end_ms - agent.now_ms) / 1000))
        moves, self._nodes.moves = self._nodes.moves, []
        return moves

    def _answer(self, messages: list[pb.ControllerMessage]) -> bool:
        for message in messages:
            for reply in self._nodes.answer(message):
                self._send(reply)
        return bool(messages)

    def _send(self, message: pb.AgentMessage) -> None:
        self._agent.send(message.node, unwrap(message), message.ue_id)
