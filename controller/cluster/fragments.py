"""JSON of any size, as fragments that each fit into one NATS message."""

import json
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

_HEADER = struct.Struct("!16sQII")  # The sender, its serial, the fragment's index, and their count.


class Whole(NamedTuple):
    """A message whose fragments have all come."""

    sender: str
    serial: int
    data: bytes

    @property
    def body(self) -> Any:
        return json.loads(zlib.decompress(self.data))


def fragments(sender: str, serial: int, body: Any, max_bytes: int) -> Iterator[bytes]:
    data, size = zlib.compress(json.dumps(body).encode(), 1), max_bytes - _HEADER.size
    starts = range(0, len(data), size)
    for index, start in enumerate(starts):
        yield _HEADER.pack(sender.encode(), serial, index, len(starts)) + data[start : start + size]


class Reassembly:
    """Joins the fragments of one subscription. A message that lacks any is dropped."""

    def __init__(self) -> None:
        self._begun: dict[bytes, tuple[int, list[bytes]]] = {}

    def add(self, fragment: bytes) -> Whole | None:
        sender, serial, index, count = _HEADER.unpack_from(fragment)
        begun_serial, pieces = self._begun.pop(sender, (serial, []))
        if index == 0:
            pieces = []
        elif (begun_serial, len(pieces)) != (serial, index):
            return None
        pieces.append(fragment[_HEADER.size :])
        if len(pieces) == count:
            return Whole(sender.decode(), serial, b"".join(pieces))
        self._begun[sender] = serial, pieces
        return None
