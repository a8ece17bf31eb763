"""The other controllers, as the engine sees them. With no cluster, there are none."""

from collections.abc import Awaitable, Callable
from typing import Any

from google.protobuf.message import Message

from controller.engine.state.live import Node
from controller.model.ue import Ue


class Peers:
    """What the servers tell and ask other controllers. The cluster overrides these."""

    def __init__(self) -> None:
        self.answer: Callable[[Any], Awaitable[Any]] | None = None
        """Answers another controller's question. Both are JSON."""

    def problem(self) -> str | None:
        """Why the others cannot be reached, if so."""
        return None

    def on_nodes_changed(self) -> None:
        pass

    def on_loads(self, node: Node) -> None:
        pass

    def on_new_ue(self, ue: Ue, report: Message) -> None:
        """It may have come from another controller's node."""

    async def ask(self, question: Any, within_s: float) -> list[Any]:
        return []
