"""The pages for browsers: the operator's console, and the API's documentation."""

from importlib.metadata import distribution
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from controller.northbound.http.origins import console_policy
from controller.settings import Settings

_STATIC = Path(__file__).with_name("static")


def add_pages(app: web.Application, settings: Settings) -> None:
    policy = {"Content-Security-Policy": console_policy(settings)}
    app.router.add_get("/", _file(_STATIC / "index.html", policy))
    app.router.add_get("/docs", _file(_STATIC / "docs.html"))
    app.router.add_static("/docs/assets", _installed("swagger-ui-py", "swagger_ui/static"))
    plotly = _installed("plotly", "plotly/package_data/plotly.min.js")
    app.router.add_get("/static/plotly.min.js", _file(plotly))
    app.router.add_static("/static", _STATIC)


def _installed(package: str, path: str) -> Path:
    return Path(str(distribution(package).locate_file(path)))


def _file(path: Path, headers: dict[str, str] | None = None) -> Handler:
    async def serve(_: web.Request) -> web.FileResponse:
        return web.FileResponse(path, headers=headers)

    return serve
