"""The controller's end of one external xApp's stream."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from contextlib import ExitStack

from controller.engine.hosting.events import HookCall, XAppEvents
from controller.engine.hosting.host import XAppHost
from controller.engine.hosting.installed import InstalledXApp
from controller.engine.nodes.subscriptions import Subscriptions
from controller.engine.runtime.clock import SimulatedClock
from controller.engine.state.bundle import State
from controller.external import v1 as pb
from controller.external.backlog import Backlog, BoundedBacklog
from controller.external.changes import ChangeFeed
from controller.external.codec import write_call
from controller.external.proxy import ExternalError, Proxy, one_line, proxy_for
from controller.model.errors import Invalid
from controller.settings import Settings
from controller.store.state import Key, Schedule

Write = Callable[[pb.ControllerMessage], Awaitable[None]]


class Connection:
    """Sends an xApp one call at a time, and has the host carry out each answer."""

    def __init__(
        self,
        hello: pb.Hello,
        write: Write,
        on_due: Callable[["Connection"], None],
        host: XAppHost,
        events: XAppEvents,
        subscriptions: Subscriptions,
        state: State,
        settings: Settings,
    ) -> None:
        self.name, self.code = hello.name, proxy_for(hello, self.send)
        self.broken: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        """Gets the exception for which the stream must end."""
        self._hooks = {"on_start", *hello.hooks}
        self._write, self._on_due = write, on_due
        self._host, self._events, self._subscriptions = host, events, subscriptions
        self._clock, self._durable, self._metrics = (
            state.clock,
            state.durable,
            state.journal.metrics,
        )
        self._deadline_ms = settings.external_xapp_deadline_ms
        seed = None if settings.seed is None else f"{settings.seed}/{self.name}"
        self._welcome: pb.Welcome | None = pb.Welcome(random_seed=seed)
        self._changes = ChangeFeed(self.name, state)
        self._backlog = (
            Backlog()
            if isinstance(state.clock, SimulatedClock)
            else BoundedBacklog(settings.stale_report_ms, self._on_missed)
        )
        self._start: HookCall | None = None
        self._timers: set[tuple[Key, Schedule]] = set()
        self._answer: asyncio.Future[pb.Answer] | None = None
        self._exchange: asyncio.Task[None] | None = None

    @property
    def xapp(self) -> InstalledXApp:
        return self._host.xapps[self.name]

    @property
    def is_due(self) -> bool:
        """Whether there is something to send."""
        return bool(self._welcome or self._start or self._backlog) and not self.broken.done()

    def open(self, until: ExitStack) -> None:
        self._changes.follow(until)
        until.callback(self._close)
        self._on_due(self)

    def send(self, call: HookCall) -> None:
        if call.hook not in self._hooks:  # A timer of an xApp that has no `on_timer`.
            self._events.run(call)
        elif call.hook == "on_start":
            self._start = call
        elif call.timer not in self._timers:  # An overdue timer is offered again and again.
            self._timers.update([call.timer] if call.timer else ())
            self._backlog.add(call, self._clock.now_ms)
        self._on_due(self)

    def on_answer(self, answer: pb.Answer) -> None:
        if self._answer is None or self._answer.done():
            raise Invalid("no call waits for an answer; send exactly one for each")
        self._answer.set_result(answer)

    async def exchange(self) -> None:
        """Makes the next call. It returns when that is answered, or the stream has ended."""
        if self.is_due:
            self._exchange = asyncio.create_task(self._exchange_in_time())
            await asyncio.wait([self._exchange])

    async def _exchange_in_time(self) -> None:
        try:
            async with asyncio.timeout(self._deadline_ms / 1000):
                await self._call_next()
        except TimeoutError:
            why = f"no answer came within {self._deadline_ms} ms (external_xapp_deadline_ms)"
            self.broken.set_exception(TimeoutError(why))
        except Exception as error:
            self.broken.set_exception(error)

    async def _call_next(self) -> None:
        if welcome := self._welcome:
            self._welcome = None
            await self._write(pb.ControllerMessage(welcome=welcome))
        changes = self._changes.take()
        while self._changes:
            await self._write(pb.ControllerMessage(changes=changes))
            changes = self._changes.take()
        call, proxy = self._next_call(), self.xapp.instance
        if call is None or not isinstance(proxy, Proxy):
            await self._write(pb.ControllerMessage(changes=changes))
            return
        self._answer = asyncio.get_running_loop().create_future()
        await self._write(pb.ControllerMessage(changes=changes, call=self._written(call, proxy)))
        proxy.answer = await self._answer
        self._timers -= {call.timer}
        if self.xapp.instance is proxy and self._host.is_called(self.name):
            self._carry_out(call, proxy)

    def _next_call(self) -> HookCall | None:
        """Passes over what is no longer for the xApp to hear."""
        while call := self._start or self._backlog.take(self._clock.now_ms):
            self._start = None
            stopped = call.timer and self._durable.schedule(call.timer[0]) != call.timer[1]
            if self._host.is_called(self.name) and not stopped:
                return call
            self._timers -= {call.timer}
        return None

    def _written(self, call: HookCall, proxy: Proxy) -> pb.Call:
        if call.hook == "on_start":
            settings_json = json.dumps(self.xapp.settings.model_dump())
            wire = pb.Call(on_start=pb.Start(settings_json=settings_json, fresh=not proxy.started))
            proxy.started = True
        else:
            wire = write_call(call.hook, call.arguments, self._changes.ues)
        wire.now_ms = self._clock.now_ms
        return wire

    def _carry_out(self, call: HookCall, proxy: Proxy) -> None:
        if call.hook != "on_ue_released":
            self._events.run(call)
        elif proxy.answer.failure:
            self.xapp.failed(call.hook, ExternalError(one_line(proxy.answer.failure)))
        if call.hook == "on_start":
            self._subscriptions.refresh()

    def _on_missed(self, hook: str) -> None:
        self.code.missed_calls += 1
        self._metrics.xapp_missed_calls.labels(self.name, hook).inc()
        self.xapp.problem = f"it lags, and has missed a call of {hook}"

    def _close(self) -> None:
        self.broken.cancel()
        if self._exchange:
            self._exchange.cancel()
