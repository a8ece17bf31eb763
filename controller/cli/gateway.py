"""`ranctl gateway`."""

import logging
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from controller.cli.client import DEFAULT_URL, Client, Url
from controller.cli.sim import Grpc, network_of
from controller.cli.southbound import southbound_of
from controller.cli.terminal import Failed, about, read_bytes, run, start_logging
from controller.importers.structured import read_structured
from controller.model.errors import Unreadable, parse
from controller.model.network import Network
from controller.settings import Address

log = logging.getLogger(__name__)


def gateway(
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where E2 nodes connect, over SCTP.")
    ] = "127.0.0.1:36421",
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The gateway's settings, in YAML.")
    ] = None,
    grpc: Grpc = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Let O-RAN E2 nodes, such as srsRAN's, connect to a running controller."""
    start_logging("info")
    run(_serve(listen, config, grpc, url), interrupted_status=0)


async def _serve(listen: str, config: Path | None, grpc: str | None, url: str) -> None:
    if not find_spec("pycrate_asn1dir"):
        raise Failed(
            "the gateway needs an extra; in ranctl's folder, run: pip install '.[gateway]'"
        )
    from e2gateway import Gateway, GatewaySettings, SctpListener

    settings = GatewaySettings()
    if config:
        with about(config):
            settings = parse(GatewaySettings, _read_yaml(config))
    try:
        address = Address.parse(listen)
    except ValueError as error:
        raise Failed(f"--listen: {error}") from None
    if not address.is_loopback and settings.allow is None:
        log.warning("whoever reaches %s can speak for any gNB; list yours in allow", address)

    with SctpListener(*address) as listener:
        async with Client(url) as client:

            async def read_network() -> Network:
                try:
                    return await network_of(client)
                except Failed as error:
                    raise ConnectionError(str(error)) from None

            southbound = grpc or await southbound_of(client)
            print(f"E2AP on SCTP {Address(address.host, listener.port)}, for {client.url}")
            await Gateway(settings, southbound, read_network).serve(listener)


def _read_yaml(path: Path) -> object:
    try:
        return read_structured(read_bytes(path)) or {}
    except Unreadable as error:
        raise Failed(f"is not YAML: {error}") from None
