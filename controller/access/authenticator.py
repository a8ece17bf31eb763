"""Who may come in. Tokens are made and revoked in the database, so that is watched."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Self

from controller.access import tokens
from controller.access.grants import ANYONE, Grant
from controller.engine.runtime.tasks import in_background
from controller.store.database import Database, Unavailable

_LOOK_EVERY_S = _PATIENCE_S = 1


def why_refused(authorization: str) -> str:
    return "the token is unknown or revoked" if authorization else "no token was sent"


class Authenticator:
    """Turns the token that a client sends into a `Grant`."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._tokens: dict[str, tokens.Token] = {}
        self._looking: asyncio.Task[None] | None = None
        self._failing = False
        self._changed = asyncio.Condition()

    @property
    def requires_token(self) -> bool:
        """Whether a token has ever been made. From then on, one is needed."""
        return bool(self._tokens)

    @classmethod
    @asynccontextmanager
    async def watching(cls, database: Database) -> AsyncIterator[Self]:
        authenticator = cls(database)
        await authenticator._load()
        try:
            async with in_background(authenticator._keep_watching):
                yield authenticator
        finally:
            if authenticator._looking:
                await asyncio.wait([authenticator._looking], timeout=_PATIENCE_S)

    async def _load(self) -> None:
        # Never fewer than before: a database that was swapped must not let everyone in.
        known = {digest: each._replace(revoked=True) for digest, each in self._tokens.items()}
        if (latest := known | await tokens.load(self._database)) != self._tokens:
            self._tokens = latest
            async with self._changed:
                self._changed.notify_all()

    async def authenticate(self, authorization: str) -> Grant | None:
        """What an `Authorization` header is good for now. Without the database, as last seen."""
        if not self._failing:
            await self._look()
        return self._grant(authorization)

    async def until_changed(self, authorization: str, grant: Grant) -> None:
        """Returns when a stream that was admitted would no longer be."""
        async with self._changed:
            await self._changed.wait_for(lambda: self._grant(authorization) != grant)

    async def _keep_watching(self) -> None:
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
            await self._load()
            self._failing = False
            return
        self._failing = True
