"""How messages reach E2 nodes: the interface, and SCTP behind it."""

import asyncio
import errno
import socket
import struct
from typing import Protocol, Self

from e2gateway.codec.bits import Malformed

MAX_MESSAGE_BYTES = 256 * 1024
_IPPROTO_SCTP, _SCTP_SNDINFO, _SCTP_NODELAY = 132, 2, 3
# Linux's sctp_sndinfo: stream 0, no flags, and E2AP's payload protocol id.
_AS_E2AP = [(_IPPROTO_SCTP, _SCTP_SNDINFO, struct.pack("!4xI8x", 70))]


class Association(Protocol):
    """A connection to one E2 node, which carries whole messages."""

    peer: str

    async def receive(self) -> bytes:
        """Raises `ConnectionError` at the end, and `Malformed` for an oversized message."""

    def send(self, message: bytes) -> None:
        """Never waits. Raises `OSError` if the node has gone, or has stopped reading."""

    def close(self) -> None: ...


class Listener(Protocol):
    """Where E2 nodes connect."""

    async def accept(self) -> Association: ...


def sctp_socket(family: socket.AddressFamily = socket.AF_INET) -> socket.socket:
    try:
        return socket.socket(family, socket.SOCK_STREAM, _IPPROTO_SCTP)
    except OSError as error:
        if error.errno not in (errno.EPROTONOSUPPORT, errno.ESOCKTNOSUPPORT):
            raise
        raise OSError(
            "this kernel has no SCTP, which E2 nodes need; on Linux run `sudo modprobe sctp` "
            "(for a container, on its host), and elsewhere use a Linux virtual machine"
        ) from None


class SctpAssociation:
    """An `Association` on a connected SCTP socket."""

    def __init__(self, connected: socket.socket, peer: str) -> None:
        self._socket, self.peer = connected, peer
        connected.setblocking(False)
        connected.setsockopt(_IPPROTO_SCTP, _SCTP_NODELAY, 1)

    async def receive(self) -> bytes:
        message, size, flags = bytearray(), 0, 0
        while not flags & socket.MSG_EOR:
            await self._readable()  # Always waiting lets the other nodes have their turn.
            try:
                part, _, flags, _ = self._socket.recvmsg(65536)
            except BlockingIOError:
                continue
            if not part:
                raise ConnectionError("it closed the association")
            if (size := size + len(part)) <= MAX_MESSAGE_BYTES:
                message += part
        if size > MAX_MESSAGE_BYTES:
            raise Malformed(f"it has {size} bytes, and the most is {MAX_MESSAGE_BYTES}")
        return bytes(message)

    def send(self, message: bytes) -> None:
        self._socket.sendmsg([message], _AS_E2AP)

    def close(self) -> None:
        self._socket.close()

    async def _readable(self) -> None:
        loop, ready = asyncio.get_running_loop(), asyncio.Event()
        loop.add_reader(self._socket.fileno(), ready.set)
        try:
            await ready.wait()
        finally:
            loop.remove_reader(self._socket.fileno())


class SctpListener:
    """A `Listener` on an SCTP port, for the length of a `with` block."""

    def __init__(self, host: str, port: int) -> None:
        self._socket = sctp_socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self._socket.bind((host, port))
            self._socket.listen()
        except OSError as error:
            self._socket.close()
            raise OSError(f"cannot listen for SCTP on {host}:{port}: {error.strerror}") from None
        self._socket.setblocking(False)
        self.port: int = self._socket.getsockname()[1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    async def accept(self) -> SctpAssociation:
        connected, (host, port, *_) = await asyncio.get_running_loop().sock_accept(self._socket)
        return SctpAssociation(connected, f"{host}:{port}")
