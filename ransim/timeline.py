"""The simulator's own events, in the order of their times."""

import heapq
import itertools
from collections.abc import Callable


class Timeline:
    """Its time is in milliseconds from the start of the run."""

    def __init__(self) -> None:
        self.now_ms = 0
        self._events: list[tuple[int, int, Callable[[], object]]] = []
        self._sequence = itertools.count()

    def after(self, delay_ms: int, event: Callable[[], object]) -> None:
        heapq.heappush(self._events, (self.now_ms + delay_ms, next(self._sequence), event))

    def next_ms(self, latest_ms: int) -> int:
        return min(self._events[0][0], latest_ms) if self._events else latest_ms

    def run_to(self, now_ms: int) -> None:
        while self._events and self._events[0][0] <= now_ms:
            self.now_ms, _, event = heapq.heappop(self._events)
            event()
        self.now_ms = max(self.now_ms, now_ms)
