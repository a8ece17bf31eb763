"""Follows UEs as nodes report them, and keeps each in at most one procedure."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from google.protobuf.message import Message

from controller.e2 import v1 as pb
from controller.engine.courier import Courier
from controller.engine.host import Host
from controller.engine.live import Live, Node
from controller.engine.procedures.procedure import Procedure
from controller.engine.tasks import Tasks
from controller.model.ue import Ue
from controller.settings import Settings

T = TypeVar("T")


class Ues:
    def __init__(
        self, live: Live, courier: Courier, host: Host, tasks: Tasks, settings: Settings
    ) -> None:
        self.procedures: dict[str, Procedure] = {}
        self.journalled: dict[str, set[object]] = {}
        """For each UE, the fruitless decisions journalled since its context last changed."""
        self._live, self._courier, self._host = live, courier, host
        self._tasks, self._settings = tasks, settings

    def start(self, ue: Ue, flow: Callable[[Procedure], Coroutine[Any, Any, T]]) -> asyncio.Task[T]:
        """Runs a procedure for a UE that is in none."""
        run = Procedure(ue, self._live, self._courier, self._tasks, self._settings)
        self.procedures[ue.id] = run
        return self._tasks.spawn(self._run(run, flow))

    def on_context(self, ue: Ue, report: Message) -> None:
        """A node says that it serves this UE, and the latest word counts."""
        before = self._live.ues.get(ue.id)
        ue = self._live.place(ue, self._tasks.clock.now_ms)
        self.journalled.pop(ue.id, None)
        if run := self.procedures.get(ue.id):
            if isinstance(report, pb.UeArrived) or ue.serving_cell != run.ue.serving_cell:
                run.on_ue_seen(ue, report)
        elif before:
            self._release_left_behind(before)

    def on_released(self, ue_id: str, why: str) -> None:
        if run := self.procedures.get(ue_id):
            run.on_ue_lost(why)
        self._forget(ue_id)

    def on_node_gone(self, node: Node) -> None:
        """Its UEs are out of sight. One that is on its way to another node may still arrive."""
        for ue_id in sorted(node.ues):
            self._forget(ue_id)

    async def _run(self, run: Procedure, flow: Callable[[Procedure], Coroutine[Any, Any, T]]) -> T:
        try:
            return await flow(run)
        finally:
            del self.procedures[run.ue.id]
            if not run.source_released:
                self._release_left_behind(run.ue)
            elif self._live.ues.get(run.ue.id) is run.ue:  # Released, and not seen since.
                self._forget(run.ue.id)

    def _release_left_behind(self, before: Ue) -> None:
        if (now := self._live.ues.get(before.id)) and now.node != before.node:
            self._courier.owe(before.node, before.id, pb.UeContextRelease())

    def _forget(self, ue_id: str) -> None:
        self.journalled.pop(ue_id, None)
        self._host.tell("on_ue_released", ue=self._live.remove(ue_id))
