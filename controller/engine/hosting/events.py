"""What xApps do on their own account: at their start, on their timers, and on cell metrics."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from controller import sdk
from controller.engine.hosting.answers import many
from controller.engine.hosting.host import XAppHost
from controller.engine.hosting.intents import IntentBatch
from controller.engine.state.bundle import State
from controller.model.decisions import Outcome
from controller.store.state import Key, Schedule


def _intents(answer: object) -> list[sdk.Intent]:
    intents = many(sdk.Intent)(answer)
    if command := next((each for each in intents if isinstance(each, sdk.Command)), None):
        raise TypeError(f"{type(command).__name__} needs a device; return it from on_device_event")
    return intents


class HookCall(NamedTuple):
    """One event, for one xApp."""

    xapp: str
    hook: str
    arguments: Mapping[str, Any]
    timer: tuple[Key, Schedule] | None = None
    """The timer that is due. It is ended or renewed only together with the answer's effects."""


class XAppEvents:
    """Calls the event hooks that are about no device, and carries out their intents."""

    def __init__(self, host: XAppHost, state: State) -> None:
        self.forwarded: dict[str, Callable[[HookCall], None]] = {}
        """Who takes the calls of each external xApp. It runs a call once it has the answer."""
        self._host, self._state = host, state

    def tell(self, hook: str, **arguments: object) -> None:
        for xapp in self._host.implementers(hook):
            self._call(HookCall(xapp, hook, arguments))

    def start(self, xapp: str) -> None:
        if self._host.is_called(xapp):
            self._call(HookCall(xapp, "on_start", {}))

    def on_timer(self, key: Key, schedule: Schedule) -> None:
        if self._host.is_called(key.xapp):
            self._call(HookCall(key.xapp, "on_timer", {"name": key.name}, (key, schedule)))

    def run(self, call: HookCall) -> None:
        batch = IntentBatch(self._host, self._state)
        if call.timer and not batch.take_timer(*call.timer):
            return
        for intent in batch.ask(call.xapp, call.hook, _intents, **call.arguments):
            batch.carry_out(call.xapp, intent)
        batch.announce(Outcome.COMPLETED, revision=self._state.configuration.network.revision)

    def _call(self, call: HookCall) -> None:
        self.forwarded.get(call.xapp, self.run)(call)
