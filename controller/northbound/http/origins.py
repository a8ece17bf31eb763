"""Keeping other sites' pages from driving the API or the console."""

from ipaddress import ip_address

from aiohttp import web
from aiohttp.typedefs import Handler
from yarl import URL

from controller.access.authenticator import Authenticator
from controller.model.errors import Forbidden, quoted
from controller.northbound.http.routing import PARTS
from controller.settings import Settings

_POLICY = {
    "default-src": "'self'",
    "img-src": "'self' data:",
    "object-src": "'none'",
    "base-uri": "'none'",
    "form-action": "'none'",
    "frame-ancestors": "'none'",
}
_HEADERS = {
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@web.middleware
async def from_here_only(request: web.Request, handler: Handler) -> web.StreamResponse:
    parts = request.app[PARTS]
    names = {name.lower() for name in parts[Settings].allowed_hosts}
    host = _parse(f"{request.scheme}://{request.host}")
    # Any other name may be one that its owner has pointed here, to get round the same-origin rule.
    # That gains nothing where a token is needed.
    known = host.host in {"localhost", *names} or _is_address(host.host)
    if not (known or parts[Authenticator].requires_token):
        raise Forbidden(f"the host {quoted(request.host)} is not in the setting allowed_hosts")
    if (header := request.headers.get("Origin")) is not None:
        origin = _parse(header)
        same = origin.host and (origin.host, origin.explicit_port) == (
            host.host,
            host.explicit_port,
        )
        if not (same or origin.host in names):
            raise Forbidden(f"a page from {quoted(header)} may not use this controller")
    return await handler(request)


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Content-Security-Policy", _written(_POLICY))
    response.headers.setdefault(
        "Cache-Control", "no-store" if "/api/" in request.path else "no-cache"
    )


def console_policy(settings: Settings) -> str:
    """The content security policy, with what the map needs: its worker, and any tile server."""
    policy = _POLICY | {"worker-src": "blob:"}  # plotly starts it from text in its own script.
    if settings.map_tiles_url:
        tiles = "/".join(settings.map_tiles_url.split("/")[:3])
        policy |= {"connect-src": f"'self' {tiles}", "img-src": f"{policy['img-src']} {tiles}"}
    return _written(policy)


def _written(policy: dict[str, str]) -> str:
    return "; ".join(f"{directive} {sources}" for directive, sources in policy.items())


def _parse(text: str) -> URL:
    try:
        return URL(text).origin()
    except ValueError:
        return URL()


def _is_address(host: str | None) -> bool:
    try:
        return bool(ip_address(host or ""))
    except ValueError:
        return False
