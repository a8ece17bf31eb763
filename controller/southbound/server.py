"""Moves frames between gRPC streams and the engine's sessions."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import grpc
from google.protobuf.message import DecodeError
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from controller.e2 import v1 as pb
from controller.e2.envelope import CONNECT, MAX_FRAME_BYTES, MESSAGES_PER_FRAME
from controller.engine.engine import Engine
from controller.engine.session import Session
from controller.settings import Address

log = logging.getLogger(__name__)

MAX_UNREAD_MESSAGES = 200_000
_, SERVICE, _METHOD = CONNECT.split("/")
_OPTIONS = (
    ("grpc.max_receive_message_length", MAX_FRAME_BYTES),
    ("grpc.so_reuseport", 0),  # Else a second controller would silently share the port.
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", 500),
)

Context = grpc.aio.ServicerContext[bytes, pb.ControllerFrame]


class _Stream:
    """The engine's `Link` to one agent. What is sent in one turn of the loop shares a frame."""

    def __init__(self, context: Context) -> None:
        self.peer = context.peer()
        self.overflowed = asyncio.Event()
        self._context = context
        self._frames: deque[pb.ControllerFrame] = deque()
        self._unread = 0
        self._filled = asyncio.Event()
        self._finished = False

    def send(self, message: pb.ControllerMessage) -> None:
        self._open_frame().messages.append(message)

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
        last = self._frames[-1] if self._frames else None
        if last is None or last.HasField("settled_ms") or len(last.messages) >= MESSAGES_PER_FRAME:
            self._frames.append(last := pb.ControllerFrame())
            self._filled.set()
        return last


async def _read(frames: AsyncIterator[bytes], session: Session, stream: _Stream) -> None:
    async for data in frames:
        try:
            frame = pb.AgentFrame.FromString(data)
        except DecodeError:
            session.reject(ValueError(f"these {len(data)} bytes are not an AgentFrame"))
            continue
        if (now_ms := await session.receive(frame)) is not None:
            stream.settled(now_ms)


async def _serve_agent(engine: Engine, frames: AsyncIterator[bytes], context: Context) -> None:
    stream = _Stream(context)
    session = Session(engine, stream)
    log.info("agent %s connected", stream.peer)
    reader = asyncio.create_task(_read(frames, session, stream))
    reader.add_done_callback(lambda _: stream.finish())
    writer = asyncio.create_task(stream.write())
    overflow = asyncio.create_task(stream.overflowed.wait())
    try:
        await asyncio.wait([writer, overflow], return_when=asyncio.FIRST_COMPLETED)
        if reader.done():
            reader.result()
    finally:
        for task in (reader, writer, overflow):
            task.cancel()
        await session.close()
        await asyncio.gather(reader, writer, return_exceptions=True)
        log.info("agent %s disconnected", stream.peer)
    if stream.overflowed.is_set():
        detail = f"over {MAX_UNREAD_MESSAGES} messages are unread; read the stream, and reconnect"
        await context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, detail)


@asynccontextmanager
async def serving(engine: Engine, address: Address) -> AsyncIterator[Address]:
    """Serves the southbound, with health and reflection, and yields the address that it bound."""
    streams: set[asyncio.Task[object]] = set()

    async def connect(frames: AsyncIterator[bytes], context: Context) -> None:
        if task := asyncio.current_task():
            streams.add(task)
            task.add_done_callback(streams.discard)
        await _serve_agent(engine, frames, context)

    server = grpc.aio.server(options=_OPTIONS)
    # Frames arrive as bytes, because gRPC would end the stream on one that it cannot decode.
    handler: grpc.RpcMethodHandler[bytes, pb.ControllerFrame] = (
        grpc.stream_stream_rpc_method_handler(
            connect, response_serializer=pb.ControllerFrame.SerializeToString
        )
    )
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(SERVICE, {_METHOD: handler})]
    )
    checker = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checker, server)
    await checker.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
    reflection.enable_server_reflection(
        [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    try:
        port = server.add_insecure_port(str(address))
    except RuntimeError:
        raise OSError(f"cannot listen for gRPC on {address}; choose another with --grpc") from None
    await server.start()
    try:
        yield Address(address.host, port)
    finally:
        await server.stop(grace=None)
        await asyncio.gather(*streams, return_exceptions=True)
