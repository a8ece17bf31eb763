"""The installed xApps: their health, and switching and configuring them while they run."""

from collections.abc import Callable
from typing import Any

from pydantic import JsonValue

from controller.engine.installed import Installed, XAppState
from controller.model import edits
from controller.model.errors import Invalid, Mistake, NotFound, quoted
from controller.model.grants import Role
from controller.model.resource import Flag, Value
from controller.model.xapp_config import Order, XAppConfig
from controller.northbound.paging import Page, PageQuery, page_by_key
from controller.northbound.routing import Call, Routes
from controller.northbound.writes import etag_of, set_etag, write

routes = Routes("xApps", by_plmn=True)


class XAppView(Value):
    name: str
    description: str
    enabled: bool
    shadow: bool
    order: int
    state: XAppState
    hooks: list[str]
    settings: dict[str, Any]
    """The settings in force, defaults included."""
    settings_schema: dict[str, Any]
    failures: int
    overruns: int
    problem: str | None
    """The latest thing that went wrong."""


class XAppPatch(Value):
    """What is left out stays as it is."""

    enabled: Flag | None = None
    shadow: Flag | None = None
    order: Order | None = None
    settings: dict[str, JsonValue] = {}  # noqa: RUF012
    """Set one by one. Null puts a setting back to its default."""


@routes.add("GET", "/api/v1/xapps")
async def list_xapps(call: Call, query: PageQuery) -> Page[XAppView]:
    """List the installed xApps"""
    return page_by_key(call, query, call.engine.host.xapps, lambda xapp: _view(call, xapp))


@routes.add("GET", "/api/v1/xapps/{id}")
async def read_xapp(call: Call) -> XAppView:
    """Read one xApp"""
    xapp = _find(call)
    set_etag(call, etag_of(xapp.wanted_config))
    return _view(call, xapp)


@routes.add("PUT", "/api/v1/xapps/{id}", key_fields=("name",), role=Role.ADMIN, conditional=True)
async def replace_xapp(call: Call, body: XAppConfig) -> XAppView:
    """Replace an xApp's configuration

    What is left out goes back to its default.
    """
    if body.name != _find(call).name:
        raise Invalid([Mistake("name", f"{body.name} differs from the path; leave it out")])
    return await _configure(call, lambda _: body)


@routes.add("PATCH", "/api/v1/xapps/{id}", role=Role.ADMIN, conditional=True)
async def change_xapp(call: Call, body: XAppPatch) -> XAppView:
    """Switch an xApp on or off, or change some of its settings"""

    def patched(old: XAppConfig) -> XAppConfig:
        settings = old.settings_after(body.settings)
        return old.model_copy(update=body.plain() | {"settings": settings})

    return await _configure(call, patched)


@routes.add("DELETE", "/api/v1/xapps/{id}", role=Role.ADMIN)
async def reset_xapp(call: Call) -> None:
    """Forget an xApp's configuration

    If it is still installed, it runs with its defaults.
    """
    await write(call, lambda network: edits.delete(network, "xapps", call.key))


async def _configure(call: Call, config_of: Callable[[XAppConfig], XAppConfig]) -> XAppView:
    xapp = _find(call)
    await write(
        call,
        lambda network: edits.put(network, "xapps", config_of(xapp.wanted_config)),
        lambda _: etag_of(xapp.wanted_config),
    )
    return await read_xapp(call)


def _find(call: Call) -> Installed:
    xapps = call.engine.host.xapps
    if call.key not in xapps:
        raise NotFound(f"no xApp {quoted(call.key)} is installed; there are {', '.join(xapps)}")
    return xapps[call.key]


def _view(call: Call, xapp: Installed) -> XAppView:
    config = xapp.wanted_config
    try:
        settings = xapp.parse_settings(config).model_dump(mode="json")
    except Invalid:
        settings = config.settings
    return XAppView(
        name=xapp.name,
        description=xapp.description,
        enabled=config.enabled,
        shadow=config.shadow,
        order=config.order,
        state=xapp.state,
        hooks=xapp.hooks,
        settings=settings,
        settings_schema=xapp.code.settings_model.model_json_schema() if xapp.code else {},
        failures=xapp.failures,
        overruns=xapp.overruns,
        problem=None if call.grant.plmns else xapp.problem,  # It may quote any UE.
    )
