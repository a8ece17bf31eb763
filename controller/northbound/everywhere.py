"""Questions about live state, which each controller answers for its own nodes."""

import json
from collections.abc import Awaitable, Callable
from typing import Any, Generic, TypeVar, get_type_hints

from pydantic import BaseModel, TypeAdapter

from controller.engine.engine import Engine
from controller.model import errors
from controller.model.grants import Grant

Q = TypeVar("Q", bound=BaseModel)
A = TypeVar("A", bound=BaseModel)

_QUESTIONS: dict[str, "Everywhere[Any, Any]"] = {}
_PATIENCE_S = 2


class Everywhere(Generic[Q, A]):
    """Decorates a function that lists one controller's answers. Calling it lists all of theirs."""

    def __init__(self, local: Callable[[Engine, Grant, Q], Awaitable[list[A]]]) -> None:
        hints = get_type_hints(local)
        self._local, self._name, self._question = local, local.__name__, hints["question"]
        self._answers: TypeAdapter[list[A]] = TypeAdapter(hints["return"])
        _QUESTIONS[self._name] = self

    async def __call__(
        self, engine: Engine, grant: Grant, question: Q, within_s: float = _PATIENCE_S
    ) -> list[A]:
        found = await self._local(engine, grant, question)
        asked = [self._name, grant.model_dump(mode="json"), question.model_dump(mode="json")]
        for answer in await engine.peers.ask(asked, within_s):
            if isinstance(answer, dict):
                raise getattr(errors, answer["error"])(
                    errors.Mistake(*each) for each in answer["mistakes"]
                )
            found += self._answers.validate_json(json.dumps(answer))
        return found

    async def for_a_peer(self, engine: Engine, grant: Any, question: Any) -> Any:
        try:
            found = await self._local(engine, Grant(**grant), self._question(**question))
        except errors.Invalid as error:
            return {
                "error": type(error).__name__,
                "mistakes": [(m.field, m.message) for m in error.mistakes],
            }
        return self._answers.dump_python(found, mode="json")


def answer(engine: Engine, asked: Any) -> Awaitable[Any]:
    name, grant, question = asked
    return _QUESTIONS[name].for_a_peer(engine, grant, question)
