"""The aiohttp application, and serving it."""

import logging
import os
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from controller.engine.engine import Engine
from controller.northbound import (
    a1,
    decisions,
    devices,
    events,
    everywhere,
    files,
    handovers,
    history,
    live,
    network,
    operations,
    resources,
    xapps,
)
from controller.northbound.notifications import NOTIFIER, Notifier
from controller.northbound.openapi import describe_api
from controller.northbound.origins import add_headers, from_here_only
from controller.northbound.problems import as_problems
from controller.northbound.routing import ENGINE
from controller.settings import Address, Settings

log = logging.getLogger(__name__)
# Bytes that are not HTTP get their 400. They are the client's fault, and must not fill the log.
log.addFilter(
    lambda record: not isinstance((record.exc_info or (None, None))[1], HttpProcessingError)
)

ROUTES = [
    *network.routes,
    *resources.routes,
    *history.routes,
    *files.routes,
    *handovers.routes,
    *xapps.routes,
    *live.routes,
    *devices.routes,
    *decisions.routes,
    *events.routes,
    *a1.routes,
    *operations.routes,
]
_STATIC = Path(__file__).with_name("static")


@cache
def _api_description() -> dict[str, Any]:
    return describe_api(ROUTES)


async def _openapi(_: web.Request) -> web.Response:
    return web.json_response(_api_description())


def _page(name: str) -> Handler:
    async def serve(_: web.Request) -> web.FileResponse:
        return web.FileResponse(_STATIC / name)

    return serve


def _application(engine: Engine) -> web.Application:
    app = web.Application(middlewares=[as_problems, from_here_only])
    app.on_response_prepare.append(add_headers)
    app[events.EVENT_CLIENTS] = set()
    app[ENGINE], app[NOTIFIER] = engine, Notifier(engine)
    engine.peers.answer = partial(everywhere.answer, engine)
    app.cleanup_ctx.append(app[NOTIFIER].running)
    for route in ROUTES:  # By itself, aiohttp would match no id that holds a brace.
        app.add_routes([web.route(route.method, route.path.replace("}", ":[^/]+}"), route.handle)])
    app.router.add_get("/openapi.json", _openapi)
    app.router.add_get("/", _page("index.html"))
    app.router.add_get("/docs", _page("docs.html"))
    swagger_ui = distribution("swagger-ui-py").locate_file("swagger_ui/static")
    app.router.add_static("/docs/assets", str(swagger_ui))
    app.router.add_static("/static", _STATIC)
    return app


def _tls(settings: Settings) -> ssl.SSLContext | None:
    if settings.tls_cert is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
        if settings.tls_client_ca:
            context.load_verify_locations(settings.tls_client_ca)  # Only to check the file.
    except ssl.SSLError as error:
        raise OSError(
            f"the tls_ files must be PEM, and the key the certificate's, with no password: {error}"
        ) from None
    return context


@asynccontextmanager
async def serving(engine: Engine, address: Address) -> AsyncIterator[Address]:
    """Serves the northbound, and yields the address that it bound."""
    tls = _tls(engine.settings)
    runner = web.AppRunner(
        _application(engine),
        logger=log,
        access_log=None,
        shutdown_timeout=1,
        handler_cancellation=True,
    )
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *address, ssl_context=tls).start()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
            raise OSError(
                f"cannot listen for HTTP on {address} ({cause}); choose another with --http"
            ) from None
        yield Address(address.host, runner.addresses[0][1])
    finally:
        await runner.cleanup()
