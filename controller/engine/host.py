"""The xApp host: it calls hooks in the operator's order, and contains their failures."""

import asyncio
import inspect
import logging
import time
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Generic, NamedTuple, TypeVar

import pluggy

from controller.engine.installed import Installed, Loader, Surroundings, XAppState, describe
from controller.engine.metrics import Metrics
from controller.model.edits import Edit
from controller.model.errors import Invalid, Mistake, quoted
from controller.model.network import Network
from controller.model.xapp_config import XAppConfig
from controller.sdk import Hooks, XApp
from controller.sdk._hooks import MAY_AWAIT
from controller.settings import Settings

log = logging.getLogger(__name__)

T = TypeVar("T")
Shape = Callable[[object], T]


class Answer(NamedTuple, Generic[T]):
    """What one xApp returned or, if `value` is `None`, how it failed."""

    xapp: str
    value: T | None
    failure: str = ""


def one(kind: type[T]) -> Shape[T]:
    """The shape of a hook that returns a `kind`."""

    def check(value: object) -> T:
        if not isinstance(value, kind):
            raise TypeError(f"it returned {quoted(value)}, not a {kind.__name__}")
        return value

    return check


def many(kind: type[T]) -> Shape[list[T]]:
    """The shape of a hook that returns a list of `kind`, or yields them."""
    check_item = one(kind)

    def check(value: object) -> list[T]:
        if not isinstance(value, list | tuple | Iterator):
            raise TypeError(f"it returned {quoted(value)}, not a list of {kind.__name__}")
        return [check_item(item) for item in value]

    return check


def _or_coroutine(shape: Shape[T]) -> Shape[Any]:
    return lambda value: value if inspect.iscoroutine(value) else shape(value)


class _Call(NamedTuple):
    xapp: Installed
    implementation: pluggy.HookImpl | None


class Host:
    def __init__(
        self,
        loaders: Mapping[str, Loader],
        surroundings: Surroundings,
        settings: Settings,
        metrics: Metrics,
    ) -> None:
        self.xapps = {
            name: Installed(name, load, surroundings, settings.seed)
            for name, load in sorted(loaders.items())
        }
        self._settings, self._metrics = settings, metrics
        self._configuration = surroundings.configuration
        self._plugins = pluggy.PluginManager("ranctl")
        self._plugins.add_hookspecs(Hooks)
        self._calls: dict[str, list[_Call]] = {}
        for xapp in self.xapps.values():
            for state in XAppState:
                gauge = metrics.xapp_state.labels(xapp.name, state)
                gauge.set_function(lambda x=xapp, s=state: x.state is s)  # type: ignore[misc]
        self.configure()

    def ask(self, hook: str, shape: Shape[T], **arguments: object) -> Iterator[Answer[T]]:
        """The answers and failures, in order. An xApp is not called until its turn is reached."""
        return self._ask(self._calls.get(hook, ()), hook, shape, arguments)

    def ask_one(
        self, xapp: str, hook: str, shape: Shape[T], **arguments: object
    ) -> Iterator[Answer[T]]:
        calls = [call for call in self._calls.get(hook, ()) if call.xapp.name == xapp]
        return self._ask(calls, hook, shape, arguments)

    def implementers(self, hook: str) -> list[str]:
        return [call.xapp.name for call in self._calls.get(hook, ())]

    def runs(self, xapp: str) -> bool:
        return xapp in self.xapps and self.xapps[xapp].state is XAppState.RUNNING

    def _ask(
        self, calls: Sequence[_Call], hook: str, shape: Shape[T], arguments: Mapping[str, object]
    ) -> Iterator[Answer[T]]:
        for xapp, implementation in calls:
            if xapp.quarantined or implementation is None:
                yield Answer(xapp.name, None, f"quarantined: {xapp.problem}")
                continue
            started_s = time.perf_counter()
            try:
                value = implementation.function(*[arguments[a] for a in implementation.argnames])
                checked = None if value is None else shape(value)
            except Exception as error:
                yield self._failed(xapp, hook, error)
                continue
            if (time.perf_counter() - started_s) * 1000 > self._settings.hook_budget_ms:
                self._overran(xapp, hook)
            if xapp.failures_in_a_row and not inspect.iscoroutine(checked):
                xapp.failures_in_a_row.pop(hook, None)
            if checked is not None:
                yield Answer(xapp.name, checked)

    async def consult(
        self, hook: str, shape: Shape[T], **arguments: object
    ) -> AsyncIterator[Answer[T]]:
        """Like `ask`, for a hook that may be `async def`. Each has a wall-clock deadline."""
        deadline_ms = self._settings.async_hook_deadline_ms
        for answer in self.ask(hook, _or_coroutine(shape), **arguments):
            if not inspect.iscoroutine(answer.value):
                yield answer
                continue
            xapp = self.xapps[answer.xapp]
            try:
                async with asyncio.timeout(deadline_ms / 1000) as deadline:
                    value = await answer.value
                checked = None if value is None else shape(value)
            except Exception as error:
                late = TimeoutError(f"no answer within {deadline_ms} ms")
                yield self._failed(xapp, hook, late if deadline.expired() else error)
                continue
            xapp.failures_in_a_row.pop(hook, None)
            if checked is not None:
                yield Answer(xapp.name, checked)

    def tell(self, hook: str, **arguments: object) -> None:
        """Calls a hook whose answers do not matter."""
        for _ in self.ask(hook, one(object), **arguments):
            pass

    @contextmanager
    def supposing(self, network: Network) -> Iterator[None]:
        """Has the running xApps answer as if `network` were in force. The block must not await."""
        calls, running = self._calls, [xapp for xapp in self.xapps.values() if xapp.instance]
        settings = {xapp: xapp.settings for xapp in running}
        try:
            self._configuration.supposed = network
            if network.xapps is not self._configuration.network.xapps:
                enabled = [xapp for xapp in running if xapp.config_in(network).enabled]
                self._calls = {h: [c for c in cs if c.xapp in enabled] for h, cs in calls.items()}
                for xapp in enabled:
                    xapp.settings = xapp.parse_settings(xapp.config_in(network))
            yield
        finally:
            self._configuration.supposed, self._calls = None, calls
            for xapp in running:
                xapp.settings = settings[xapp]

    def policy_types(self) -> dict[str, Installed]:
        """Each type of A1 policy, and the xApp that declares it."""
        return {t: xapp for xapp in self.xapps.values() for t in (xapp.code or XApp).policy_types}

    def hooks_of(self, xapp: Installed) -> list[str]:
        return [
            options.get("specname") or name
            for name in dir(xapp.code)
            if (options := self._plugins.parse_hookimpl_opts(xapp.code, name))
        ]

    def check(self, edit: Edit) -> None:
        """Refuses configuration for an xApp that is not installed, or that it would not accept."""
        for change in edit.changes:
            if not isinstance(config := change.after, XAppConfig):
                continue
            path = edit.paths[change.kind, change.key]
            if (xapp := self.xapps.get(config.name)) is None:
                message = f"no xApp {config.name} is installed; there are {', '.join(self.xapps)}"
                raise Invalid([Mistake.at((*path, "name"), message)])
            # Settings that no longer fit must not stand in the way of switching the xApp off.
            kept = config.settings == xapp.wanted_config.settings
            if xapp.code and (config.enabled or not kept):
                xapp.parse_settings(config, path)

    def configure(self) -> None:
        """Brings the xApps in line with the configuration. A changed one leaves quarantine."""
        self._calls = {}
        for xapp in sorted(self.xapps.values(), key=lambda xapp: xapp.wanted_config.order):
            if xapp.config != xapp.wanted_config:
                self._reconfigure(xapp)
            if xapp.wanted_config.enabled:
                for hook in self.hooks_of(xapp):
                    self._calls.setdefault(hook, []).append(_Call(xapp, self._find(xapp, hook)))

    def _reconfigure(self, xapp: Installed) -> None:
        xapp.config = config = xapp.wanted_config
        if xapp.code is None:
            return
        if xapp.quarantined or not config.enabled:
            self._stop(xapp)
        xapp.leave_quarantine()
        if not config.enabled:
            return
        try:
            xapp.settings = xapp.parse_settings(config)
            if xapp.instance is None:
                xapp.instance = xapp.code(xapp)
                self._plugins.register(xapp.instance, xapp.name)
                self._check_hooks(xapp)
        except Exception as error:
            self._stop(xapp)
            xapp.quarantine(f"it cannot start: {describe(error)}")

    def _stop(self, xapp: Installed) -> None:
        if self._plugins.has_plugin(xapp.name):
            self._plugins.unregister(name=xapp.name)
        xapp.instance = None

    def _find(self, xapp: Installed, hook: str) -> pluggy.HookImpl | None:
        caller = getattr(self._plugins.hook, hook, None)
        implementations = caller.get_hookimpls() if caller else ()
        return next((each for each in implementations if each.plugin_name == xapp.name), None)

    def _check_hooks(self, xapp: Installed) -> None:
        known = [name for name in vars(Hooks) if not name.startswith("_")]
        for hook in self.hooks_of(xapp):
            if hook not in known or (found := self._find(xapp, hook)) is None:
                raise TypeError(f"there is no hook {hook}; the hooks are {', '.join(known)}")
            if found.wrapper or found.hookwrapper:
                raise TypeError(f"{hook} is a wrapper, but an xApp cannot wrap the others")
            if inspect.iscoroutinefunction(found.function) and hook not in MAY_AWAIT:
                awaited = ", ".join(sorted(MAY_AWAIT))
                raise TypeError(f"{hook} cannot be `async def`; only {awaited} can")

    def _failed(self, xapp: Installed, hook: str, error: Exception) -> Answer[Any]:
        xapp.problem = problem = f"{hook} failed: {describe(error)}"
        xapp.failures += 1
        self._metrics.xapp_failures.labels(xapp.name, hook).inc()
        in_a_row = xapp.failures_in_a_row[hook] = xapp.failures_in_a_row.get(hook, 0) + 1
        if xapp.failures.bit_count() == 1:  # Ever more rarely, so that the log is not flooded.
            log.error("xApp %s: %s (%d so far)", xapp.name, problem, xapp.failures, exc_info=error)
        if in_a_row >= self._settings.quarantine_after_failures:
            xapp.quarantine(f"{problem} ({in_a_row} times in a row)")
        return Answer(xapp.name, None, problem)

    def _overran(self, xapp: Installed, hook: str) -> None:
        xapp.overruns += 1
        self._metrics.xapp_overruns.labels(xapp.name, hook).inc()
        # One overrun is more likely a pause of the whole process than the xApp's doing.
        if xapp.overruns >= 8 and xapp.overruns.bit_count() == 1:
            budget_ms = self._settings.hook_budget_ms
            xapp.problem = f"{hook} has taken over {budget_ms} ms ({xapp.overruns} overruns so far)"
            log.warning("xApp %s: %s", xapp.name, xapp.problem)
