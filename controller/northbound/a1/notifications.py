"""Telling a non-real-time RIC when the status of one of its policies changes."""

import asyncio
import logging
from collections.abc import AsyncIterator
from dataclasses import dataclass, field

import aiohttp
from aiohttp import web
from yarl import URL

from controller.access.grants import ANYONE, Grant
from controller.engine.hosting.host import XAppHost
from controller.engine.runtime.tasks import cancel_all, in_background
from controller.engine.state.configuration import Configuration
from controller.engine.state.ownership import Ownership
from controller.model.policies import ENFORCED, Policy, PolicyStatus
from controller.northbound.http.cluster_queries import ClusterQueries, ClusterQuery
from controller.settings import Settings

log = logging.getLogger(__name__)

_LOOK_EVERY_S = 0.5
_RETRY_S = _TIMEOUT_S = 5


@ClusterQuery
async def _statuses(_: Grant, question: Policy, host: XAppHost) -> list[PolicyStatus]:
    return [host.policy_status(question)]


@dataclass
class Notifier:
    """Watches the policies' statuses, and posts each change. After a restart it tells each once."""

    settings: Settings
    configuration: Configuration
    ownership: Ownership
    cluster: ClusterQueries
    _told: dict[str, PolicyStatus] = field(default_factory=dict)
    _sending: dict[str, asyncio.Task[None]] = field(default_factory=dict)

    async def status_of(self, policy: Policy) -> PolicyStatus:
        """A policy is enforced if any controller enforces it."""
        statuses = await self.cluster.ask(_statuses, ANYONE, policy)
        return ENFORCED if ENFORCED in statuses else statuses[0]

    def may_send_to(self, destination: str) -> bool:
        try:
            url = URL(destination)
        except ValueError:
            return False
        listed = {host.lower() for host in self.settings.a1_notification_hosts}
        host = url.host_subcomponent
        plain = destination.isprintable() and url.scheme in ("http", "https") and not url.user
        return plain and not listed.isdisjoint({host, f"{host}:{url.port}"})

    async def take_as_known(self, policy: Policy) -> None:
        self._told.setdefault(policy.key, await self.status_of(policy))

    async def running(self, _: web.Application) -> AsyncIterator[None]:
        async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(_TIMEOUT_S)) as session:

            async def send_a1_notifications() -> None:
                await self._watch(session)

            async with in_background(send_a1_notifications):
                yield
            await cancel_all(self._sending.values())

    async def _watch(self, session: aiohttp.ClientSession) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY_S)
            policies = self.configuration.network.policies
            self._told = {key: status for key, status in self._told.items() if key in policies}
            for key, policy in policies.items() if self.ownership.is_leader else ():
                if (to := policy.notification_destination) and key not in self._sending:
                    status = await self.status_of(policy)
                    if status != self._told.get(key) and self.may_send_to(to):
                        self._sending[key] = asyncio.create_task(
                            self._send(session, key, to, status)
                        )
                    await asyncio.sleep(0)

    async def _send(
        self, session: aiohttp.ClientSession, key: str, to: str, status: PolicyStatus
    ) -> None:
        try:
            # A redirection could lead to a host that is not listed.
            async with session.post(to, json=status.plain(), allow_redirects=False) as response:
                response.raise_for_status()
            self._told[key] = status
        except (aiohttp.ClientError, TimeoutError) as error:
            log.warning(
                "the status of policy %s did not reach %s: %s",
                key,
                URL(to).host,
                type(error).__name__,
            )
            await asyncio.sleep(_RETRY_S)
        finally:
            del self._sending[key]
