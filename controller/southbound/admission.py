"""Checking the token of each RPC."""

from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any

import grpc

from controller.access.authenticator import Authenticator, why_refused
from controller.access.grants import Grant, Role
from controller.model.errors import TooMany

Context = grpc.aio.ServicerContext[Any, Any]


def authorization_in(context: Context) -> str:
    return next(
        (str(v) for k, v in context.invocation_metadata() or () if k == "authorization"), ""
    )


async def admitted(
    authenticator: Authenticator, context: Context, role: Role = Role.AGENT
) -> Grant:
    """Ends the RPC unless it comes with a token of that role, or an admin's."""
    authorization, address = authorization_in(context), context.peer().rpartition(":")[0]
    try:
        grant = await authenticator.authenticate(authorization, address)
    except TooMany as error:
        await context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, str(error), (("retry-after", "1"),))
    if grant is None:
        remedy = "send a valid token, as the metadata `authorization: Bearer TOKEN`"
        detail = f"{why_refused(authorization)}; {remedy}"
        await context.abort(grpc.StatusCode.UNAUTHENTICATED, detail)
    if not grant.role.includes(role):
        detail = f"token {grant.name} is not an {role}'s; make one with --role {role}"
        await context.abort(grpc.StatusCode.PERMISSION_DENIED, detail)
    return grant


class GuardedReflection(grpc.aio.ServerInterceptor):
    """Makes gRPC's reflection service ask for a token too."""

    def __init__(self, authenticator: Authenticator) -> None:
        self._authenticator = authenticator

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        handler = await continuation(handler_call_details)
        if handler is None or not handler_call_details.method.startswith("/grpc.reflection."):
            return handler

        async def guarded(requests: Any, context: Any) -> AsyncIterator[Any]:
            await admitted(self._authenticator, context)
            async for response in handler.stream_stream(requests, context):
                yield response

        return grpc.stream_stream_rpc_method_handler(
            guarded, handler.request_deserializer, handler.response_serializer
        )
