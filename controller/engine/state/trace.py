"""A message that was exchanged, kept as it is until someone wants to read it."""

import json
from base64 import urlsafe_b64decode
from collections.abc import Sequence
from typing import Literal, NamedTuple

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message
from pydantic_core import to_json

from controller.e2 import v1 as pb
from controller.model.decisions import CONTROLLER, Exchange, time_of


class TracedMessage(NamedTuple):
    """One message of a procedure, with its time and its two ends."""

    time_ms: int
    node: str
    direction: Literal["to_node", "from_node"]
    body: Message
    peer: str = CONTROLLER

    def exchange(self) -> Exchange:
        fields = MessageToDict(self.body, preserving_proto_field_name=True)
        fields.pop("transaction_id", None)
        return Exchange(
            time=time_of(self.time_ms),
            node=self.node,
            direction=self.direction,
            peer=self.peer,
            message=self.body.DESCRIPTOR.name,
            fields=fields,
        )


def pack(messages: Sequence[TracedMessage]) -> str | None:
    rows = [
        (time_ms, node, direction, type(body).__name__, body.SerializeToString(), peer)
        for time_ms, node, direction, body, peer in messages
    ]
    return to_json(rows, bytes_mode="base64").decode() if rows else None


def unpack(trace: str | None) -> tuple[Exchange, ...]:
    """It reads both alphabets of base64, as it must for earlier releases' entries."""
    return tuple(
        TracedMessage(
            time_ms, node, direction, getattr(pb, kind).FromString(urlsafe_b64decode(data)), peer
        ).exchange()
        for time_ms, node, direction, kind, data, peer in json.loads(trace or "[]")
    )
