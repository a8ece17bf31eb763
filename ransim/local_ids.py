"""The ids by which real base stations know the UEs that they serve."""

from collections import Counter, defaultdict, deque
from typing import NamedTuple

from ransim.timeline import Timeline

REUSE_AFTER_MS = 100
"""An id rests this long, so that a command on its way does not reach the id's next holder."""


class LocalId(NamedTuple):
    """An id that holds only at one node."""

    node: str
    ue_id: str


class LocalIds:
    """Translates between lasting ids and local ones. An id with no counterpart stays as it is."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._local: dict[str, LocalId] = {}
        self._lasting: dict[LocalId, str] = {}
        self._issued = Counter[str]()
        self._free: dict[str, deque[tuple[int, str]]] = defaultdict(deque)

    def local(self, node: str, ue_id: str) -> str:
        held = self._local.get(ue_id)
        return held.ue_id if held and held.node == node else ue_id

    def lasting(self, node: str, ue_id: str) -> str:
        return self._lasting.get(LocalId(node, ue_id), ue_id)

    def assign(self, node: str, ue_id: str) -> LocalId | None:
        """Gives a UE a new id at `node`, and returns the one that it gives up."""
        previous, free = self.release(ue_id), self._free[node]
        if free and self._timeline.now_ms - free[0][0] >= REUSE_AFTER_MS:
            local = LocalId(node, free.popleft()[1])
        else:
            self._issued[node] += 1
            local = LocalId(node, f"{self._issued[node]:016x}")
        self._local[ue_id], self._lasting[local] = local, ue_id
        return previous

    def release(self, ue_id: str) -> LocalId | None:
        if local := self._local.pop(ue_id, None):
            del self._lasting[local]
            self._free[local.node].append((self._timeline.now_ms, local.ue_id))
        return local
