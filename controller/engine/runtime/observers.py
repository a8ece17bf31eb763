"""The one place where whatever only watches the engine attaches: recording and shadow mode."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Observers:
    """Passes each observation to those who asked for its type. A part defines what it tells."""

    def __init__(self) -> None:
        self._attached: dict[type, list[Callable[[Any], object]]] = {}

    def attach(self, kind: type[T], observer: Callable[[T], object]) -> None:
        self._attached.setdefault(kind, []).append(observer)

    def notify(self, observation: object) -> None:
        for observer in self._attached.get(type(observation), ()):
            observer(observation)
