"""Nodes as they come and go."""

from collections.abc import Callable

from controller.e2 import v1 as pb
from controller.engine.nodes.commands import CommandSender
from controller.engine.state.live import LiveState, Node


class NodeRegistry:
    """Resets and drops nodes, and tells the parts that depend on them."""

    def __init__(self, live: LiveState, commands: CommandSender) -> None:
        self.reset_listeners: list[Callable[[Node], None]] = []
        self.reachable_listeners: list[Callable[[Node], None]] = [commands.on_setup]
        self._live, self._commands = live, commands

    def reset(self, node: Node, why: str) -> None:
        """Forgets a node's UEs, and gives up on the answers that are awaited from it."""
        self._commands.abandon(node, why)
        for listener in self.reset_listeners:
            listener(node)

    def drop(self, node: Node, why: str, replaced: str | None = None) -> None:
        """`replaced` tells its agent who speaks for the node from now on."""
        if replaced:
            node.send(pb.ErrorIndication(code=pb.ERROR_CODE_REPLACED, detail=replaced))
        self.reset(node, why)
        del self._live.nodes[node.name]
        self._live.loads_changed(node.name)

    def resume_sending(self, node: Node) -> None:
        """Sends a node the commands that waited while it could not be reached."""
        for listener in self.reachable_listeners:
            listener(node)
