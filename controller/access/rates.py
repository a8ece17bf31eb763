"""Limits on how often something may happen."""

import time
from collections import OrderedDict
from collections.abc import Callable

BURST_S = 10
MAX_KEYS = 10_000


class RateLimit:
    """A leaky bucket for each key, which holds `BURST_S` seconds' worth.

    Past `MAX_KEYS`, the key that has been quiet for longest is forgotten.
    """

    def __init__(self, per_s: int, now_s: Callable[[], float] = time.monotonic) -> None:
        self.per_s, self._now_s = per_s, now_s
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def allows(self, key: str = "") -> bool:
        """Counts one more, if there is room. If not, there will be within a second."""
        now_s = self._now_s()
        level, then_s = self._buckets.pop(key, (0, now_s))
        level = max(0, level - (now_s - then_s) * self.per_s)
        allowed = level + 1 <= self.per_s * BURST_S
        self._buckets[key] = (level + allowed, now_s)
        if len(self._buckets) > MAX_KEYS:
            self._buckets.popitem(last=False)
        return allowed
