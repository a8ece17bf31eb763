"""Finding the MMEs of a tracking area by S-NAPTR (RFC 3958, TS 29.303 §5.4 and Annex B)."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address
from itertools import groupby
from random import Random
from typing import Any, NamedTuple

from controller.sdk import Plmn
from xapps.dedicated_core.resolver import DnsFailure, Resolver, Server
from xapps.dedicated_core.weights import by_weight


class Host(NamedTuple):
    name: str
    address: IPv4Address | IPv6Address | None


def tracking_area_name(plmn: Plmn, tac: int) -> str:
    """TS 23.003 §19.4.2.3."""
    area = f"tac-lb{tac & 0xFF:02x}.tac-hb{tac >> 8 & 0xFF:02x}"
    return f"{area}.tac.epc.mnc{plmn.mnc:0>3}.mcc{plmn.mcc}.3gppnetwork.org."


def offers_s10(service: str, usage_type: int, terminal: bool) -> bool:
    """Whether a service field, like `x-3gpp-mme:x-s3:x-s10+ue-3.8`, may lead to this type."""
    if not service:
        return not terminal
    application, *protocols = service.lower().split(":")
    for name, *suffixes in (protocol.split("+") for protocol in protocols):
        lists = [each[3:].split(".") for each in suffixes if each.startswith("ue-")]
        # A record that only points to more records need not repeat their types.
        fits = any(str(usage_type) in types for types in lists) if lists else not terminal
        if (application, name) == ("x-3gpp-mme", "x-s10") and fits:
            return True
    return False


async def find_mmes(
    resolver: Resolver, server: Server, name: str, usage_type: int, random: Random
) -> list[Host]:
    """The hosts that serve a usage type, in the order in which to try them."""
    search = _Search(resolver, server, usage_type, random)
    try:
        # A moment more than one query gets, so that a dead server is cached as such.
        async with asyncio.timeout(server.timeout_ms / 1000 + 0.05):
            return [host async for host in search.follow(name, set())]
    except TimeoutError:
        raise DnsFailure(f"DNS took longer than {server.timeout_ms} ms") from None


@dataclass(frozen=True)
class _Search:
    resolver: Resolver
    server: Server
    usage_type: int
    random: Random

    async def follow(self, name: str, seen: set[str]) -> AsyncIterator[Host]:
        if name.lower() in seen:
            return
        seen.add(name.lower())
        records = await self.resolver.records(self.server, name, "NAPTR")
        for record in self._ranked(records, lambda r: (r.order, r.preference), lambda _: 1):
            flag, service = record.flags.lower(), record.service.decode(errors="replace")
            if record.regexp or not offers_s10(service, self.usage_type, terminal=bool(flag)):
                continue
            target = str(record.replacement)
            if flag == b"a":
                yield await self._host(target)
            elif flag == b"s":
                servers = await self.resolver.records(self.server, target, "SRV")
                for each in self._ranked(servers, lambda r: r.priority, lambda r: r.weight):
                    if str(each.target) != ".":
                        yield await self._host(str(each.target))
            elif not flag:
                async for host in self.follow(target, seen):
                    yield host

    async def _host(self, name: str) -> Host:
        for kind in ("A", "AAAA"):
            if records := await self.resolver.records(self.server, name, kind):
                return Host(name, ip_address(records[0].address))
        return Host(name, None)

    def _ranked(
        self, records: list[Any], rank: Callable[[Any], Any], weight: Callable[[Any], int]
    ) -> Iterator[Any]:
        for _, equals in groupby(sorted(records, key=rank), rank):
            yield from by_weight(equals, weight, self.random)
