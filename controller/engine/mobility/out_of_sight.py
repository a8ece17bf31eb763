"""UEs whose base station has disconnected, while other nodes still hold their contexts."""

from collections import defaultdict
from typing import NamedTuple

from controller.model.ue import Ue

_MAX_UES = 100_000


class LastSeen(NamedTuple):
    """A UE's last context, and whether its node then ran handovers itself."""

    ue: Ue
    run_by_nodes: bool


class OutOfSight:
    """Keeps each such UE's last context, so that its other nodes can be told what became of it."""

    def __init__(self) -> None:
        self._ues: dict[str, LastSeen] = {}
        self._by_node: dict[str, set[str]] = defaultdict(set)

    def add(self, last: LastSeen) -> None:
        if last.ue.secondary or last.ue.core_node:
            self._ues[last.ue.id] = last
            self._by_node[last.ue.node].add(last.ue.id)
        if len(self._ues) > _MAX_UES:
            self.pop(next(iter(self._ues)))

    def at(self, node: str) -> list[str]:
        return sorted(self._by_node.get(node, ()))

    def pop(self, ue_id: str) -> LastSeen | None:
        if last := self._ues.pop(ue_id, None):
            self._by_node[last.ue.node].remove(ue_id)
            if not self._by_node[last.ue.node]:
                del self._by_node[last.ue.node]
        return last
