"""One installed xApp: its code, its settings and its health."""

import inspect
import logging
from collections.abc import Callable, Mapping
from importlib.metadata import entry_points
from random import Random
from types import MappingProxyType
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from controller.engine.clock import Clock
from controller.engine.configuration import Configuration
from controller.engine.durable import Durable
from controller.engine.journal import Journal
from controller.engine.live import Live
from controller.engine.policies import Policies
from controller.model.decisions import CONTROLLER
from controller.model.errors import Invalid, Path, mistakes_in
from controller.model.identities import Choice, Name
from controller.model.network import Network
from controller.model.ue import Ue
from controller.model.xapp_config import XAppConfig
from controller.sdk import XApp

log = logging.getLogger(__name__)

Loader = Callable[[], object]


def discover() -> dict[str, Loader]:
    """Every xApp in the environment, bundled or not."""
    return {point.name: point.load for point in entry_points(group="ranctl.xapps")}


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


class XAppState(Choice):
    RUNNING = "running"
    DISABLED = "disabled"
    QUARANTINED = "quarantined"
    """Its hooks are not called, and count as failing."""
    BROKEN = "broken"
    """Its code cannot be loaded, so it has no hooks."""


class Surroundings(NamedTuple):
    configuration: Configuration
    clock: Clock
    durable: Durable
    journal: Journal
    live: Live


class Installed:
    """It is also the `Context` that the xApp is given."""

    settings: BaseModel

    def __init__(
        self, name: str, load: Loader, surroundings: Surroundings, seed: int | None
    ) -> None:
        self.name = name
        self.random = Random(None if seed is None else f"{seed}/{name}")
        self.config: XAppConfig | None = None
        self.instance: XApp[Any] | None = None
        self.quarantined = False
        self.problem: str | None = None
        self.failures = 0
        self.overruns = 0
        self.failures_in_a_row: dict[str, int] = {}
        self._configuration, self._clock, self._durable, self._journal, live = surroundings
        self.ues: Mapping[str, Ue] = MappingProxyType(live.ues)
        self._policies = Policies()
        self.code = self._load(load)

    @property
    def network(self) -> Network:
        return self._configuration.supposed or self._configuration.network

    @property
    def now_ms(self) -> int:
        return self._clock.now_ms

    def policies(self, type_id: str) -> Mapping[str, Any]:
        model = (self.code or XApp).policy_types[type_id]
        return self._policies.of_type(self.network, type_id, model)

    def saved(self, ue: str = "") -> Mapping[str, Any]:
        return self._durable.values(ue, self.name)

    @property
    def wanted_config(self) -> XAppConfig:
        return self.config_in(self._configuration.network)

    def config_in(self, network: Network) -> XAppConfig:
        return network.xapps.get(self.name) or XAppConfig(name=Name(self.name))

    @property
    def description(self) -> str:
        return inspect.cleandoc(self.code.__doc__ or "").partition("\n")[0] if self.code else ""

    @property
    def state(self) -> XAppState:
        if not self.wanted_config.enabled:
            return XAppState.DISABLED
        if self.code is None:
            return XAppState.BROKEN
        return XAppState.QUARANTINED if self.quarantined else XAppState.RUNNING

    def parse_settings(self, config: XAppConfig, path: Path = ()) -> BaseModel:
        model = (self.code or XApp).settings_model
        try:
            return model.model_validate(config.settings, extra="forbid")
        except ValidationError as error:
            raise Invalid(mistakes_in(error, (*path, "settings"))) from None

    def quarantine(self, problem: str) -> None:
        self.quarantined, self.problem = True, problem
        log.error("xApp %s is quarantined: %s", self.name, problem)
        self._journal.raise_alarm(self._alarm, f"xApp {self.name} is quarantined: {problem}")

    def leave_quarantine(self) -> None:
        self.quarantined, self.problem = False, None
        self.failures_in_a_row.clear()
        self._journal.clear_alarm(self._alarm)

    @property
    def _alarm(self) -> str:
        return f"{CONTROLLER}:xapp_quarantined:{self.name}"

    def _load(self, load: Loader) -> type[XApp[Any]] | None:
        try:
            code = load()
            if not (isinstance(code, type) and issubclass(code, XApp)):
                raise TypeError(f"{code!r} is not a subclass of XApp")
        except (Exception, SystemExit) as error:
            self.problem = f"it cannot be loaded: {describe(error)}"
            log.error("xApp %s: %s", self.name, self.problem, exc_info=error)
            return None
        return code
