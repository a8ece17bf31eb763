"""Moves messages between one gRPC stream and the engine's connection to an external xApp."""

import asyncio
from collections.abc import AsyncIterator

import grpc
from google.protobuf.message import DecodeError

from controller.access.authenticator import Authenticator
from controller.access.grants import Role
from controller.engine.runtime.parts import Parts
from controller.external import v1 as pb
from controller.external.connection import Connection
from controller.external.registry import ExternalXApps
from controller.model.errors import Conflict, Invalid
from controller.settings import Settings
from controller.southbound.admission import Context, admitted, authorization_in


async def serve_xapp(parts: Parts, messages: AsyncIterator[bytes], context: Context) -> None:
    authenticator = parts[Authenticator]
    grant = await admitted(authenticator, context, Role.XAPP)
    await context.send_initial_metadata(())  # Tells the xApp that it is admitted.
    messages = aiter(messages)
    try:
        async with asyncio.timeout(parts[Settings].external_xapp_deadline_ms / 1000):
            first = _decode(await anext(messages, b""), "hello")
        with parts[ExternalXApps].installed(first.hello, context.write) as connection:
            reader = asyncio.create_task(_read(messages, connection))
            revoked = asyncio.create_task(
                authenticator.until_changed(authorization_in(context), grant)
            )
            try:
                ends = [reader, revoked, connection.broken]
                ended, _ = await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
            finally:
                reader.cancel()
                revoked.cancel()
            for each in ended:
                each.result()
    except TimeoutError as error:
        await context.abort(grpc.StatusCode.DEADLINE_EXCEEDED, str(error) or "no hello came")
    except Conflict as error:
        await context.abort(grpc.StatusCode.ALREADY_EXISTS, str(error))
    except Invalid as error:
        await context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error)[:2000])
    if revoked in ended:
        await context.abort(grpc.StatusCode.UNAUTHENTICATED, "this stream needs another token now")


async def _read(messages: AsyncIterator[bytes], connection: Connection) -> None:
    async for data in messages:
        connection.on_answer(_decode(data, "answer").answer)


def _decode(data: bytes, expected: str) -> pb.XAppMessage:
    try:
        message = pb.XAppMessage.FromString(data)
    except DecodeError:
        raise Invalid(f"these {len(data)} bytes are not an XAppMessage") from None
    if (body := message.WhichOneof("body")) != expected:
        raise Invalid(f"this message must hold `{expected}`, not {body or 'nothing'}")
    return message
