import asyncio
import io
import json
import re
from contextlib import AsyncExitStack
from typing import Any, NamedTuple

import aiohttp

from controller.access import tokens
from controller.access.authenticator import Authenticator
from controller.access.grants import Grant
from controller.cli.runtime import running
from controller.settings import Settings
from tests.rig.processes import spawn

ANY_PORT = "127.0.0.1:0"


class Reply(NamedTuple):
    status: int
    body: Any
    headers: Any

    @property
    def errors(self):
        return {error["field"]: error["message"] for error in self.body["errors"]}


def said(decision):
    return " | ".join(reason["message"] for reason in decision["reasons"])


class Api:
    def __init__(self, url, session, headers=None):
        self.url, self.session, self.headers = url, session, headers or {}

    async def call(self, method, path, body=None, **options):
        """A path is under /api/v1, unless it starts with `//`."""
        path = path[1:] if path.startswith("//") else f"/api/v1{path}"
        options["headers"] = self.headers | options.get("headers", {})
        async with self.session.request(method, self.url + path, json=body, **options) as response:
            text = await response.text(errors="replace")  # Some answers are workbooks.
            parsed = json.loads(text) if text and "json" in response.content_type else text
            return Reply(response.status, parsed, response.headers)

    def using(self, token):
        return Api(self.url, self.session, {"Authorization": f"Bearer {token}"})

    async def ok(self, method, path, body=None, **options):
        reply = await self.call(method, path, body, **options)
        assert reply.status < 300, reply.body
        return reply.body

    async def get(self, path, **query):
        return await self.ok("GET", path, params=query)

    async def items(self, path, **query):
        return (await self.get(path, **query))["items"]

    async def decisions(self, **query):
        """The oldest first."""
        return (await self.items("/decisions", **query))[::-1]

    async def events(self, count, headers=None, **query):
        """The first `count` of the stream, from the journal's start unless told otherwise."""
        url, found = f"{self.url}/api/v1/events", []
        async with self.session.get(
            url, params={"after": 0} | query, headers=self.headers | (headers or {})
        ) as response:
            assert response.content_type == "text/event-stream"
            while len(found) < count:
                block = (await response.content.readuntil(b"\n\n")).decode()
                fields = dict(line.split(": ", 1) for line in block.strip().splitlines())
                if "data" in fields:
                    found.append(json.loads(fields["data"]) | {"topic": fields["event"]})
                    assert found[-1]["id"] == int(fields["id"])
        return found

    async def upload(self, data, **query):
        headers = {"Content-Type": "application/octet-stream"}
        data = io.BytesIO(data if isinstance(data, bytes) else data.encode())
        return await self.call("POST", "/imports", data=data, params=query, headers=headers)

    async def check(self, serving_cell, target_cell, **fields):
        question = {"serving_cell": serving_cell, "target_cell": target_cell, **fields}
        return await self.ok("POST", "/handover-checks", question)

    async def configure(self, xapp, **settings):
        return await self.ok("PATCH", f"/xapps/{xapp}", {"settings": settings})

    async def switch(self, xapp, *, enabled):
        return await self.ok("PATCH", f"/xapps/{xapp}", {"enabled": enabled})


class Controller(AsyncExitStack):
    def __init__(self, xapps=None, **settings):
        super().__init__()
        defaults = {"http": ANY_PORT, "grpc": ANY_PORT, "clock": "simulated", "seed": 1}
        self.settings = Settings.of(**defaults | settings)
        self._xapps = {name: lambda code=code: code for name, code in (xapps or {}).items()}

    async def __aenter__(self):
        started = await self.enter_async_context(running(self.settings, self._xapps))
        self.engine, self.url, self.grpc = started.engine, started.url, str(started.grpc)
        self.api = Api(self.url, await self.enter_async_context(aiohttp.ClientSession()))
        return self

    async def token(self, name, role, **limits):
        secret = await tokens.create(self.engine.database, Grant(name=name, role=role, **limits))
        await self.engine.parts[Authenticator].refresh()
        return secret


class Process(AsyncExitStack):
    def __init__(self, db_url, *flags, env=None):
        super().__init__()
        self._flags = ["--db", db_url, "--http", ANY_PORT, "--grpc", ANY_PORT, *map(str, flags)]
        self._env = env

    async def __aenter__(self):
        self.process = await spawn("serve", *self._flags, env=self._env)
        self._log = asyncio.create_task(self.process.stderr.read())
        self.push_async_callback(self.stop, 9)
        line = (await self.process.stdout.readline()).decode()
        ready = re.search(r"REST on (\S+) .* gRPC on (\S+),", line)
        assert ready, (await self.stop(9))[1]
        self.url, self.grpc = ready.groups()
        self.api = Api(self.url, await self.enter_async_context(aiohttp.ClientSession()))
        return self

    async def stop(self, signal):
        """Returns the exit status and the log."""
        if self.process.returncode is None:
            self.process.send_signal(signal)
        return await self.process.wait(), (await self._log).decode()


class Finished(NamedTuple):
    status: int
    out: str
    err: str


async def ranctl(*arguments, **options):
    process = await spawn(*arguments, **options)
    out, err = await process.communicate()
    return Finished(process.returncode, out.decode(), err.decode())
