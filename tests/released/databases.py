"""Dumping and restoring a database, and finding out what a controller makes of it."""

import asyncio
import csv
import json
import re
import sqlite3
import subprocess
from contextlib import asynccontextmanager, closing

import asyncpg
from aiohttp import web
from aiohttp.test_utils import RawTestServer
from google.protobuf.json_format import MessageToDict

from controller.e2 import v1 as pb
from controller.e2.envelope import unwrap
from tests.released.comparison import members
from tests.released.scenario import serving
from tests.rig import Script
from tests.rig.script import say, setup
from tests.rig.servers import program

PATIENCE_S = 60
_DESTINATION = re.compile(r"http://127\.0\.0\.1:\d+/a1-status")
_HOUR_MS = 3_600_000


def dump(db_url):
    if db_url.startswith("sqlite"):
        with closing(sqlite3.connect(db_url.removeprefix("sqlite:///"))) as connection:
            return "\n".join(connection.iterdump()) + "\n"
    command = [program("pg_dump"), "--no-owner", "--inserts", db_url]
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return re.sub(r"(?m)^(--.*|\\(un)?restrict .*|)\n", "", text)  # Only psql reads `\restrict`.


async def restore(sql, db_url):
    if db_url.startswith("sqlite"):
        with closing(sqlite3.connect(db_url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(sql)
        return
    connection = await asyncpg.connect(db_url)
    try:
        await connection.execute(sql)
    finally:
        await connection.close()


@asynccontextmanager
async def a1_consumer():
    """Yields a destination for A1 notifications, and a queue of those that arrive."""
    received = asyncio.Queue()

    async def take(request):
        received.put_nowait(await request.json())
        return web.Response(status=204)

    async with RawTestServer(take) as server:
        yield str(server.make_url("/a1-status")), received


@asynccontextmanager
async def reopened(sql, db_url, release):
    """A controller on a restored dump, whose A1 notifications come to this process."""
    async with a1_consumer() as (destination, notifications):
        await restore(_DESTINATION.sub(destination, sql), db_url)
        async with serving(db_url, ticker=release / "ticker.py") as controller:
            controller.notifications = notifications
            yield controller


async def served(controller, tokens, requests):
    """The answer to each request, which is a token's name and a path to GET."""
    answers = {}
    for request in requests:
        name, path = request.split()
        api = controller.api.using(tokens[name]) if name in tokens else controller.api
        if count := re.fullmatch(r"/events#(\d+)", path):
            async with asyncio.timeout(PATIENCE_S):
                answers[request] = await api.events(int(count[1]))
            continue
        reply = await api.call("GET", path)
        body = list(csv.DictReader(reply.body.splitlines())) if ".csv" in path else reply.body
        answers[request] = body if reply.status == 200 else reply.status
    return json.loads(_DESTINATION.sub("the destination", json.dumps(answers)))


async def resumed(controller, tokens, journal_length):
    """What the controller does with the work that it finds, within an hour of its clock."""
    api, found = controller.api.using(tokens["admin"]), {}
    metadata = [("authorization", f"Bearer {tokens['factory']}")]
    async with asyncio.timeout(PATIENCE_S), Script(controller.grpc, metadata=metadata) as agent:
        found["notification"] = await controller.notifications.get()
        await agent.write(setup("factory"))
        found["outbox"] = await _first_command(agent)
        (refusal,) = await agent.errors(setup("west"))
        found["a node that the token does not allow"] = pb.ErrorCode.Name(refusal.code)
        await agent.tell(after_ms=_HOUR_MS)
    entries = await journal_after(api, journal_length)
    found["timers"] = members(_without_wording(each) for each in entries)
    found["rollback"] = (await api.ok("POST", "/revisions/1/restore"))["revision"]
    found["network after the rollback"] = await api.get("/network")
    return found


async def journal_after(api, last_id):
    """All later decisions and events. It clears the alarm, whose event marks the stream's end."""
    (alarm,) = await api.items("/alarms")
    await api.ok("DELETE", f"/alarms/{alarm['id']}")
    events = await api.events(1, topics="alarm", after=last_id)
    while events[-1]["type"] != "alarm.cleared":
        events = await api.events(1, topics="alarm", after=events[-1]["id"])
    return (await api.events(events[-1]["id"] - last_id, after=last_id))[:-1]


async def _first_command(agent):
    """On PostgreSQL it comes once the lease of the controller that crashed has run out."""
    while True:
        for message in await agent.read():
            if message.HasField("control_request"):
                number = message.control_request.transaction_id
                answer = pb.ControlAcknowledge(transaction_id=number)
                await agent.tell(say(message.node, answer, message.ue_id))
                command = unwrap(message.control_request)
                return {"ue": message.ue_id, type(command).__name__: MessageToDict(command)}


def _without_wording(entry):
    what = entry.get("type") or f"{entry['kind']} {entry['outcome']}"
    words = (entry["time"], entry.get("ue"), what, entry.get("data", {}).get("count"))
    return " ".join(str(word) for word in words if word)
