"""Finding the MMEs of a tracking area by S-NAPTR (RFC 3958, TS 29.303 §5.4 and Annex B)."""

import asyncio
from collections.abc import Callable, Iterator
from ipaddress import IPv4Address, IPv6Address, ip_address
from itertools import groupby
from random import Random
from typing import Any, NamedTuple

from controller.sdk import Plmn
from xapps.dedicated_core.resolver import DnsFailure, Resolver, Server
from xapps.dedicated_core.weights import by_weight

_MAX_PREFERENCE = 65_535
_KIND_BY_FLAG = {b"a": "A", b"s": "SRV", b"": "NAPTR"}


class Host(NamedTuple):
    name: str
    address: IPv4Address | IPv6Address | None


def tracking_area_name(plmn: Plmn, tac: int) -> str:
    """TS 23.003 §19.4.2.3."""
    area = f"tac-lb{tac & 0xFF:02x}.tac-hb{tac >> 8 & 0xFF:02x}"
    return f"{area}.tac.epc.mnc{plmn.mnc:0>3}.mcc{plmn.mcc}.3gppnetwork.org."


def offers_s10(service: str, usage_type: int | None, terminal: bool) -> bool:
    """Whether a service field, like `x-3gpp-mme:x-s3:x-s10+ue-3.8`, may lead to this type.

    With no type, whether it may lead to an MME that is listed with none.
    """
    if not service:
        return not terminal
    application, *protocols = service.lower().split(":")
    for name, *suffixes in (protocol.split("+") for protocol in protocols):
        types = [t for each in suffixes if each.startswith("ue-") for t in each[3:].split(".")]
        if types:
            fits = any(each.isdecimal() and int(each) == usage_type for each in types)
        else:  # A record that only points to more records need not repeat their types.
            fits = usage_type is None or not terminal
        if (application, name) == ("x-3gpp-mme", "x-s10") and fits:
            return True
    return False


class Search:
    """The look-ups of one selection. They run side by side, so one that fails spoils no other."""

    def __init__(self, resolver: Resolver, server: Server, name: str, random: Random) -> None:
        self._resolver, self._server, self._name, self._random = resolver, server, name, random
        # A moment more than one query gets, so that a dead server is cached as such.
        self._deadline_s = asyncio.get_running_loop().time() + server.timeout_ms / 1000 + 0.05
        self._records: dict[tuple[str, str], list[Any]] = {}
        self._failure: DnsFailure | None = None

    async def mmes(self, usage_type: int | None) -> list[Host]:
        """The hosts that are listed with a usage type, or with none, in the order to try them."""
        self._records = {}
        await self._fetch(self._name, "NAPTR", usage_type)
        hosts = list(self._hosts(self._name, "NAPTR", usage_type, set()))
        if self._failure and not hosts:
            raise self._failure
        return hosts

    async def _fetch(self, name: str, kind: str, usage_type: int | None) -> None:
        """Looks up a name, and all that its records lead to."""
        if (name, kind) in self._records:
            return
        records = self._records[name, kind] = []
        try:
            async with asyncio.timeout_at(self._deadline_s):
                records += await self._resolver.records(self._server, name, kind)
        except DnsFailure as failure:
            self._failure = failure
        except TimeoutError:
            self._failure = DnsFailure(f"DNS took longer than {self._server.timeout_ms} ms")
        if kind == "A" and not records:
            await self._fetch(name, "AAAA", usage_type)
        steps = filter(None, (_next_step(record, kind, usage_type) for record in records))
        await asyncio.gather(*(self._fetch(*step, usage_type) for step in steps))

    def _hosts(
        self, name: str, kind: str, usage_type: int | None, seen: set[tuple[str, str]]
    ) -> Iterator[Host]:
        if (name, kind) in seen:
            return
        seen.add((name, kind))
        records = self._records[name, kind]
        if kind == "A":
            records = records or self._records[name, "AAAA"]
            yield Host(name, ip_address(records[0].address) if records else None)
            return
        if kind == "SRV":
            ranked = self._ranked(records, lambda r: r.priority, lambda r: r.weight)
        else:  # TS 29.303 Annex C.1
            ranked = self._ranked(
                records, lambda r: r.order, lambda r: _MAX_PREFERENCE - r.preference
            )
        for record in ranked:
            if step := _next_step(record, kind, usage_type):
                yield from self._hosts(*step, usage_type, seen)

    def _ranked(
        self, records: list[Any], rank: Callable[[Any], Any], weight: Callable[[Any], int]
    ) -> Iterator[Any]:
        for _, equals in groupby(sorted(records, key=rank), rank):
            yield from by_weight(equals, weight, self._random)


def _next_step(record: Any, kind: str, usage_type: int | None) -> tuple[str, str] | None:
    """The name and the kind of the records that a record leads to, if it is to be followed."""
    if kind == "SRV" and str(record.target) != ".":
        return str(record.target).lower(), "A"
    if kind == "NAPTR" and not record.regexp and (flag := record.flags.lower()) in _KIND_BY_FLAG:
        service = record.service.decode(errors="replace")
        if offers_s10(service, usage_type, terminal=bool(flag)):
            return str(record.replacement).lower(), _KIND_BY_FLAG[flag]
    return None
