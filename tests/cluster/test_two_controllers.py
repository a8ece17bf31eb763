import asyncio
import itertools
import signal
from contextlib import AsyncExitStack, suppress

import aiohttp
import pytest

from controller.e2 import v1 as pb
from controller.store import ownership
from controller.store.database import Database
from tests.networks import (
    CAMPUS,
    EAST,
    FACTORY,
    FAR_PARTNER,
    MACHINES,
    SMALL,
    SUPI,
    WEST,
    WEST_2,
    A,
    B,
    city,
    rule,
    station,
    table,
    venue,
)
from tests.rig import ranctl, said
from tests.rig.cluster import SplitField, until
from tests.rig.policies import POLICY, policy
from tests.rig.script import measured
from tests.rig.servers import Postgres, free_port, nats_server
from tests.rig.visitors import Visitor, reject

WESTERN = {"west", "near-1", "ransim-upf", "factory"}
PATIENT = {"RANCTL_STEP_DEADLINE_MS": "5000", "RANCTL_ARRIVAL_DEADLINE_MS": "5000"}
QUICK = {"time_to_trigger_ms": 0, "ping_pong_guard_ms": 0}
COUNTER = """
from controller.sdk import Publish, Save, StartTimer, XApp, hookimpl

class Counter(XApp):
    @hookimpl
    def on_start(self):
        return [StartTimer("tick", 300, repeat=True)]

    @hookimpl
    def on_timer(self):
        count = self.context.saved().get("count", 0) + 1
        return [Save("count", count), Publish("counter.ticked", {"count": count})]
"""


@pytest.fixture(scope="module")
def postgres():
    """Not the one that other tests share, because one of these stops it."""
    with Postgres() as server:
        yield server


def network(timer_ms):
    extras = {
        key: venue({"timer_ms": timer_ms})[key]
        for key in ("ladns", "ladn_subscriptions", "snpn_subscriptions")
    }
    whole = (
        city(handover=QUICK)
        | extras
        | {"snpns": [{"id": FACTORY, "cells": [CAMPUS]}], "plmn_tables": []}
    )
    whole["base_stations"].append(station("factory", CAMPUS))
    del whole["snpn_subscriptions"][1:]
    return whole


class Cluster:
    async def start(self, serve, stack, *flags, timer_ms=60_000):
        self.port, self.bus = free_port(), await stack.enter_async_context(AsyncExitStack())
        await self.bus.enter_async_context(nats_server(self.port))
        flags += ("--nats", f"nats://127.0.0.1:{self.port}")
        self.first, self.second = await asyncio.gather(
            *(serve(*flags, env=PATIENT) for _ in range(2))
        )
        await self.first.api.ok("PUT", "/network", network(timer_ms))
        await until(lambda: self.second.api.items("/cells"))
        self.field = await stack.enter_async_context(SplitField(self.first, self.second, WESTERN))
        await self.acquainted()
        return self

    async def acquainted(self):
        for each in (self.first, self.second):
            await until(lambda api=each.api: self.counts(api, "ranctl_remote_nodes"))

    async def counts(self, api, metric):
        return f"\n{metric} 0.0" not in await api.get("//metrics")

    async def visitor(self):
        visitor = await Visitor.arrive(self.field, session=False)
        await self.field.until(lambda: visitor.client.registered)
        await visitor.open_session()
        await self.field.until(lambda: visitor.client.has_session)
        return visitor

    async def hand_over(self, ue, cell, serving_dbm=-100, **also):
        """Reports, as a UE would, until it is there."""
        while ue.cell.id != cell or ue.moving:
            await self.field.report(ue, serving_dbm, {cell: -90} | also, then_ms=300)


async def test_tables_handovers_sessions_and_queries_cross_between_controllers(serve, stack):
    cluster = await Cluster().start(serve, stack)
    first, second, field = cluster.first.api, cluster.second.api, cluster.field
    await asyncio.gather(
        *(api.ok("PUT", f"/plmn-tables/t{n}", {}) for n, api in enumerate([first, second] * 5))
    )
    assert [each["number"] for each in await first.items("/revisions")] == list(range(11, 0, -1))

    ue = await field.connect(WEST, dual_connectivity=True, usage_type=MACHINES)
    await field.report(ue, -90, {SMALL: -95}, then_ms=0)
    await field.until(lambda: first.decisions(kind="secondary_node"))
    leg = ue.secondary
    await second.ok("PUT", "/plmn-tables/roaming", table(rule(A, B)))
    await cluster.hand_over(ue, FAR_PARTNER, -114, **{SMALL: -95})
    await field.until(lambda: field.holders(ue) == {"far-partner", "small", "partner-2"})
    assert ue.secondary.sn_ue_id == leg.sn_ue_id
    await field.until(lambda: second.decisions(kind="handover", outcome="completed"))
    assert "keep small" in said((await second.decisions(kind="handover"))[-1])
    for api in (first, second):
        assert [(each["id"], each["previous_cell"]) for each in await api.items("/ues")] == [
            (ue.id, WEST)
        ]
        assert len(await api.items("/nodes")) == len(field.ran.nodes)

    visitor = await cluster.visitor()
    await field.tell(visitor.ue, reject(75))
    await cluster.hand_over(visitor.ue, EAST)
    await field.until(lambda: "east SessionSuspend" in field.flow())
    await visitor.receive(5)
    assert (await second.get(f"/devices/{SUPI}"))["access"][0]["attempt_counter"] == 1
    back = asyncio.create_task(
        first.ok("POST", f"/ues/{visitor.ue.id}/handover", {"target_cell": WEST})
    )
    await field.until(lambda: back.done() and visitor.counts == (5, 5, 0))
    assert back.result()["outcome"] == "completed"
    assert [each["type"] for each in await second.events(3, topics="session")] == [
        "session.established",
        "session.suspended",
        "session.resumed",
    ]


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP])
async def test_when_one_fails_the_other_takes_its_agents_and_timers(serve, stack, fault):
    cluster = await Cluster().start(serve, stack, timer_ms=2500)
    first, second, field = cluster.first, cluster.second, cluster.field
    visitor, acknowledged = await cluster.visitor(), set()
    crowd = [await field.connect(WEST) for _ in range(20)]

    async def keep_writing():
        with suppress(aiohttp.ClientError):
            for name in map("t{}".format, itertools.count()):
                await first.api.ok("PUT", f"/plmn-tables/{name}", {})
                acknowledged.add(name)

    writer = asyncio.create_task(keep_writing())
    await field.tell(visitor.ue, pb.LocationReport(cell=EAST))  # The first keeps the timer.
    await field.until(lambda: field.sent(pb.SessionSuspend) and acknowledged)
    visitor.ue.cell = None  # It goes idle, so that no node reports it again.
    for ue in crowd:
        field.wire.send("west", measured(-100, {EAST: -90}), ue.id)
    await field.run(25)
    first.process.send_signal(fault)

    await field.until(lambda: not visitor.client.has_session)
    await cluster.hand_over(crowd[0], WEST_2)
    writer.cancel()
    if fault is signal.SIGSTOP:
        first.process.send_signal(signal.SIGCONT)
        await field.until(lambda: cluster.counts(first.api, "ranctl_remote_nodes"))
        await field.run(1500)
        assert not await cluster.counts(first.api, "ranctl_nodes")
    assert acknowledged <= {
        each["name"] for each in await second.api.items("/plmn-tables", limit=10_000)
    }
    assert (
        len(
            [each for each in await second.api.decisions(kind="session") if "ran out" in said(each)]
        )
        == 1
    )
    assert field.flow().count("ransim-upf SessionRelease") == 1
    await field.until(lambda: all(field.holders(ue) == field.roles(ue) for ue in crowd))
    seen = {each["id"]: each["serving_cell"] for each in await second.api.items("/ues")}
    assert seen == {ue.id: ue.cell.id for ue in crowd}


async def test_without_nats_or_postgresql_own_handovers_go_on_and_both_come_back(
    serve, stack, postgres
):
    cluster = await Cluster().start(serve, stack)
    api, field = cluster.first.api, cluster.field
    ue = await field.connect(WEST)

    async def unready(words):
        return words in str((await api.call("GET", "//readyz")).body)

    await cluster.bus.aclose()
    postgres.stop()
    try:
        await until(lambda: unready("NATS"))
        await until(lambda: unready("database"))
        assert [
            await cluster.counts(api, f"ranctl_{each}_up") for each in ("nats", "database")
        ] == [False] * 2
        await cluster.hand_over(ue, WEST_2)
        assert (await api.call("PUT", "/plmn-tables/t", {})).status == 503
    finally:
        postgres.start()
    await cluster.bus.enter_async_context(nats_server(cluster.port))
    await until(lambda: unready("'ok'"))
    await cluster.second.api.ok("PUT", "/plmn-tables/t", {})
    await until(lambda: api.items("/plmn-tables"))
    await cluster.hand_over(ue, EAST)


async def test_a_policys_status_and_an_xapps_own_timer_are_one_for_all(serve, stack, tmp_path):
    (counter := tmp_path / "counter.py").write_text(COUNTER)
    cluster = await Cluster().start(serve, stack, "--xapp", counter)
    ue, second = await cluster.field.connect(WEST), cluster.second.api
    await second.ok("PUT", POLICY, policy("AVOID", EAST, scope={"ueId": ue.id}))

    async def enforced():
        return (await second.get(f"{POLICY}/status"))["enforceStatus"] == "ENFORCED"

    await cluster.field.until(enforced)
    ticks = await second.events(8, topics="counter")
    assert [each["data"]["count"] for each in ticks] == list(range(1, 9))


async def test_sql_refuses_an_old_epoch(db_url):
    async with Database.open(db_url) as database, database.write() as connection:
        old, new = await ownership.join(connection), await ownership.join(connection)
        for subject in ("kept", "taken"):
            await ownership.claim(connection, old, subject)
        await ownership.claim(connection, new, "taken")
        assert await ownership.held(connection, old, ["kept", "taken"]) == {"", "kept"}
        await ownership.fence_silent(connection, lease_ms=-1000)
        assert await ownership.held(connection, old, ["kept"]) == set()


async def test_a_sqlite_database_moves_over_whole(start, field, db_url, tmp_path):
    old = await start(venue(), db=(sqlite := f"sqlite:///{tmp_path}/old.db"))
    await Visitor.arrive(await field(old))
    paths = ("/decisions", "/network", "/revisions/1", f"/devices/{SUPI}")
    before = [await old.api.get(path) for path in paths]
    assert (await ranctl("db", "copy", sqlite, db_url)).status == 0
    api = (await start()).api
    assert [await api.get(path) for path in paths] == before


async def test_a_cluster_refuses_the_simulated_clock():
    refused = await ranctl("serve", "--nats", "nats://127.0.0.1:1", "--clock", "simulated")
    assert "the simulated clock is for a single controller" in refused.err
