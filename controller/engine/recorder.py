"""Writing down all that the xApps decide on, and what they decided, for a replay.

A recording is JSON lines. Each is a list: its kind, the time, and what that kind has.
"""

import json
import logging
from base64 import b64encode
from collections.abc import Iterable
from typing import Any, TextIO

from controller.e2 import v1 as pb
from controller.engine.clock import Clock
from controller.model.decisions import Ruling
from controller.model.network import Change
from controller.store.state import Entries

log = logging.getLogger(__name__)

FORMAT = "ranctl recording 1"
_ANSWERS = {"control_acknowledge", "control_failure", "subscription_response"}


class Recorder:
    def __init__(self, file: TextIO, clock: Clock) -> None:
        self._file: TextIO | None = file
        self._clock = clock

    def begin(self, seed: int | None, resources: Iterable[Change], kept: Iterable[Entries]) -> None:
        self.write(FORMAT, seed)
        for each in kept:
            self.write("state", list(each.values.items()), list(each.timers.items()))
        self.changes(resources)

    def changes(self, changes: Iterable[Change]) -> None:
        self.write(
            "changes", [(c.kind, c.key, c.after.plain() if c.after else None) for c in changes]
        )

    def message(self, message: pb.AgentMessage) -> None:
        if message.WhichOneof("body") not in _ANSWERS:
            self.write("message", b64encode(message.SerializeToString()).decode())

    def ruling(self, ruling: Ruling) -> None:
        self.write("ruling", *ruling[:4])

    def write(self, kind: str, *fields: Any) -> None:
        """A full disk ends the recording, and not the controller."""
        try:
            if self._file:
                self._file.write(json.dumps([kind, self._clock.now_ms, *fields]) + "\n")
        except OSError as error:
            log.error("the recording has stopped: %s", error)
            self._file = None
