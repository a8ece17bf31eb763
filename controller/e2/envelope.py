"""Putting messages into the envelopes that have a oneof for them, and taking them out."""

from functools import cache
from typing import Any, TypeVar

from google.protobuf.message import Message

E = TypeVar("E", bound=Message)

CONNECT = "/ranctl.e2.v1.E2Service/Connect"
MAX_FRAME_BYTES = 16 * 2**20
MESSAGES_PER_FRAME = 2000
"""How many messages this side puts in a frame. Larger frames are read all the same."""


def wrap(envelope: type[E], body: Message, **fields: Any) -> E:
    """Builds an envelope, with `body` in the oneof field of its type."""
    return put(envelope(**fields), body)


def put(envelope: E, body: Message) -> E:
    field = getattr(envelope, _field_for(type(envelope), type(body)))
    field.SetInParent()
    field.MergeFrom(body)
    return envelope


def unwrap(envelope: Message) -> Any:
    """The message in an envelope's oneof, or `None` if it has none that this version knows."""
    field = envelope.WhichOneof(envelope.DESCRIPTOR.oneofs[0].name)
    return None if field is None else getattr(envelope, field)


@cache
def _field_for(envelope: type[Message], body: type[Message]) -> str:
    for field in envelope.DESCRIPTOR.oneofs[0].fields:
        if field.message_type is body.DESCRIPTOR:
            return str(field.name)
    raise TypeError(f"{envelope.__name__} cannot carry {body.__name__}")
