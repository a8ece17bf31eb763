"""What stands for an external xApp among the installed ones."""

from collections.abc import Callable
from typing import Any, ClassVar

from controller import sdk
from controller.engine.hosting.events import HookCall
from controller.external import v1 as pb
from controller.external.codec import read_choice
from controller.external.schema import settings_model

_MAX_WORDS = 1000


class ExternalError(Exception):
    """A hook failed in the xApp's own process."""


class Proxy(sdk.XApp[Any]):
    """Its hooks return the answer that has just come over the stream.

    So the host checks, counts and carries out that answer as it would any other.
    """

    missed_calls: ClassVar[int] = 0

    def __init__(self, context: sdk.Context) -> None:
        super().__init__(context)
        self.answer = pb.Answer()
        self.started = False
        self._subscriptions: list[sdk.Subscription] = []

    @sdk.hookimpl
    def on_start(self) -> list[sdk.Intent]:
        intents = self.intents()
        self._subscriptions = [read_choice(each) for each in self.answer.subscriptions]
        return intents

    @sdk.hookimpl
    def subscribe(self) -> list[sdk.Subscription]:
        return self._subscriptions

    def intents(self) -> list[sdk.Intent]:
        if self.answer.failure:
            raise ExternalError(one_line(self.answer.failure))
        return [read_choice(each) for each in self.answer.intents]


def proxy_for(hello: pb.Hello, send: Callable[[HookCall], None]) -> type[Proxy]:
    """A class with the description, settings and hooks that an xApp has declared."""

    def answer(self: Proxy) -> list[sdk.Intent]:
        return self.intents()

    def on_ue_released(self: Proxy, ue: sdk.Ue) -> None:  # The host calls this one directly.
        send(HookCall(hello.name, "on_ue_released", {"ue": ue}))

    hooks = {
        hook: sdk.hookimpl(on_ue_released if hook == "on_ue_released" else answer)
        for hook in hello.hooks
        if not hasattr(Proxy, hook)
    }
    declared = {
        "__doc__": one_line(hello.description),
        "settings_model": settings_model(hello.settings_schema_json),
    }
    return type(Proxy.__name__, (Proxy,), hooks | declared)


def one_line(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text[:_MAX_WORDS])
