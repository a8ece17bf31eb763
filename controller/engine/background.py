"""What xApps do on their own account: at their start, on their timers, and on cell metrics."""

from controller import sdk
from controller.engine.answers import many
from controller.engine.configuration import Configuration
from controller.engine.devices.reaction import Reaction
from controller.engine.durable import Durable
from controller.engine.host import Host
from controller.engine.journal import Journal
from controller.model.decisions import Outcome
from controller.store.state import Key, Schedule


def _intents(answer: object) -> list[sdk.Intent]:
    intents = many(sdk.Intent)(answer)
    if command := next((each for each in intents if isinstance(each, sdk.Command)), None):
        raise TypeError(f"{type(command).__name__} needs a device; return it from on_device_event")
    return intents


class Background:
    def __init__(
        self, host: Host, configuration: Configuration, durable: Durable, journal: Journal
    ) -> None:
        self._host, self._configuration = host, configuration
        self._durable, self._journal = durable, journal

    def tell(self, hook: str, **arguments: object) -> None:
        for xapp in self._host.implementers(hook):
            self._react(self._reaction(xapp), xapp, hook, arguments)

    def start(self, xapp: str) -> None:
        if self._host.is_called(xapp):
            self._react(self._reaction(xapp), xapp, "on_start", {})

    def on_timer(self, key: Key, schedule: Schedule) -> None:
        if self._host.is_called(key.xapp) and (reaction := self._reaction(key.xapp)).take_timer(
            key, schedule
        ):
            self._react(reaction, key.xapp, "on_timer", {"name": key.name})

    def _reaction(self, xapp: str) -> Reaction:
        return Reaction(self._durable, self._journal, self._host.xapps[xapp].now_ms)

    def _react(
        self, reaction: Reaction, xapp: str, hook: str, arguments: dict[str, object]
    ) -> None:
        act = reaction.carry_out if self._host.runs(xapp) else reaction.imagine
        for answer in self._host.ask(hook, _intents, xapp, **arguments):
            for intent in answer.value or ():
                act(xapp, intent)
        reaction.announce(Outcome.COMPLETED, revision=self._configuration.network.revision)
