"""The calls that wait for an external xApp, and which of them it misses if it lags."""

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from controller.engine.hosting.events import HookCall

MAX_WAITING_ENTRIES = 20_000
_MAX_MERGED_REPORTS = 2000
_BATCHES = {"on_reports": "reports", "on_cell_metrics": "cells", "on_ue_metrics": "ues"}
"""The hooks whose news grows stale, and the argument that holds it."""


class _Waiting(NamedTuple):
    """A call, and since when it has waited."""

    call: HookCall
    since_ms: int


class Backlog:
    """Gives every call in its order. It is for a simulated clock, which waits for the xApp."""

    def __init__(self) -> None:
        self._waiting: deque[_Waiting] = deque()

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def add(self, call: HookCall, now_ms: int) -> None:
        self._waiting.append(_Waiting(call, now_ms))

    def take(self, now_ms: int) -> HookCall | None:
        return self._waiting.popleft().call if self._waiting else None


class BoundedBacklog(Backlog):
    """For a real clock: stale batches are missed, and so are the oldest calls if it is full.

    A timer is never missed. It cannot pile up, since it is not renewed until it is answered.
    """

    def __init__(self, stale_ms: int, on_missed: Callable[[str], None]) -> None:
        super().__init__()
        self._stale_ms, self._on_missed = stale_ms, on_missed
        self._entries = 0

    def add(self, call: HookCall, now_ms: int) -> None:
        timers = []
        while self._entries and self._entries + _size(call) > MAX_WAITING_ENTRIES:
            if (oldest := self._pop()).call.timer:
                timers.append(oldest)
            else:
                self._on_missed(oldest.call.hook)
        self._waiting.extendleft(reversed(timers))
        self._entries += _size(call)
        super().add(call, now_ms)

    def take(self, now_ms: int) -> HookCall | None:
        while self._waiting:
            call, since_ms = self._pop()
            if call.hook in _BATCHES and now_ms - since_ms > self._stale_ms:
                self._on_missed(call.hook)
            else:
                return self._with_later_reports(call) if call.hook == "on_reports" else call
        return None

    def _with_later_reports(self, first: HookCall) -> HookCall:
        """One large batch costs a slow xApp less than many small ones."""
        reports: list[Any] = [*first.arguments["reports"]]
        others = []
        while self._waiting and len(reports) < _MAX_MERGED_REPORTS:
            if self._waiting[0].call.hook == "on_reports":
                reports += self._pop().call.arguments["reports"]
            else:
                others.append(self._waiting.popleft())
        self._waiting.extendleft(reversed(others))
        return first._replace(arguments={"reports": reports})

    def _pop(self) -> _Waiting:
        oldest = self._waiting.popleft()
        self._entries -= _size(oldest.call)
        return oldest


def _size(call: HookCall) -> int:
    if call.hook in _BATCHES:
        return len(call.arguments[_BATCHES[call.hook]])
    return 0 if call.timer else 1
