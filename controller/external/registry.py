"""External xApps as they come and go, and whose turn it is to be called."""

import asyncio
import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from controller.engine.hosting.events import XAppEvents
from controller.engine.hosting.host import XAppHost
from controller.engine.runtime.clock import SimulatedClock
from controller.engine.runtime.parts import Parts
from controller.engine.runtime.tasks import Tasks
from controller.engine.state.journal import Journal
from controller.external import v1 as pb
from controller.external.codec import why_refused
from controller.external.connection import Connection, Write
from controller.external.proxy import one_line
from controller.model.decisions import CONTROLLER, OPERATOR
from controller.model.errors import Conflict, Invalid, quoted
from controller.model.identities import Name

log = logging.getLogger(__name__)


class ExternalXApps:
    """Installs an xApp for as long as its stream lasts."""

    def __init__(
        self,
        configure_xapps: Callable[[], None],
        parts: Parts,
        host: XAppHost,
        events: XAppEvents,
        journal: Journal,
        tasks: Tasks,
    ) -> None:
        self._configure_xapps, self._parts = configure_xapps, parts
        self._host, self._events, self._journal, self._tasks = host, events, journal, tasks
        self._connections: dict[str, Connection] = {}
        self._callers: dict[Connection | None, asyncio.Task[None]] = {}
        """A task for each xApp that is due or, in lock-step, one for them all."""

    @contextmanager
    def installed(self, hello: pb.Hello, write: Write) -> Iterator[Connection]:
        self._check(hello)
        connection: Connection = self._parts.bind(Connection)(hello, write, self._on_due)
        with ExitStack() as stack:
            self._add(connection)
            stack.callback(self._remove, connection)
            connection.open(stack)
            self._configure_xapps()
            yield connection

    def _check(self, hello: pb.Hello) -> None:
        name = hello.name
        if not Name.pattern.fullmatch(name):
            raise Invalid(f"an xApp's name is {Name.form}; {quoted(name)} is not one")
        if name in self._connections:
            raise Conflict(f"an xApp {name} is connected already; stop it, or choose another name")
        if name in (*self._host.xapps, CONTROLLER, OPERATOR):
            raise Conflict(f"the name {name} is taken inside the controller; choose another")
        if why := why_refused(hello.hooks):
            raise Invalid(one_line(why))

    def _add(self, connection: Connection) -> None:
        name = connection.name
        self._connections[name], self._events.forwarded[name] = connection, connection.send
        self._host.add(name, lambda: connection.code)
        self._journal.clear_alarm(_alarm_for(name))
        log.info("xApp %s connected", name)

    def _remove(self, connection: Connection) -> None:
        name = connection.name
        if connection.xapp.wanted_config.enabled:
            message = f"xApp {name} has disconnected, and its cell commands are withdrawn"
            self._journal.raise_alarm(_alarm_for(name), message)
        del self._connections[name], self._events.forwarded[name]
        self._host.remove(name)
        self._configure_xapps()
        log.info("xApp %s disconnected", name)

    def _on_due(self, connection: Connection) -> None:
        if isinstance(self._tasks.clock, SimulatedClock):
            if None not in self._callers:
                self._callers[None] = self._tasks.spawn(self._call_in_lock_step())
        elif connection not in self._callers:
            self._callers[connection] = asyncio.create_task(self._call_freely(connection))

    async def _call_freely(self, connection: Connection) -> None:
        while connection.is_due:
            await connection.exchange()
        del self._callers[connection]

    async def _call_in_lock_step(self) -> None:
        """The clock waits for this task. It calls one xApp at a time, and only while nothing else
        is at work, so how long an answer takes cannot change the order of events.
        """
        while True:
            await self._tasks.settle(but_for=1)
            if not (due := [each for each in self._connections.values() if each.is_due]):
                break
            await min(due, key=lambda each: (each.xapp.wanted_config.order, each.name)).exchange()
        del self._callers[None]


def _alarm_for(xapp: str) -> str:
    return f"{CONTROLLER}:xapp_disconnected:{xapp}"
