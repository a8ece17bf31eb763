"""The other controllers, as the engine sees them. With no cluster, there are none."""

from collections.abc import Awaitable, Callable
from typing import Any

from google.protobuf.message import Message

from controller.engine.state.live import Node
from controller.model.ue import Ue


class Peers:
    """What the servers tell and ask other controllers. The cluster overrides these."""

    clustered = False

    def __init__(self) -> None:
        self.answer: Callable[[Any], Awaitable[Any]] | None = None
        """Answers another controller's question. Both are JSON."""

    def problem(self) -> str | None:
        """Why this controller cannot work with the others, if so."""
        return None

    def on_nodes_changed(self) -> None:
        pass

    def on_loads(self, node: Node) -> None:
        pass

    def on_context(self, ue: Ue, report: Message) -> None:
        """A node says that it serves a UE, which may have come from another controller's node."""

    async def ask(self, question: Any, within_s: float) -> list[Any]:
        """Each one's answer, or `None` for one that gave none."""
        return []

    async def spread(self, revision: int) -> None:
        """Returns when a revision is in force at each that can be reached."""
