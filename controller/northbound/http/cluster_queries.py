"""Questions about live state, which each controller answers for its own nodes."""

import json
from collections.abc import Awaitable, Callable
from typing import Any, Generic, TypeVar, get_type_hints

from pydantic import BaseModel, TypeAdapter

from controller.access.grants import Grant
from controller.engine.nodes.peers import Peers
from controller.engine.runtime.parts import Parts
from controller.model import errors

A = TypeVar("A", bound=BaseModel)

_QUERIES: dict[str, "ClusterQuery[Any]"] = {}
_PATIENCE_S = 2


class ClusterQuery(Generic[A]):
    """Decorates a function of a grant, a `question` and parts, that lists one controller's answers.

    Controllers call it by its name, which must therefore stay as it is.
    """

    def __init__(self, local: Callable[..., Awaitable[list[A]]]) -> None:
        hints = get_type_hints(local)
        self.local, self.name, self.question = local, local.__name__, hints["question"]
        self.answers: TypeAdapter[list[A]] = TypeAdapter(hints["return"])
        _QUERIES[self.name] = self


class ClusterQueries:
    """Puts a query to every controller, this one included, and answers those of the others."""

    def __init__(self, parts: Parts) -> None:
        self._local = {name: parts.bind(query.local) for name, query in _QUERIES.items()}
        self._peers = parts[Peers]
        self._peers.answer = self._answer

    async def ask(
        self,
        query: ClusterQuery[A],
        grant: Grant,
        question: BaseModel,
        within_s: float = _PATIENCE_S,
    ) -> list[A]:
        found: list[A] = await self._local[query.name](grant, question)
        theirs, _ = await self.ask_others(query, grant, question, within_s)
        return found + theirs

    async def ask_others(
        self,
        query: ClusterQuery[A],
        grant: Grant,
        question: BaseModel,
        within_s: float = _PATIENCE_S,
    ) -> tuple[list[A], bool]:
        """The other controllers' answers, and whether every one of them has answered."""
        found: list[A] = []
        asked = [query.name, grant.model_dump(mode="json"), question.model_dump(mode="json")]
        answers = await self._peers.ask(asked, within_s)
        for answer in filter(None, answers):
            if isinstance(answer, dict):
                raise getattr(errors, answer["error"])(
                    errors.Mistake(*each) for each in answer["mistakes"]
                )
            found += query.answers.validate_json(json.dumps(answer))
        return found, None not in answers

    async def _answer(self, asked: Any) -> Any:
        name, grant, question = asked
        try:
            found = await self._local[name](Grant(**grant), _QUERIES[name].question(**question))
        except errors.Invalid as error:
            mistakes = [(each.field, each.message) for each in error.mistakes]
            return {"error": type(error).__name__, "mistakes": mistakes}
        return _QUERIES[name].answers.dump_python(found, mode="json")
