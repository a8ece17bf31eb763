"""The gRPC server, with its health and reflection services."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial

import grpc
from google.protobuf.message import Message
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from controller.access.authenticator import Authenticator
from controller.e2.envelope import CONNECT, MAX_FRAME_BYTES, PING_TIMES
from controller.engine.runtime.parts import Parts
from controller.external import codec as xapp_codec
from controller.settings import Address, Settings
from controller.southbound.admission import GuardedReflection
from controller.southbound.stream import Context, serve_agent
from controller.southbound.xapp_stream import serve_xapp

_, SERVICE, _METHOD = CONNECT.split("/")
_Serve = Callable[[Parts, AsyncIterator[bytes], Context], Awaitable[None]]
_SERVICES: dict[str, tuple[str, _Serve]] = {
    SERVICE: (_METHOD, serve_agent),
    xapp_codec.SERVICE: (xapp_codec.METHOD, serve_xapp),
}
_OPTIONS = (
    ("grpc.max_receive_message_length", MAX_FRAME_BYTES),
    ("grpc.so_reuseport", 0),  # Else a second controller would silently share the port.
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", 500),
)


def _credentials(settings: Settings) -> grpc.ServerCredentials | None:
    if not (settings.tls_cert and settings.tls_key):
        return None
    pair = (settings.tls_key.read_bytes(), settings.tls_cert.read_bytes())
    clients = settings.tls_client_ca.read_bytes() if settings.tls_client_ca else None
    return grpc.ssl_server_credentials([pair], clients, require_client_auth=clients is not None)


@asynccontextmanager
async def serving(parts: Parts, address: Address) -> AsyncIterator[Address]:
    """Serves the southbound, with health and reflection, and yields the address that it bound."""
    settings = parts[Settings]
    streams: set[asyncio.Task[object]] = set()

    async def connect(serve: _Serve, frames: AsyncIterator[bytes], context: Context) -> None:
        if len(streams) >= (most := settings.max_agents):
            await context.abort(
                grpc.StatusCode.RESOURCE_EXHAUSTED, f"there are {most} agents already (max_agents)"
            )
        if task := asyncio.current_task():
            streams.add(task)
            task.add_done_callback(streams.discard)
        await serve(parts, frames, context)

    pings = [(name, settings.agent_timeout_ms // 2) for name in PING_TIMES]
    server = grpc.aio.server(
        options=[*_OPTIONS, *pings], interceptors=[GuardedReflection(parts[Authenticator])]
    )
    checker = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checker, server)
    for service, (method, serve) in _SERVICES.items():
        # Frames arrive as bytes, because gRPC would end the stream on one that it cannot decode.
        handler: grpc.RpcMethodHandler[bytes, Message] = grpc.stream_stream_rpc_method_handler(
            partial(connect, serve), response_serializer=lambda each: each.SerializeToString()
        )
        server.add_generic_rpc_handlers(
            [grpc.method_handlers_generic_handler(service, {method: handler})]
        )
        await checker.set(service, health_pb2.HealthCheckResponse.SERVING)
    reflection.enable_server_reflection(
        [*_SERVICES, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    try:
        if credentials := _credentials(settings):
            port = server.add_secure_port(str(address), credentials)
        else:
            port = server.add_insecure_port(str(address))
    except RuntimeError:
        raise OSError(f"cannot listen for gRPC on {address}; choose another with --grpc") from None
    await server.start()
    try:
        yield Address(address.host, port)
    finally:
        await server.stop(grace=None)
        await asyncio.gather(*streams, return_exceptions=True)
