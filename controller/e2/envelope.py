"""Putting messages into the envelopes that have a oneof for them, and taking them out."""

from functools import cache
from typing import Any, TypeVar

from google.protobuf.descriptor import Descriptor
from google.protobuf.message import Message

E = TypeVar("E", bound=Message)

CONNECT = "/ranctl.e2.v1.E2Service/Connect"
MAX_FRAME_BYTES = 16 * 2**20
"""The largest frame that this side reads."""
MESSAGES_PER_FRAME = 2000
"""How many messages this side puts in a frame. Larger frames are read all the same."""
PING_TIMES = ("grpc.keepalive_time_ms", "grpc.keepalive_timeout_ms", "grpc.http2.ping_timeout_ms")
"""The options that together say how soon a silent peer is given up."""
MAX_NEIGHBOURS = 64
"""In one measurement report."""
LONGEST_NAME = 64
"""Of a node or a cell, in columns. No valid one is longer."""


def wrap(envelope: type[E], body: Message, **fields: Any) -> E:
    """Builds an envelope, with `body` in the oneof field of its type."""
    return put(envelope(**fields), body)


def put(envelope: E, body: Message) -> E:
    field = getattr(envelope, _field_for(envelope.DESCRIPTOR, body.DESCRIPTOR))
    field.SetInParent()
    field.MergeFrom(body)
    return envelope


def unwrap(envelope: Message) -> Any:
    """The message in an envelope's oneof, or `None` if it has none that this version knows."""
    field = envelope.WhichOneof(_oneof_of(envelope.DESCRIPTOR))
    return None if field is None else getattr(envelope, field)


@cache
def _oneof_of(envelope: Descriptor) -> str:
    return str(envelope.oneofs[0].name)


@cache
def _field_for(envelope: Descriptor, body: Descriptor) -> str:
    for field in envelope.oneofs[0].fields:
        if field.message_type is body:
            return str(field.name)
    raise TypeError(f"{envelope.name} cannot carry {body.name}")
