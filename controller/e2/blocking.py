"""The agent client for simulators that are plain loops."""

import asyncio
from collections.abc import Callable, Mapping
from typing import Any, Self

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.agent import Agent

_CLOSING_S = 5
# gRPC may report the end of a stream late, and prints a traceback if its event loop has closed by
# then. So loops are used again, and never closed.
_idle_runners: list[asyncio.Runner] = []


class BlockingAgent:
    """An `Agent` with no `await`, and with the same options. It starts no thread.

    What is sent leaves in one batch at the next `receive` or `advance`, and the stream is served
    only during those. On a real clock, call one of them well within the step deadline.
    """

    def __init__(
        self, address: str, describe: Callable[[], Mapping[str, pb.SetupRequest]], **options: Any
    ) -> None:
        self._agent = Agent(address, describe, **options)

    def __enter__(self) -> Self:
        try:
            self._runner = _idle_runners.pop()
        except IndexError:
            self._runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
        try:
            self._runner.run(self._agent.__aenter__())
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._runner.run(self._agent.__aexit__())
        self._runner.run(_finish_other_tasks())
        _idle_runners.append(self._runner)

    @property
    def now_ms(self) -> int:
        return self._agent.now_ms

    @property
    def simulated_clock(self) -> bool:
        return self._agent.simulated_clock

    def period_ms(
        self, node: str, kind: pb.ReportKind.ValueType, fallback: bool = True
    ) -> int | None:
        return self._agent.period_ms(node, kind, fallback)

    def events(self, node: str) -> list[pb.SubscriptionRequest]:
        return self._agent.events(node)

    def send(self, node: str, body: Message, ue_id: str = "") -> None:
        self._agent.send(node, body, ue_id)

    def receive(self, within_s: float | None = None) -> list[pb.ControllerMessage]:
        return self._runner.run(self._agent.receive(within_s))

    def advance(self, now_ms: float) -> list[pb.ControllerMessage]:
        return self._runner.run(self._agent.advance(now_ms))


async def _finish_other_tasks() -> None:
    """gRPC ends a cancelled call in a task of its own, and fails if the loop closes before that."""
    if tasks := asyncio.all_tasks() - {asyncio.current_task()}:
        await asyncio.wait(tasks, timeout=_CLOSING_S)
