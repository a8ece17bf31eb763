"""The connection to NATS, which comes back by itself whatever ended it."""

import asyncio
import itertools
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress

from nats.aio.client import Client
from nats.errors import NoServersError

from controller.settings import NatsLogin, nats_servers

log = logging.getLogger(__name__)

_RETRY_S = 0.5


class Connection:
    """Keeps a client connected. nats-py gives up after a server's error, so it gets a successor."""

    def __init__(
        self, urls: str, subscribe: Callable[[Client], Awaitable[None]], on_back: Callable[[], None]
    ) -> None:
        self.client = Client()
        self.error: str | None = None
        """The latest that NATS has reported since it connected."""
        self._servers, self._subscribe, self._on_back = nats_servers(urls), subscribe, on_back
        self._subscribed = False

    @property
    def is_up(self) -> bool:
        return self._subscribed and self.client.is_connected

    async def keep_up(self) -> None:
        for login, urls in itertools.cycle(self._servers.items()):
            self.client = Client()
            try:
                await self._use(login, urls)
            except NoServersError:
                pass  # Each server's own error has been noted.
            except Exception as error:
                await self._note(error)
            finally:
                self._subscribed = False
                with suppress(Exception):  # It may never have connected.
                    async with asyncio.timeout(1):
                        await self.client.close()
            await asyncio.sleep(_RETRY_S)

    async def _use(self, login: NatsLogin, urls: list[str]) -> None:
        """Returns when the client has given up."""
        await self.client.connect(
            urls,
            user=login.user,
            password=login.password,
            token=login.token,
            error_cb=self._note,
            reconnected_cb=self._on_connected,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            ping_interval=1,
        )
        await self._on_connected()
        await self._subscribe(self.client)
        self._subscribed = True
        while not self.client.is_closed:  # noqa: ASYNC110 (it does not always call back)
            await asyncio.sleep(_RETRY_S)
        if error := self.client.last_error:
            raise error

    async def _on_connected(self) -> None:
        self.error = None
        self._on_back()

    async def _note(self, error: Exception) -> None:
        words = str(error).removeprefix("nats: ") or type(error).__name__
        if self.is_up and words != self.error:
            log.warning("NATS: %s", words)
        self.error = words
