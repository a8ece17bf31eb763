"""Moves frames between one gRPC stream and the engine's session for it."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncIterator

import grpc
from google.protobuf.message import DecodeError

from controller.access.authenticator import Authenticator
from controller.e2 import v1 as pb
from controller.e2.framing import fits
from controller.engine.runtime.parts import Parts
from controller.southbound.admission import admitted, authorization_in
from controller.southbound.session import Session, open_session

log = logging.getLogger(__name__)

MAX_UNREAD_MESSAGES = 200_000

Context = grpc.aio.ServicerContext[bytes, pb.ControllerFrame]


class _Stream:
    """The engine's `Link` to one agent. What is sent in one turn of the loop shares frames."""

    def __init__(self, context: Context) -> None:
        self.peer = context.peer()
        self.overflowed = asyncio.Event()
        self._context = context
        self._frames: deque[pb.ControllerFrame] = deque()
        self._unread = self._last_frame_bytes = 0
        self._filled = asyncio.Event()
        self._finished = False

    def send(self, message: pb.ControllerMessage) -> None:
        size_bytes, frame = message.ByteSize(), self._open_frame()
        if not fits(len(frame.messages) + 1, self._last_frame_bytes + size_bytes):
            frame = self._new_frame()
        frame.messages.append(message)
        self._last_frame_bytes += size_bytes

    def settled(self, now_ms: int) -> None:
        self._open_frame().settled_ms = now_ms

    def finish(self) -> None:
        self._finished = True
        self._filled.set()

    async def write(self) -> None:
        """Runs until all that was sent before `finish` is written."""
        while self._frames or not self._finished:
            await self._filled.wait()
            self._filled.clear()
            while self._frames:
                frame = self._frames.popleft()
                self._unread -= len(frame.messages) + frame.HasField("settled_ms")
                await self._context.write(frame)

    def _open_frame(self) -> pb.ControllerFrame:
        self._unread += 1
        if self._unread > MAX_UNREAD_MESSAGES:
            self.overflowed.set()
        if self._frames and not self._frames[-1].HasField("settled_ms"):
            return self._frames[-1]
        return self._new_frame()

    def _new_frame(self) -> pb.ControllerFrame:
        self._frames.append(frame := pb.ControllerFrame())
        self._last_frame_bytes = 0
        self._filled.set()
        return frame


async def _read(frames: AsyncIterator[bytes], session: Session, stream: _Stream) -> None:
    async for data in frames:
        try:
            frame = pb.AgentFrame.FromString(data)
        except DecodeError:
            session.reject(ValueError(f"these {len(data)} bytes are not an AgentFrame"))
            continue
        if (now_ms := await session.receive(frame)) is not None:
            stream.settled(now_ms)


async def serve_agent(parts: Parts, frames: AsyncIterator[bytes], context: Context) -> None:
    authenticator = parts[Authenticator]
    grant, stream = await admitted(authenticator, context), _Stream(context)
    session = open_session(parts, stream, grant)
    log.info("agent %s connected", stream.peer)
    reader = asyncio.create_task(_read(frames, session, stream))
    reader.add_done_callback(lambda _: stream.finish())
    writer = asyncio.create_task(stream.write())
    overflow = asyncio.create_task(stream.overflowed.wait())
    revoked = asyncio.create_task(authenticator.until_changed(authorization_in(context), grant))
    try:
        ended, _ = await asyncio.wait(
            [writer, overflow, revoked], return_when=asyncio.FIRST_COMPLETED
        )
        if reader.done():
            reader.result()
    finally:
        for task in (reader, writer, overflow, revoked):
            task.cancel()
        await session.close()
        await asyncio.gather(reader, writer, return_exceptions=True)
        log.info("agent %s disconnected", stream.peer)
    if revoked in ended:
        await context.abort(grpc.StatusCode.UNAUTHENTICATED, "this stream needs another token now")
    if overflow in ended:
        detail = f"over {MAX_UNREAD_MESSAGES} messages are unread; read the stream, and reconnect"
        await context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, detail)
