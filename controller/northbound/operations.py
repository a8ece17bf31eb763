"""Health, readiness and metrics."""

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from controller.model.grants import Grant
from controller.model.resource import Value
from controller.northbound.routing import Call, Routes

routes = Routes("Operations")


class Health(Value):
    status: str = "ok"


class Southbound(Value):
    port: int


@routes.add("GET", "/healthz", role=None)
async def health(call: Call) -> Health:
    """Whether the process is alive"""
    return Health()


@routes.add("GET", "/readyz", role=None)
async def readiness(call: Call) -> Health:
    """Whether the controller can do all its work

    If not, the answer is 503 and says why.
    """
    problems = (await call.engine.database.problem(), call.engine.peers.problem())
    if any(problems):
        raise web.HTTPServiceUnavailable(text="; ".join(filter(None, problems)))
    return Health()


@routes.add("GET", "/api/v1/me", by_plmn=True)
async def read_grant(call: Call) -> Grant:
    """Show what your token allows"""
    return call.grant


@routes.add("GET", "/api/v1/southbound", by_plmn=True)
async def read_southbound(call: Call) -> Southbound:
    """Show where this controller listens for agents"""
    if (port := call.engine.southbound_port) is None:
        raise web.HTTPServiceUnavailable(text="the controller is still starting")
    return Southbound(port=port)


@routes.add("GET", "/metrics", returns="text/plain")
async def metrics(call: Call) -> web.Response:
    """Prometheus metrics"""
    body = generate_latest(call.engine.metrics.registry)
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})
