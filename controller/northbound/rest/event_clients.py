"""Keeping the places of the event stream for clients that read it."""

import asyncio
import socket
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from aiohttp import web

from controller.model.errors import TooMany

STALLED_S = 30
ASSURED_S = 60
_CHUNK_BYTES = 2**16


class _Place(NamedTuple):
    """Which token holds a place, and since when."""

    token: str | None
    since_s: float


class EventClients:
    """The streams that are open, oldest first."""

    def __init__(self) -> None:
        self._places: dict[asyncio.Event, _Place] = {}

    @contextmanager
    def place(self, token: str | None, most: int) -> Iterator[asyncio.Event]:
        """Yields an event that is set when the place has gone to another client."""
        if len(self._places) >= most and not self._displace_one():
            raise TooMany(f"{most} clients follow the events already (max_event_clients)")
        displaced = asyncio.Event()
        self._places[displaced] = _Place(token, time.monotonic())
        try:
            yield displaced
        finally:
            self._places.pop(displaced, None)

    def _displace_one(self) -> bool:
        """With few events, buffers hide who still reads. One who does will resume; others won't."""
        held = Counter(place.token for place in self._places.values())
        displaced, place = max(self._places.items(), key=lambda each: held[each[1].token])
        if time.monotonic() - place.since_s < ASSURED_S:
            return False
        del self._places[displaced]
        displaced.set()
        return True


@contextmanager
def closely_watched(request: web.Request) -> Iterator[None]:
    """Lets little pile up for a client, and drops the connection if some is left at the end."""
    if (transport := request.transport) is None:
        raise ConnectionResetError
    transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _CHUNK_BYTES)
    try:
        yield
    finally:
        if not transport.is_closing() and transport.get_write_buffer_size():
            transport.abort()


async def send(response: web.StreamResponse, data: bytes) -> None:
    """Raises `TimeoutError` if the client stops reading."""
    for start in range(0, len(data), _CHUNK_BYTES):
        async with asyncio.timeout(STALLED_S):
            await response.write(data[start : start + _CHUNK_BYTES])
