"""A whole controller: the engine with both of its servers."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import NamedTuple

from controller import northbound, southbound
from controller.cli.terminal import Failed
from controller.engine.engine import Engine
from controller.engine.installed import Loader, discover
from controller.settings import Address, Settings
from controller.store.database import Unavailable


class Running(NamedTuple):
    engine: Engine
    http: Address
    grpc: Address

    @property
    def url(self) -> str:
        return f"http://{self.http}"


@asynccontextmanager
async def running(
    settings: Settings, more_xapps: Mapping[str, Loader] | None = None
) -> AsyncIterator[Running]:
    try:
        async with (
            Engine.running(settings, {**discover(), **(more_xapps or {})}) as engine,
            northbound.serving(engine, settings.http) as http,
            southbound.serving(engine, settings.grpc) as grpc,
        ):
            yield Running(engine, http, grpc)
    except Unavailable as error:
        raise Failed(f"{error}; check --db") from None
