"""Fitting messages into frames, which are limited by count and by bytes."""

from collections.abc import Iterable, Iterator

from controller.e2 import v1 as pb
from controller.e2.envelope import MAX_FRAME_BYTES, MESSAGES_PER_FRAME, wrap

BYTES_PER_FRAME = 2 * 2**20
"""How full this side fills a frame: well below the 4 MiB that gRPC reads by default."""
MAX_MESSAGE_BYTES = MAX_FRAME_BYTES - 64  # The frame's own fields take the rest.


def fits(messages: int, size_bytes: int) -> bool:
    """Whether so many messages, of this size in all, may share a frame. One alone always may."""
    return messages <= 1 or (messages <= MESSAGES_PER_FRAME and size_bytes <= BYTES_PER_FRAME)


def batches(messages: Iterable[pb.AgentMessage]) -> Iterator[list[pb.AgentMessage]]:
    """The messages in their order, a frame's worth at a time."""
    batch: list[pb.AgentMessage] = []
    batch_bytes = 0
    for message in messages:
        size_bytes = message.ByteSize()
        if not fits(len(batch) + 1, batch_bytes + size_bytes):
            yield batch
            batch, batch_bytes = [], 0
        batch.append(message)
        batch_bytes += size_bytes
    if batch:
        yield batch


def within_limit(message: pb.AgentMessage) -> list[pb.AgentMessage]:
    """The message or, for a setup that no frame can hold, a setup and an update for each UE."""
    if (size_bytes := message.ByteSize()) <= MAX_MESSAGE_BYTES:
        return [message]
    if not (ues := message.setup_request.ues):
        raise ValueError(
            f"the {message.WhichOneof('body')} of {message.node} has {size_bytes} bytes, but a "
            f"frame holds {MAX_MESSAGE_BYTES}; send its contents in several messages"
        )
    setup = wrap(pb.AgentMessage, message.setup_request, node=message.node)
    setup.setup_request.ClearField("ues")
    updates = (
        pb.AgentMessage(node=message.node, ue_id=ue_id, ue_update=pb.UeUpdate(context=ues[ue_id]))
        for ue_id in sorted(ues)
    )
    return [part for each in (setup, *updates) for part in within_limit(each)]
