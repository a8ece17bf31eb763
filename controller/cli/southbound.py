"""Finding a controller's gRPC address from its URL."""

from urllib.parse import urlsplit

from controller.cli.client import Client
from controller.cli.terminal import Failed
from controller.settings import Address


async def southbound_of(client: Client) -> str:
    """It asks a route that needs no token, since an xApp's opens none."""
    port = (await client.call("GET", "/healthz", root="")).get("southbound_port")
    if port is None:
        raise Failed(f"{client.url} does not serve gRPC yet")
    return str(Address(urlsplit(client.url).hostname or "", port))
