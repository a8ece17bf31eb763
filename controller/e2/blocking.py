"""The agent client for simulators that are plain loops."""

import asyncio
from collections.abc import Callable, Mapping
from typing import Any, Self

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.e2.agent import Agent


class BlockingAgent:
    """An `Agent` with no `await`, and with the same options. It starts no thread.

    What is sent leaves in one batch at the next `receive` or `advance`, and the stream is served
    only during those. On a real clock, call one of them well within the step deadline.
    """

    def __init__(
        self, address: str, describe: Callable[[], Mapping[str, pb.SetupRequest]], **options: Any
    ) -> None:
        self._runner, self._agent = asyncio.Runner(), Agent(address, describe, **options)

    def __enter__(self) -> Self:
        try:
            self._runner.run(self._agent.__aenter__())
        except BaseException:
            self._runner.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with self._runner:
            self._runner.run(self._agent.__aexit__())

    @property
    def now_ms(self) -> int:
        return self._agent.now_ms

    @property
    def simulated_clock(self) -> bool:
        return self._agent.simulated_clock

    def period_ms(self, node: str, kind: pb.ReportKind.ValueType) -> int | None:
        return self._agent.period_ms(node, kind)

    def send(self, node: str, body: Message, ue_id: str = "") -> None:
        self._agent.send(node, body, ue_id)

    def receive(self, within_s: float | None = None) -> list[pb.ControllerMessage]:
        return self._runner.run(self._agent.receive(within_s))

    def advance(self, now_ms: float) -> list[pb.ControllerMessage]:
        return self._runner.run(self._agent.advance(now_ms))
