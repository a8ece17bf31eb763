"""Handing each caller the parts that it asks for, so that none needs the whole engine."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, get_type_hints

T = TypeVar("T")


class Parts:
    """Objects that are found by their class, as pytest finds fixtures by their name."""

    def __init__(self, *parts: object) -> None:
        self._parts = [self, *parts]

    def add(self, *parts: object) -> None:
        """A later part stands in for an earlier one of its class, or of a class above it."""
        self._parts += parts

    def __getitem__(self, kind: type[T]) -> T:
        return next(part for part in reversed(self._parts) if isinstance(part, kind))

    def bind(self, needy: Callable[..., T]) -> Callable[..., T]:
        """Fills in each parameter of a function or class that is annotated as a part."""
        classes: dict[Any, object] = {c: p for p in self._parts for c in type(p).__mro__[:-1]}
        hints = get_type_hints(vars(needy).get("__init__", needy)).items()
        return partial(needy, **{name: classes[hint] for name, hint in hints if hint in classes})
