"""The pages for browsers: the operator's console, and the API's documentation."""

from importlib.metadata import distribution
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

_STATIC = Path(__file__).with_name("static")


def add_pages(app: web.Application) -> None:
    app.router.add_get("/", _page("index.html"))
    app.router.add_get("/docs", _page("docs.html"))
    swagger_ui = distribution("swagger-ui-py").locate_file("swagger_ui/static")
    app.router.add_static("/docs/assets", str(swagger_ui))
    app.router.add_static("/static", _STATIC)


def _page(name: str) -> Handler:
    async def serve(_: web.Request) -> web.FileResponse:
        return web.FileResponse(_STATIC / name)

    return serve
