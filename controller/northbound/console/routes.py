"""What the console needs, and the other routes do not give."""

import asyncio
from datetime import datetime

from aiohttp import web

from controller.engine.runtime.tasks import Tasks
from controller.model.decisions import time_of
from controller.model.network import Network
from controller.model.resource import Value
from controller.northbound.http.routing import Call, Routes
from controller.settings import Settings

routes = Routes("Console", by_plmn=True)


class ConsoleContext(Value):
    """The controller's time, and the background of the map."""

    time: datetime
    """On its own clock, which may be simulated."""
    map_tiles_url: str | None
    map_tiles_credit: str | None


class CellMap(Value):
    """All cells in columns: item n of each list is about the same cell."""

    id: list[str]
    name: list[str | None]
    base_station: list[str]
    plmns: list[tuple[str, ...]]
    lat: list[float | None]
    lon: list[float | None]
    azimuth_deg: list[float | None]
    base_station_names: dict[str, str]
    """By id, for those that have a name."""
    ladns: dict[str, list[str]]
    """The cells in the service area of each local area data network."""


@routes.add("GET", "/api/v1/console")
async def read_console_context(call: Call, settings: Settings, tasks: Tasks) -> ConsoleContext:
    """Read the controller's time, and the map's settings"""
    return ConsoleContext(
        time=time_of(tasks.clock.now_ms),
        map_tiles_url=settings.map_tiles_url,
        map_tiles_credit=settings.map_tiles_credit,
    )


@routes.add("GET", "/api/v1/cell-map", returns=CellMap)
async def read_cell_map(call: Call) -> web.Response:
    """Read where all cells are, in one compact answer"""
    response = web.json_response(text=await asyncio.to_thread(_cell_map, call.network))
    response.enable_compression()
    return response


def _cell_map(network: Network) -> str:
    cells = [*network.cells.values()]
    return CellMap(
        id=[cell.id for cell in cells],
        name=[cell.name for cell in cells],
        base_station=[cell.base_station for cell in cells],
        plmns=[cell.plmns for cell in cells],
        lat=[cell.location.lat if cell.location else None for cell in cells],
        lon=[cell.location.lon if cell.location else None for cell in cells],
        azimuth_deg=[cell.azimuth_deg for cell in cells],
        base_station_names={key: s.name for key, s in network.base_stations.items() if s.name},
        ladns={
            ladn.dnn: [cell.id for cell in cells if ladn.covers(cell)]
            for ladn in network.ladns.values()
        },
    ).model_dump_json()
