"""What xApps do on their own account: at their start, on their timers, and on cell metrics."""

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


class XAppEvents:
    """Calls the event hooks that are about no device, and carries out their intents."""

    def __init__(self, host: XAppHost, state: State) -> None:
        self._host, self._state = host, state

    def tell(self, hook: str, **arguments: object) -> None:
        for xapp in self._host.implementers(hook):
            self._run(IntentBatch(self._host, self._state), xapp, hook, arguments)

    def start(self, xapp: str) -> None:
        if self._host.is_called(xapp):
            self._run(IntentBatch(self._host, self._state), xapp, "on_start", {})

    def on_timer(self, key: Key, schedule: Schedule) -> None:
        batch = IntentBatch(self._host, self._state)
        if self._host.is_called(key.xapp) and batch.take_timer(key, schedule):
            self._run(batch, key.xapp, "on_timer", {"name": key.name})

    def _run(self, batch: IntentBatch, xapp: str, hook: str, arguments: dict[str, object]) -> None:
        for intent in batch.ask(xapp, hook, _intents, **arguments):
            batch.carry_out(xapp, intent)
        batch.announce(Outcome.COMPLETED, revision=self._state.configuration.network.revision)
