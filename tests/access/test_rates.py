import asyncio
import socket
from functools import partial

import grpc
import pytest
from yarl import URL

from controller.access import authenticator, rates, tokens
from controller.access.grants import Grant
from controller.access.rates import BURST_S, RateLimit
from controller.e2 import Credentials
from controller.northbound.rest import event_clients
from tests.rig import Script
from tests.rig.script import setup

STRICT = {"max_requests_per_s": 1, "max_failed_logins_per_s": 1}


@pytest.fixture
def time_stands_still(monkeypatch):
    monkeypatch.setattr(authenticator, "RateLimit", partial(RateLimit, now_s=lambda: 0))


async def statuses(api, count):
    return [(await api.call("GET", "/me")).status for _ in range(count)]


def test_a_limit_allows_a_burst_and_then_its_rate():
    now_s = 0
    limit = RateLimit(3, lambda: now_s)
    assert sum(limit.allows() for _ in range(100)) == 3 * BURST_S
    now_s = 1
    assert sum(limit.allows() for _ in range(100)) == 3
    now_s = 1000
    assert sum(limit.allows() for _ in range(100)) == 3 * BURST_S


def test_a_limit_forgets_the_quietest_of_too_many_keys(monkeypatch):
    monkeypatch.setattr(rates, "MAX_KEYS", 2)
    limit = RateLimit(1, lambda: 0)
    for key in ("quiet", "busy") * BURST_S:
        limit.allows(key)
    assert [limit.allows(key) for key in ("new", "busy", "quiet")] == [True, False, True]


@pytest.mark.usefixtures("time_stands_still")
async def test_one_tokens_flood_and_a_strangers_guesses_stop_nobody_else(start):
    controller = await start(**STRICT)
    for api in (controller.api, controller.api.using("needless")):
        assert await statuses(api, 2 * BURST_S) == [200] * 2 * BURST_S
    busy, calm = [await controller.token(name, "admin") for name in ("busy", "calm")]
    for token, status in ((busy, 200), ("guess", 401)):
        api = controller.api.using(token)
        assert await statuses(api, BURST_S + 1) == [status] * BURST_S + [429]
        assert (await api.call("GET", "/me")).headers["Retry-After"] == "1"
    assert await statuses(controller.api.using(calm), 1) == [200]
    assert await statuses(controller.api, 1) == [401]


@pytest.mark.usefixtures("time_stands_still")
async def test_failed_log_ins_over_grpc_are_limited_too(start):
    controller, codes = await start(**STRICT), []
    valid = await controller.token("agent", "agent", nodes=["*"])
    for _ in range(BURST_S + 1):
        async with Script(controller.grpc, metadata=Credentials("guess").metadata) as agent:
            codes.append((await agent.stream.code()).name)
    assert codes == ["UNAUTHENTICATED"] * BURST_S + [grpc.StatusCode.RESOURCE_EXHAUSTED.name]
    async with Script(controller.grpc, metadata=Credentials(valid).metadata) as agent:
        assert not await agent.errors(setup("west"))


@pytest.mark.usefixtures("time_stands_still")
async def test_a_new_token_works_at_once_and_requests_do_not_read_the_tokens(start, monkeypatch):
    monkeypatch.setattr(authenticator, "_LOOK_EVERY_S", 3600)
    controller, reads, load = await start(), [], tokens.load
    monkeypatch.setattr(tokens, "load", lambda database: reads.append(1) or load(database))
    secret = await tokens.create(controller.engine.database, Grant(name="new", role="viewer"))
    for _ in range(20):
        assert (await controller.api.using(secret).get("/me"))["name"] == "new"
    assert len(reads) == 1
    await statuses(controller.api.using("guess"), 5 * BURST_S)
    assert len(reads) == BURST_S


async def test_an_event_client_that_stops_reading_loses_its_place(start, monkeypatch):
    monkeypatch.setattr(event_clients, "STALLED_S", 0.05)
    monkeypatch.setattr(event_clients, "ASSURED_S", 3600)
    controller, loop = await start(max_event_clients=1), asyncio.get_running_loop()
    url, api = URL(controller.url), controller.api
    with socket.socket() as client:
        client.setblocking(False)
        await loop.sock_connect(client, (url.host, url.port))
        await loop.sock_sendall(client, b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert await loop.sock_recv(client, 12) == b"HTTP/1.1 200"
        for _ in range(100):
            controller.engine.journal.publish(type="a.b", xapp="a", data={"text": "x" * 20_000})
        status = 429
        async with asyncio.timeout(30):
            while status == 429:
                async with api.session.get(f"{api.url}/api/v1/events") as stream:
                    status = stream.status
    assert status == 200


async def test_the_token_with_most_streams_gives_its_oldest_to_a_newcomer(
    start, stack, monkeypatch
):
    monkeypatch.setattr(event_clients, "ASSURED_S", 0)
    controller = await start(max_event_clients=3)
    modest, greedy = [controller.api.using(await controller.token(n, "viewer")) for n in "mg"]
    streams = [
        await stack.enter_async_context(
            api.session.get(f"{api.url}/api/v1/events", headers=api.headers)
        )
        for api in (modest, greedy, greedy, modest)
    ]
    await streams[1].read()
    assert [each.content.is_eof() for each in streams] == [False, True, False, False]
    assert streams[-1].status == 200
