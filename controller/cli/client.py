"""The REST client behind the commands."""

import getpass
import io
import json
import os
import ssl
from typing import Annotated, Any, Self
from urllib.parse import quote

import aiohttp
import typer

from controller.cli.terminal import Failed, run

DEFAULT_URL = "http://127.0.0.1:8080"
Url = Annotated[str, typer.Option(envvar="RANCTL_URL", help="The controller's REST address.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead.")]


def _user() -> str:
    try:
        return os.environ.get("RANCTL_AUTHOR") or getpass.getuser()
    except (OSError, KeyError):
        return ""


class Client:
    def __init__(self, url: str) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")

    async def __aenter__(self) -> Self:
        token, ca = os.environ.get("RANCTL_TOKEN", "").strip(), os.environ.get("RANCTL_CA")
        if not token.isprintable():
            raise Failed("RANCTL_TOKEN holds more than a token")
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(
                ssl=ssl.create_default_context(cafile=ca) if ca else True
            ),
            headers={"Authorization": f"Bearer {token}"} if token else None,
            timeout=aiohttp.ClientTimeout(connect=10),
        )
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._session.close()

    async def call(self, method: str, path: str, body: Any = None, **query: Any) -> Any:
        """Calls a route under /api/v1, and returns its JSON."""
        text = await self.text(method, path, body, **query)
        try:
            return json.loads(text) if text else None
        except ValueError:
            raise Failed(f"{self.url} does not answer as a controller does; check --url") from None

    async def text(
        self,
        method: str,
        path: str,
        body: Any = None,
        accept: str = "application/json",
        **query: Any,
    ) -> str:
        """A body of bytes is sent as it is, and any other as JSON."""
        headers, data = {"Accept": accept, "From": quote(_user())}, None
        if body is not None:
            raw = isinstance(body, bytes)
            data = io.BytesIO(body if raw else json.dumps(body).encode())
            headers["Content-Type"] = "application/octet-stream" if raw else "application/json"
        params = {name: str(value) for name, value in query.items() if value is not None}
        try:
            async with self._session.request(
                method, f"{self.url}/api/v1{path}", data=data, params=params, headers=headers
            ) as response:
                if response.ok:
                    return await response.text()
                if response.content_type == "application/problem+json":
                    raise Failed((await response.json(content_type=None))["detail"])
                raise Failed(f"{self.url} answered {response.status}; is it a controller?")
        except (aiohttp.ClientError, TimeoutError) as error:
            raise Failed(
                f"no controller answers at {self.url} ({error}); "
                "start one with `ranctl serve`, or give --url"
            ) from None


def ask(url: str, method: str, path: str, body: Any = None, **query: Any) -> Any:
    """Runs a command that is one call."""

    async def call() -> Any:
        async with Client(url) as client:
            return await client.call(method, path, body, **query)

    return run(call())
