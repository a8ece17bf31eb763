import asyncio
from urllib.parse import quote

import pytest

from controller.cluster.fragments import Reassembly, fragments
from controller.model.errors import Invalid
from controller.settings import Settings
from tests.rig.cluster import until

PASSWORD = "se/cr#et?@,:%41"


async def readiness_says(controller, words):
    async def says():
        return words in str((await controller.api.call("GET", "//readyz")).body)

    await until(says)


async def logged(caplog, words):
    await until(lambda: asyncio.sleep(0, words in caplog.text))


@pytest.mark.parametrize("written", [PASSWORD, quote(PASSWORD, safe="")])
async def test_a_password_may_hold_any_sign_and_is_never_shown(start, nats, caplog, written):
    caplog.set_level("DEBUG", "nats")
    await nats.start('authorization {user: ranctl, password: "another"}')
    controller = await start(nats=nats.url.replace("//", f"//ranctl:{written}@"), clock="real")
    await logged(caplog, "Authorization Violation")
    await nats.reload(f'authorization {{user: ranctl, password: "{PASSWORD}"}}')
    await readiness_says(controller, "'ok'")
    assert written[:5] not in caplog.text + repr(controller.settings)


@pytest.mark.parametrize("url", ["nats://a:secret@", "nats://a:secret@b:99999", "a:secret@b:1"])
def test_a_bad_url_is_refused_without_its_password(url):
    with pytest.raises(Invalid, match="write nats like") as refusal:
        Settings.of(db="postgresql://db/ranctl", nats=url)
    assert "secret" not in str(refusal.value)


async def test_with_tls_a_plain_server_is_sent_nothing(start, stack):
    heard = asyncio.Queue()

    async def plain(reader, writer):
        writer.write(b'INFO {"auth_required": true}\r\n')
        heard.put_nowait(await reader.read(1000))
        writer.close()

    server = await stack.enter_async_context(await asyncio.start_server(plain, "127.0.0.1", 0))
    url = f"tls://ranctl:secret@127.0.0.1:{server.sockets[0].getsockname()[1]}"
    controller = await start(nats=url, clock="real")
    assert await heard.get() == b""
    await readiness_says(controller, "secure connection")


async def test_it_rejoins_after_the_server_has_turned_it_out(start, nats, caplog):
    await nats.start()
    both = [await start(nats=nats.url, clock="real") for _ in range(2)]
    for each in both:
        await readiness_says(each, "'ok'")
    await nats.reload("max_connections: 1")
    await logged(caplog, "maximum connections exceeded")
    await logged(caplog, "1 other controller of this database cannot be heard")
    assert [(await each.api.call("GET", "//readyz")).status for each in both] == [503, 503]
    await nats.reload("")
    for each in both:
        await readiness_says(each, "'ok'")


async def test_it_is_not_ready_if_it_may_not_publish(start, nats, caplog):
    await nats.start('authorization {users: [{user: a, password: b, permissions: {publish: "x"}}]}')
    controller = await start(nats=nats.url.replace("//", "//a:b@"), clock="real")
    await readiness_says(controller, "does not deliver")
    await logged(caplog, "permissions violation")


def test_a_message_that_lacks_a_fragment_is_dropped_and_the_next_gets_through():
    body, reassembly = list(range(200)), Reassembly()
    first, second, third = (list(fragments("a" * 16, serial, body, 100)) for serial in range(3))
    assert max(map(len, first)) == 100
    arrived = map(reassembly.add, [*first[:2], *second[2:], *third])
    assert [(whole.serial, whole.body) for whole in arrived if whole] == [(2, body)]
