"""Outside servers, each started on a free loopback port."""

import asyncio
import os
import shutil
import socket
from contextlib import asynccontextmanager

import pytest


def require(present, what):
    """Skips a test whose outside part is missing, except in CI, where that is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def program(name, also_in="/usr/sbin"):
    path = shutil.which(name) or shutil.which(name, path=also_in)
    require(path, f"{name} to be installed")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@asynccontextmanager
async def server(*command, ready, **options):
    """Runs a program from the line of its log that says `ready` until the block ends."""
    pipes = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.STDOUT}
    process = await asyncio.create_subprocess_exec(*map(str, command), **pipes, **options)
    try:
        log = ""
        while ready not in log:
            line = await process.stdout.readline()
            assert line, log
            log += line.decode()
        yield process
    finally:
        if process.returncode is None:
            process.terminate()
        await process.communicate()


@asynccontextmanager
async def dns_server(folder, zone, records):
    port = free_port()
    soa = "@ SOA ns admin 1 60 60 60 60\n@ NS ns\nns A 127.0.0.1"
    (folder / "zone").write_text(f"$ORIGIN {zone}\n$TTL 60\n{soa}\n{records}\n")
    files = ("database", "pidfile", "zonelistfile", "xfrdfile", "username")
    settings = [f"ip-address: 127.0.0.1@{port}", f"xfrdir: {folder}", *(f'{f}: ""' for f in files)]
    (folder / "nsd.conf").write_text(
        "\n".join(["server:", *settings, "remote-control:", "control-enable: no"])
        + f"\nzone:\nname: {zone}\nzonefile: {folder}/zone\n"
    )
    async with server(program("nsd"), "-d", "-c", folder / "nsd.conf", ready="nsd started"):
        yield port
