"""Health, readiness and metrics."""

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from controller.model.resource import Value
from controller.northbound.routing import Call, Routes
from controller.store.journal import last_id

routes = Routes("Operations")


class Health(Value):
    status: str = "ok"


@routes.add("GET", "/healthz")
async def health(call: Call) -> Health:
    """Whether the process is alive"""
    return Health()


@routes.add("GET", "/readyz")
async def readiness(call: Call) -> Health:
    """Whether the controller can do all its work

    If not, the answer is 503 and says why.
    """
    async with call.engine.database.read() as connection:
        await last_id(connection)
    return Health()


@routes.add("GET", "/metrics", returns="text/plain")
async def metrics(call: Call) -> web.Response:
    """Prometheus metrics"""
    body = generate_latest(call.engine.metrics.registry)
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})
