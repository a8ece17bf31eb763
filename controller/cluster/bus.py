"""The connection to NATS. It carries JSON, and comes back by itself."""

import asyncio
import json
import logging
import zlib
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error

log = logging.getLogger(__name__)

Handler = Callable[[Any], Awaitable[Any] | None]

_MAX_UNSENT = 100_000


class Bus:
    """Publishes and answers messages. What is said while NATS is away is dropped."""

    def __init__(self, urls: str, prefix: str, own_id: str, handlers: dict[str, Handler]) -> None:
        self.id = own_id
        self._urls, self._prefix, self._handlers = urls.split(","), prefix, handlers
        self._client, self._subscribed = Client(), False
        self._tasks: set[asyncio.Task[Any]] = set()
        self._complained = False

    @property
    def connected(self) -> bool:
        return self._subscribed and self._client.is_connected

    async def connect(self) -> None:
        """Returns once it has connected, however long that takes."""
        await self._client.connect(
            self._urls,
            error_cb=self._on_error,
            no_echo=True,
            max_reconnect_attempts=-1,
            reconnect_time_wait=1,
            ping_interval=1,
        )
        for subject in self._handlers:
            await self._client.subscribe(f"{self._prefix}.{subject}", cb=self._on_message)
        self._subscribed = True

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        with suppress(Error, OSError, TimeoutError, AttributeError):  # It may never have connected.
            async with asyncio.timeout(1):
                await self._client.close()

    def spawn(self, work: Awaitable[Any]) -> None:
        self._tasks.add(task := asyncio.ensure_future(work))
        task.add_done_callback(self._tasks.discard)

    def tell(self, subject: str, body: Any) -> None:
        if self.connected and len(self._tasks) < _MAX_UNSENT:
            self.spawn(self._publish(f"{self._prefix}.{subject}", body))

    async def ask(self, subject: str, body: Any, within_s: float) -> Any:
        """`None` if no answer comes."""
        if self.connected:
            with suppress(Error, TimeoutError):
                answer = await self._client.request(
                    f"{self._prefix}.{subject}", _packed(body), within_s
                )
                return json.loads(zlib.decompress(answer.data))
        return None

    async def _publish(self, subject: str, body: Any) -> None:
        try:
            await self._client.publish(subject, _packed(body))
        except Error as error:
            log.warning("a message to other controllers is lost: %s", error)

    async def _on_message(self, message: Msg) -> None:
        handler = self._handlers[message.subject.removeprefix(f"{self._prefix}.")]
        if (answering := handler(json.loads(zlib.decompress(message.data)))) is not None:
            self.spawn(self._answer(message.reply, answering))

    async def _answer(self, inbox: str, answering: Awaitable[Any]) -> None:
        await self._publish(inbox, await answering)

    async def _on_error(self, error: Exception) -> None:
        if self.connected or not self._complained:
            log.warning("NATS: %s: %s", type(error).__name__, error)
        self._complained = not self.connected


def _packed(body: Any) -> bytes:
    return zlib.compress(json.dumps(body).encode(), 1)
