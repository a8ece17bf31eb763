"""The file that `serve --record` writes.

A recording is JSON lines. Each is a list: its kind, the time, and what that kind has.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from google.protobuf.message import DecodeError

from controller.model import edits
from controller.model.document import Entry
from controller.model.errors import Unreadable, parse
from controller.model.network import KINDS, Network

FORMAT = "ranctl recording 1"


class Recording:
    """A recording's whole lines, parsed and numbered."""

    def __init__(self, lines: Iterable[bytes]) -> None:
        self._lines = lines
        self.cut_off_line: int | None = None

    def __iter__(self) -> Iterator[tuple[int, list[Any]]]:
        number = 0
        for number, line in enumerate(self._lines, 1):
            if number == 1 and not line.startswith(f'["{FORMAT}"'.encode()):
                raise Unreadable(
                    "it is not a recording of this release; make one with serve --record"
                )
            if not line.endswith(b"\n"):
                self.cut_off_line = number
                break
            try:
                yield number, json.loads(line)
            except ValueError:
                raise Unreadable(f"line {number} is damaged") from None
        if number < 2:
            raise Unreadable("its only line is cut off" if self.cut_off_line else "it is empty")


@contextmanager
def reading_line(number: int) -> Iterator[None]:
    """Blames the line for what goes wrong in making sense of it."""
    try:
        yield
    except (ValueError, TypeError, LookupError, DecodeError) as error:
        raise Unreadable(f"line {number} is damaged: {error}") from None


def edit_of(changes: Sequence[Any], network: Network) -> edits.Edit:
    """What a line of the kind `changes` does to a network."""
    written = [
        Entry(kind, parse(KINDS[kind].model, new), (kind, key)) for kind, key, new in changes if new
    ]
    gone = [(kind, key) for kind, key, _ in changes if key in network.collection(kind)]
    return edits.edit(network, written, gone)
