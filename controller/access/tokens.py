"""Bearer tokens. Only a digest of each is kept; 256 random bits need no slow hash."""

import hashlib
import secrets
from typing import NamedTuple

from sqlalchemy import select

from controller.access.grants import Grant
from controller.model.errors import Conflict, NotFound, quoted
from controller.store.database import Database, Serial
from controller.store.tables.control import tokens

PREFIX = "ranctl_token_"


class Token(NamedTuple):
    """What a stored token allows, or did until it was revoked."""

    grant: Grant
    revoked: bool


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


async def create(database: Database, grant: Grant) -> str:
    secret = PREFIX + secrets.token_hex(32)
    async with database.write(Serial.TOKEN) as connection:
        if await connection.scalar(select(tokens).filter_by(name=grant.name, revoked=False)):
            raise Conflict(
                f"there is a token {grant.name} already; revoke it, or choose another name"
            )
        await connection.execute(
            tokens.insert(), grant.plain() | {"digest": digest_of(secret), "revoked": False}
        )
    return secret


async def revoke(database: Database, name: str) -> None:
    async with database.write() as connection:
        update = tokens.update().filter_by(name=name, revoked=False).values(revoked=True)
        if not (await connection.execute(update)).rowcount:
            raise NotFound(f"there is no token {quoted(name)}; `ranctl token list` shows them")


async def load(database: Database) -> dict[str, Token]:
    """All that were ever made, by their digests."""
    async with database.read() as connection:
        rows = await connection.execute(select(tokens).order_by(tokens.c.name))
        return {
            row.digest: Token(
                Grant(name=row.name, role=row.role, nodes=row.nodes, plmns=row.plmns), row.revoked
            )
            for row in rows
        }
