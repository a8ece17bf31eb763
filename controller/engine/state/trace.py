"""A message that was exchanged, kept as it is until someone wants to read it."""

import json
from base64 import b64decode, b64encode
from collections.abc import Sequence
from typing import Literal, NamedTuple

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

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
        (
            time_ms,
            node,
            direction,
            type(body).__name__,
            b64encode(body.SerializeToString()).decode(),
            peer,
        )
        for time_ms, node, direction, body, peer in messages
    ]
    return json.dumps(rows) if rows else None


def unpack(trace: str | None) -> tuple[Exchange, ...]:
    return tuple(
        TracedMessage(
            time_ms, node, direction, getattr(pb, kind).FromString(b64decode(data)), peer
        ).exchange()
        for time_ms, node, direction, kind, data, peer in json.loads(trace or "[]")
    )
