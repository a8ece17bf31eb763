"""Telling a non-real-time RIC when the status of one of its policies changes."""

import asyncio
import logging
from collections.abc import AsyncIterator

import aiohttp
from aiohttp import web
from yarl import URL

from controller.engine.engine import Engine
from controller.model.grants import ANYONE, Grant
from controller.model.policies import ENFORCED, Policy, PolicyStatus
from controller.northbound.everywhere import Everywhere

log = logging.getLogger(__name__)

_LOOK_EVERY_S = 0.5
_RETRY_S = _TIMEOUT_S = 5


@Everywhere
async def _statuses(engine: Engine, _: Grant, question: Policy) -> list[PolicyStatus]:
    return [engine.host.policy_status(question)]


async def status_of(engine: Engine, policy: Policy) -> PolicyStatus:
    """A policy is enforced if any controller enforces it."""
    statuses = await _statuses(engine, ANYONE, policy)
    return ENFORCED if ENFORCED in statuses else statuses[0]


class Notifier:
    """After a restart it cannot know what was told, so it tells each status once."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._told: dict[str, PolicyStatus] = {}
        self._sending: dict[str, asyncio.Task[None]] = {}

    def may_send_to(self, destination: str) -> bool:
        try:
            url = URL(destination)
        except ValueError:
            return False
        listed = {host.lower() for host in self._engine.settings.a1_notification_hosts}
        host = url.host_subcomponent
        plain = destination.isprintable() and url.scheme in ("http", "https") and not url.user
        return plain and not listed.isdisjoint({host, f"{host}:{url.port}"})

    async def take_as_known(self, policy: Policy) -> None:
        self._told.setdefault(policy.key, await status_of(self._engine, policy))

    async def running(self, _: web.Application) -> AsyncIterator[None]:
        async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(_TIMEOUT_S)) as session:
            watcher = asyncio.create_task(self._watch(session))
            yield
            for task in (tasks := [watcher, *self._sending.values()]):
                task.cancel()
            await asyncio.wait(tasks)

    async def _watch(self, session: aiohttp.ClientSession) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY_S)
            policies = self._engine.configuration.network.policies
            self._told = {key: status for key, status in self._told.items() if key in policies}
            for key, policy in policies.items() if self._engine.custody.leads else ():
                if (to := policy.notification_destination) and key not in self._sending:
                    status = await status_of(self._engine, policy)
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


NOTIFIER = web.AppKey("notifier", Notifier)
