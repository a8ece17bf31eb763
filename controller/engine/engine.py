"""The parts of the engine, put together."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager
from typing import Self, TextIO

from controller.engine.background import Background
from controller.engine.clock import Clock, RealClock, SimulatedClock
from controller.engine.configuration import Configuration
from controller.engine.courier import Courier
from controller.engine.custody import Custody, SharedCustody
from controller.engine.devices.registry import Devices
from controller.engine.devices.signalling import Signalling
from controller.engine.dual_connectivity import DualConnectivity
from controller.engine.durable import Durable
from controller.engine.gate import Gate
from controller.engine.host import Host
from controller.engine.installed import Surroundings
from controller.engine.journal import Journal
from controller.engine.live import Live, Node
from controller.engine.loading import Loader
from controller.engine.metrics import Metrics
from controller.engine.mobility import Mobility
from controller.engine.peers import Peers
from controller.engine.pipeline import Pipeline
from controller.engine.planning import Planner
from controller.engine.recorder import Recorder
from controller.engine.shadows import Shadows
from controller.engine.sieve import Sieve
from controller.engine.subscriptions import Subscriptions
from controller.engine.tasks import Tasks
from controller.engine.ues import Ues
from controller.model.edits import Edit
from controller.model.network import KINDS, Change, Network
from controller.sdk import CellMetricsReports
from controller.settings import ClockKind, Settings
from controller.store import state
from controller.store.configuration import load_network
from controller.store.database import Database, Unavailable

log = logging.getLogger(__name__)


async def _logged(chore: Callable[[], Awaitable[None]]) -> None:
    try:
        await chore()
    except Exception:
        log.exception("a background task has stopped; restart the controller")


class Engine:
    def __init__(
        self,
        settings: Settings,
        xapps: Mapping[str, Loader],
        database: Database,
        clock: Clock,
        network: Network,
    ) -> None:
        self.settings, self.database, self.clock = settings, database, clock
        self.southbound_port: int | None = None
        self.gate = Gate(database)
        self.metrics = metrics = Metrics()
        self.tasks = tasks = Tasks(clock)
        self.live = live = Live()
        self.configuration = configuration = Configuration(database, clock, network)
        self.durable = durable = Durable(clock)
        self.custody = custody = (SharedCustody if database.shared else Custody)(database, durable)
        self.peers = Peers()
        self.journal = journal = Journal(
            database, durable, custody, clock, metrics, settings.journal_max_entries
        )
        surroundings = Surroundings(configuration, clock, durable, journal, live)
        self.host = host = Host(xapps, surroundings, settings)
        self.background = Background(host, configuration, durable, journal)
        self.courier = courier = Courier(live, tasks, settings.step_deadline_ms)
        self.ues = ues = Ues(live, courier, host, tasks, settings)
        self.sieve = Sieve(live, configuration, ues.procedures)
        own = CellMetricsReports(settings.cell_metrics_period_ms)
        self.subscriptions = Subscriptions(host, live, self.sieve, own)
        self.pipeline = pipeline = Pipeline(host, live, configuration)
        shadows = Shadows(host, pipeline, ues, configuration, journal, tasks)
        planner = Planner(host, pipeline, live, configuration, shadows)
        self.dual_connectivity = DualConnectivity(planner, ues, configuration, journal, clock)
        self.mobility = Mobility(pipeline, planner, shadows, ues, configuration, journal, tasks)
        self.devices = Devices(surroundings, host, courier, custody, tasks)
        self.signalling = Signalling(host, shadows)
        self.recorder: Recorder | None = None

        durable.on_due = self._on_timer
        configuration.checks.append(host.check)
        configuration.listeners.append(self._on_edit)
        metrics.database_up.set_function(lambda: not database.failure)
        metrics.nodes.set_function(lambda: len(live.nodes))
        metrics.remote_nodes.set_function(lambda: len(live.remote))
        metrics.ues.set_function(lambda: len(live.ues))
        metrics.revision.set_function(lambda: configuration.network.revision)

    @classmethod
    @asynccontextmanager
    async def running(cls, settings: Settings, xapps: Mapping[str, Loader]) -> AsyncIterator[Self]:
        async with Database.open(settings.db, alone=True) as database:
            simulated = settings.clock is ClockKind.SIMULATED
            clock = await SimulatedClock.resume(database) if simulated else RealClock()
            network = await load_network(database)
            engine = cls(settings, xapps, database, clock, network)
            await engine.custody.start()
            engine.configure_xapps()
            await engine.gate.load()
            chores = [engine.journal.keep_writing, engine.gate.keep_watching, engine.custody.keep]
            chores += [engine.configuration.keep_following] if database.shared else []
            running = [asyncio.create_task(_logged(chore)) for chore in chores]
            try:
                yield engine
            finally:
                for task in running:
                    task.cancel()
                await asyncio.wait(running)
                await engine._stop()

    def record_to(self, file: TextIO) -> None:
        """Starts a recording. No node may be connected yet."""
        self.recorder = recorder = Recorder(file, self.clock)
        network, durable = self.configuration.network, self.durable
        resources = [
            Change(kind, key, None, r)
            for kind in KINDS
            for key, r in network.collection(kind).items()
        ]
        recorder.begin(self.settings.seed, resources, map(durable.entries, durable.subjects()))
        self.configuration.listeners.insert(0, lambda edit: recorder.changes(edit.changes))
        self.journal.witness = recorder.ruling

    def configure_xapps(self) -> None:
        """Starts and stops xApps as their code and the configuration now say."""
        for xapp in self.host.configure():
            self.background.start(xapp)
        self.subscriptions.refresh()
        self.durable.fire_overdue()
        self.devices.review_all()

    def reset_node(self, node: Node, why: str) -> None:
        """Forgets a node's UEs, and gives up on the answers that it owes."""
        self.courier.abandon(node, why)
        self.ues.on_node_gone(node)

    def drop_node(self, node: Node, why: str) -> None:
        self.reset_node(node, why)
        del self.live.nodes[node.name]
        self.peers.on_nodes_changed()

    def resume_sending(self, node: Node) -> None:
        """Sends a node what it was owed while it could not be reached."""
        self.courier.on_setup(node)
        self.devices.outbox.on_setup(node.name)

    def _on_edit(self, edit: Edit) -> None:
        if "xapps" in edit.kinds:
            self.configure_xapps()
        if "cells" in edit.kinds:
            self.sieve.reconsider()
        self.devices.on_edit(edit)

    def _on_timer(self, key: state.Key, schedule: state.Schedule) -> None:
        if key.subject:
            self.devices.on_timer(key, schedule)
        elif self.custody.leads:
            self.background.on_timer(key, schedule)

    async def _stop(self) -> None:
        self.durable.stop()
        await self.gate.close()
        await self.tasks.cancel()
        if isinstance(self.clock, SimulatedClock):
            await self.clock.save()
        try:
            await self.journal.flush()
        except Unavailable as error:
            log.error("the newest journal entries are lost: %s", error)
        await self.custody.stop()
