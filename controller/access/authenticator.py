"""Who may come in. Tokens are made and revoked in the database, so that is watched."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Self

from controller.access import tokens
from controller.access.grants import ANYONE, Grant, Role
from controller.access.rates import RateLimit
from controller.engine.runtime.tasks import in_background
from controller.model.errors import TooMany
from controller.settings import Settings
from controller.store.database import Database, Unavailable

_LOOK_EVERY_S = _PATIENCE_S = _EARLY_LOOKS_PER_S = 1


def why_refused(authorization: str) -> str:
    return "the token is unknown or revoked" if authorization else "no token was sent"


class Authenticator:
    """Turns the token that a client sends into a `Grant`, and limits how often."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._requests = RateLimit(settings.max_requests_per_s)
        self._failures = RateLimit(settings.max_failed_logins_per_s)
        self._early_looks = RateLimit(_EARLY_LOOKS_PER_S)
        self._tokens: dict[str, tokens.Token] = {}
        self._looking: asyncio.Task[None] | None = None
        self._failing = False
        self._changed = asyncio.Condition()

    @property
    def requires_token(self) -> bool:
        """Whether a token has ever been made. From then on, one is needed."""
        return bool(self._tokens)

    @property
    def limited_operators(self) -> list[Grant]:
        """Those who may change what belongs to some PLMNs only."""
        grants = (token.grant for token in self._tokens.values() if not token.revoked)
        return [grant for grant in grants if grant.plmns and grant.role is Role.OPERATOR]

    @classmethod
    @asynccontextmanager
    async def watching(cls, database: Database, settings: Settings) -> AsyncIterator[Self]:
        authenticator = cls(database, settings)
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

    async def authenticate(self, authorization: str, address: str) -> Grant | None:
        """What an `Authorization` header is good for, by the tokens as last seen.

        Raises `TooMany` past a rate limit. Failures from `address` never stop a valid token.
        """
        if authorization and self._token(authorization) is None and self._early_looks.allows():
            await self.refresh()  # It may be new.
        grant = self._grant(authorization)
        if grant is None and authorization and not self._failures.allows(address):
            raise TooMany(
                f"{why_refused(authorization)}, and over {self._failures.per_s} log-ins a second "
                "from this address have failed (max_failed_logins_per_s); send a valid token"
            )
        if grant and grant.name and not self._requests.allows(grant.name):
            raise TooMany(
                f"token {grant.name} makes over {self._requests.per_s} requests a second "
                "(max_requests_per_s); try again in a second"
            )
        return grant

    async def refresh(self) -> None:
        """Takes in what was made or revoked before the call, unless the database is away."""
        if self._looking and not self._looking.done() and not self._failing:
            await self._look()  # This one may have begun too early.
        if not self._failing:
            await self._look()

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
        token = self._token(authorization)
        return token.grant if token and not token.revoked else None

    def _token(self, authorization: str) -> tokens.Token | None:
        scheme, _, secret = authorization.partition(" ")
        token = self._tokens.get(tokens.digest_of(secret.strip()))
        return token if scheme.lower() == "bearer" else None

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
