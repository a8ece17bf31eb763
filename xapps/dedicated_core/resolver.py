"""Asking one DNS server, with a cache that runs on the controller's clock."""

import asyncio
from collections.abc import Callable
from typing import Any, NamedTuple

import dns.asyncquery
import dns.exception
import dns.message
import dns.rcode

_FAILURE_TTL_S = 5
_MAX_CACHED = 10_000


class DnsFailure(Exception):
    """The server gave no usable answer, which is not the same as an empty one."""


class Server(NamedTuple):
    address: str
    port: int
    timeout_ms: int


class _Answer(NamedTuple):
    records: list[Any] | str
    """Or why there are none to be had."""
    expires_ms: int


class Resolver:
    """UEs that need the same records at the same time share one query."""

    def __init__(self, now_ms: Callable[[], int]) -> None:
        self._now_ms = now_ms
        self._cache: dict[tuple[Server, str, str], asyncio.Task[_Answer]] = {}

    async def records(self, server: Server, name: str, kind: str) -> list[Any]:
        key = (server, name.lower(), kind)
        query = self._cache.get(key)
        if query is None or (query.done() and query.result().expires_ms <= self._now_ms()):
            if len(self._cache) >= _MAX_CACHED:
                del self._cache[next(iter(self._cache))]
            query = self._cache[key] = asyncio.create_task(self._ask(*key))
        records = (await asyncio.shield(query)).records
        if isinstance(records, str):
            raise DnsFailure(records)
        return records

    async def _ask(self, server: Server, name: str, kind: str) -> _Answer:
        records: list[Any] | str
        try:
            async with asyncio.timeout(server.timeout_ms / 1000):
                response, _ = await dns.asyncquery.udp_with_fallback(
                    dns.message.make_query(name, kind, use_edns=0), server.address, port=server.port
                )
            if response.rcode() not in (dns.rcode.NOERROR, dns.rcode.NXDOMAIN):
                raise OSError(f"it answered {response.rcode().name}")
            assert isinstance(response, dns.message.QueryMessage)
            # With no records, the TTL is that of the zone's SOA (RFC 2308), if there is one.
            chain = response.resolve_chaining()
            records = sorted(chain.answer or ())
            ttl_s = chain.minimum_ttl if records else min(chain.minimum_ttl, 300)
        except (dns.exception.DNSException, OSError, EOFError) as error:
            cause = str(error) or f"no answer within {server.timeout_ms} ms"
            records, ttl_s = f"DNS server {server.address} failed ({cause})", _FAILURE_TTL_S
        return _Answer(records, self._now_ms() + ttl_s * 1000)
