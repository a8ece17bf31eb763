"""Who may come in. Tokens are made and revoked in the database, so that is watched."""

import asyncio
from contextlib import suppress

from controller.model.grants import ANYONE, Grant
from controller.store import tokens
from controller.store.database import Database, Unavailable

_LOOK_EVERY_S = _PATIENCE_S = 1


def why_refused(authorization: str) -> str:
    return "the token is unknown or revoked" if authorization else "no token was sent"


class Gate:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._tokens: dict[str, tokens.Token] = {}
        self._looking: asyncio.Task[None] | None = None
        self._failing = False
        self._changed = asyncio.Condition()

    @property
    def locked(self) -> bool:
        """Whether a token has ever been made. From then on, one is needed."""
        return bool(self._tokens)

    async def load(self) -> None:
        # Never fewer than before: a database that was swapped must not open the gate.
        known = {digest: each._replace(revoked=True) for digest, each in self._tokens.items()}
        if (latest := known | await tokens.load(self._database)) != self._tokens:
            self._tokens = latest
            async with self._changed:
                self._changed.notify_all()

    async def admit(self, authorization: str) -> Grant | None:
        """What an `Authorization` header is good for now. Without the database, as last seen."""
        if not self._failing:
            await self._look()
        return self._grant(authorization)

    async def until_changed(self, authorization: str, grant: Grant) -> None:
        """Returns when a stream that was admitted would no longer be."""
        async with self._changed:
            await self._changed.wait_for(lambda: self._grant(authorization) != grant)

    async def keep_watching(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY_S)
            await self._look()

    def _grant(self, authorization: str) -> Grant | None:
        if not self._tokens:
            return ANYONE
        scheme, _, secret = authorization.partition(" ")
        token = self._tokens.get(tokens.digest_of(secret.strip()))
        return token.grant if token and not token.revoked and scheme.lower() == "bearer" else None

    async def _look(self) -> None:
        """Requests that come together share one query."""
        if self._looking is None or self._looking.done():
            self._looking = asyncio.create_task(self._try_loading())
        await asyncio.wait([self._looking], timeout=_PATIENCE_S)
        self._failing |= not self._looking.done()

    async def _try_loading(self) -> None:
        with suppress(Unavailable):
            await self.load()
            self._failing = False
            return
        self._failing = True

    async def close(self) -> None:
        if self._looking:
            await asyncio.wait([self._looking], timeout=_PATIENCE_S)
