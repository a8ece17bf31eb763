import asyncio
import gzip
import zlib
from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event

import pytest

from controller.importers.budget import Budget
from controller.importers.files import read_document
from controller.northbound.rest import files

JSON = {"Content-Type": "application/json"}
PACKED = [
    (gzip.compress, JSON),
    (gzip.compress, JSON | {"Content-Encoding": "gzip"}),
    (zlib.compress, JSON | {"Content-Encoding": "deflate"}),
    (lambda data: zlib.compress(data, wbits=-15), JSON | {"Content-Encoding": "deflate"}),
]


async def test_a_packed_body_is_read_within_the_limits_of_a_plain_one(start):
    api = (await start()).api
    for pack, headers in PACKED:
        await api.ok("PUT", "/plmn-tables/t", data=pack(b"{}"), headers=headers)
        for data, status, cause in (
            (pack(b" " * (2**24 + 1)), 413, "16,777,216 bytes when unpacked"),
            (pack(b"[" + b"{}," * 300_000 + b"{}]"), 413, "500,000 values"),
            (pack(b"{}")[:-2], 400, "cut short"),
        ):
            refused = await api.call("POST", "/handover-checks", data=data, headers=headers)
            assert (refused.status, cause in refused.body["detail"]) == (status, True)
    unknown = JSON | {"Content-Encoding": "compress"}
    assert (await api.call("PUT", "/plmn-tables/t", data=b"{}", headers=unknown)).status == 415


@pytest.fixture
async def held(monkeypatch):
    """Holds each file's reader until it is cancelled, and tells when it starts and stops."""
    loop, steps, cancelled = asyncio.get_running_loop(), asyncio.Queue(), {}
    cancel = Budget.cancel

    def cancel_and_release(budget):
        cancel(budget)
        cancelled.setdefault(budget, Event()).set()

    def read(data, options, budget):
        loop.call_soon_threadsafe(steps.put_nowait, "started")
        cancelled.setdefault(budget, Event()).wait(60)
        try:
            return read_document(data, options, budget)
        except CancelledError:
            loop.call_soon_threadsafe(steps.put_nowait, "stopped")
            raise

    monkeypatch.setattr(Budget, "cancel", cancel_and_release)
    monkeypatch.setattr(files, "read_document", read)
    return steps


async def test_files_hold_up_no_edit_and_stop_when_their_clients_leave(start, held):
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(2))
    api = (await start()).api
    uploads = [asyncio.create_task(api.upload("snpns: []")) for _ in range(2)]
    assert [await held.get() for _ in uploads] == ["started"] * 2
    await api.ok("PUT", "/plmn-tables/t", {})
    for upload in uploads:
        upload.cancel()
    assert [await held.get() for _ in uploads] == ["stopped"] * 2
