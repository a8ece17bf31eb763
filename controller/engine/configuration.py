"""The configuration in force, and the one way to change it."""

import asyncio
from collections.abc import Callable

from controller.engine.clock import Clock
from controller.model.edits import Edit
from controller.model.errors import TooMany
from controller.model.network import Network
from controller.store.configuration import commit_revision
from controller.store.database import Database

MAX_WAITING = 256


class Configuration:
    def __init__(self, database: Database, clock: Clock, network: Network) -> None:
        self.network = network
        self.supposed: Network | None = None
        """What decisions are made on instead, for the moment that a dry run asks for one."""
        self.checks: list[Callable[[Edit], None]] = []
        """Each may refuse an edit, by raising `Invalid`."""
        self.listeners: list[Callable[[Edit], None]] = []
        """Each is told of an edit once it is in force."""
        self._database, self._clock = database, clock
        self._changing: set[asyncio.Task[Edit]] = set()
        self._turn = asyncio.Lock()

    async def change(
        self, edit_of: Callable[[Network], Edit], author: str, *, dry_run: bool = False
    ) -> Edit:
        """Applies an edit whole or not at all. When this returns, it is durable and in force."""
        if len(self._changing) >= MAX_WAITING:
            raise TooMany(f"{MAX_WAITING} changes are waiting already; try again shortly")
        task = asyncio.create_task(self._change(edit_of, author, dry_run))
        self._changing.add(task)
        task.add_done_callback(self._changing.discard)
        # A caller that goes away must not leave a revision that is committed but not in force.
        return await asyncio.shield(task)

    async def _change(self, edit_of: Callable[[Network], Edit], author: str, dry_run: bool) -> Edit:
        async with self._turn:
            edit = await asyncio.to_thread(edit_of, self.network)
            for check in self.checks:
                check(edit)
            if dry_run or not edit.changes:
                return edit
            revision, now_ms = edit.network.revision, self._clock.now_ms
            await commit_revision(self._database, revision, edit.changes, author, now_ms)
            self.network = edit.network
            for listener in self.listeners:
                listener(edit)
            return edit
