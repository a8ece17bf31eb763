"""Messages between controllers: news for all of them, and questions to one."""

import asyncio
import itertools
import logging
import secrets
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error

from controller.cluster.connection import Connection
from controller.cluster.fragments import Reassembly, fragments
from controller.engine.runtime.tasks import cancel_all

log = logging.getLogger(__name__)

SILENT_S = 2
_MAX_UNSENT = 100_000


class Bus:
    """Carries JSON of any size. News is numbered, so that whoever misses some finds out."""

    def __init__(self, urls: str, prefix: str) -> None:
        self.id = secrets.token_hex(8)
        self.listeners: dict[str, Callable[[Any], None]] = {}
        """Who takes in the news of each topic."""
        self.answerers: dict[str, Callable[[Any], Awaitable[Any]]] = {}
        self.on_gap: Callable[[str], None] = lambda _: None
        """Is told of a controller when messages from it or to it may have been lost."""
        self.connection = Connection(urls, self._subscribe, self._on_back)
        self._prefix = prefix
        self._news_serials, self._question_serials = itertools.count(), itertools.count()
        self._expected: dict[str, int] = {}
        self._awaited: dict[str, asyncio.Future[Any]] = {}
        self._echo_s = 0.0
        self._sending = asyncio.Lock()
        self._tasks: set[asyncio.Task[Any]] = set()

    def problem(self) -> str | None:
        cause = f" ({self.connection.error})" if self.connection.error else ""
        if not self.connection.is_up:
            return f"NATS cannot be reached{cause}, and so nor can other controllers' nodes"
        if self._echo_s < time.monotonic() - SILENT_S:
            return f"NATS does not deliver this controller's messages{cause}"
        return None

    async def close(self) -> None:
        await cancel_all(self._tasks)

    def spawn(self, work: Awaitable[Any]) -> None:
        self._tasks.add(task := asyncio.ensure_future(work))
        task.add_done_callback(self._finished)

    def tell(self, topic: str, body: Any) -> None:
        serial = next(self._news_serials)
        if self.connection.is_up and len(self._tasks) < _MAX_UNSENT:
            self.spawn(self._publish(f"{self._prefix}.news", serial, [topic, body]))

    async def ask(self, peer: str, topic: str, body: Any, within_s: float) -> Any:
        """`None` if no answer comes."""
        serial = next(self._question_serials)
        inbox = f"{self._prefix}.{self.id}.answer.{serial}"
        answer = self._awaited[inbox] = asyncio.get_running_loop().create_future()
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(within_s):
                    if await self._publish(f"{self._prefix}.{peer}", serial, [topic, body], inbox):
                        return await answer
            return None
        finally:
            del self._awaited[inbox]

    async def _publish(self, subject: str, serial: int, body: Any, inbox: str = "") -> bool:
        async with self._sending:  # Keeps the order, and each message's fragments together.
            if self.connection.is_up:
                client = self.connection.client
                with suppress(Error, OSError):
                    for fragment in fragments(self.id, serial, body, client.max_payload):
                        await client.publish(subject, fragment, inbox)
                    return True
        return False

    async def _subscribe(self, client: Client) -> None:
        for subject, receive in (
            (f"{self.id}.answer.*", self._on_answer),
            (self.id, self._on_question),
            ("news", self._on_news),
        ):
            await client.subscribe(f"{self._prefix}.{subject}", cb=partial(receive, Reassembly()))

    def _on_back(self) -> None:
        """Both this controller and the others are to see a gap."""
        self._expected.clear()
        next(self._news_serials)
        self._echo_s = time.monotonic()

    async def _on_news(self, reassembly: Reassembly, message: Msg) -> None:
        if (news := reassembly.add(message.data)) is None:
            return
        if news.sender == self.id:
            self._echo_s = time.monotonic()
            return
        if self._expected.get(news.sender) != news.serial:
            self.on_gap(news.sender)
        topic, body = news.body
        try:
            self.listeners[topic](body)
        except Exception:
            log.exception("news from controller %s was not taken in", news.sender)
        else:
            self._expected[news.sender] = news.serial + 1

    async def _on_question(self, reassembly: Reassembly, message: Msg) -> None:
        if question := reassembly.add(message.data):
            self.spawn(self._answer(message.reply, question.serial, *question.body))

    async def _answer(self, inbox: str, serial: int, topic: str, body: Any) -> None:
        try:
            answer = await self.answerers[topic](body)
        except Exception:
            log.exception("another controller's question was not answered")
            answer = None
        await self._publish(inbox, serial, answer)

    async def _on_answer(self, reassembly: Reassembly, message: Msg) -> None:
        # An empty message is NATS's own, and says that nobody was listening.
        answer = reassembly.add(message.data) if message.data else None
        awaited = self._awaited.get(message.subject)
        if awaited and not awaited.done() and (answer or not message.data):
            awaited.set_result(answer.body if answer else None)

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and task.exception():
            log.error("a task of the cluster failed", exc_info=task.exception())
