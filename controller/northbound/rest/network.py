"""The configuration as one document."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass

import yaml
from aiohttp import web

from controller.analysis.impact import assess
from controller.engine.mobility.pipeline import Pipeline
from controller.engine.state.live import LiveState
from controller.model import edits
from controller.model.document import Document
from controller.model.network import Network
from controller.model.resource import Value
from controller.northbound.http.bodies import MAX_DOCUMENT_BYTES
from controller.northbound.http.routing import JSON, YAML, Call, Routes
from controller.northbound.http.writes import Difference, set_etag, write

routes = Routes("Network", by_plmn=True)
_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class WriteQuery(Value):
    """How to make a write."""

    dry_run: bool = False
    """Answers with the difference and its impact, and changes nothing."""


@dataclass
class NetworkWriter:
    """Makes an edit to the network as a whole, or previews it."""

    live: LiveState
    pipeline: Pipeline

    async def write(
        self, call: Call, query: WriteQuery, edit_of: Callable[[Network], edits.Edit]
    ) -> Difference:
        edit, impact = await write(call, edit_of, _etag, dry_run=query.dry_run), None
        revision = edit.network.revision - bool(query.dry_run and edit.changes)
        set_etag(call, str(revision))
        if query.dry_run:
            old = call.configuration.network
            impact = await assess(edit, call.grant, old, self.live, self.pipeline)
        return await asyncio.to_thread(Difference.of, revision, edit.changes, impact)


@routes.add("GET", "/api/v1/network", returns=Document)
async def export_network(call: Call) -> web.Response:
    """Export the whole configuration

    It comes as YAML with `Accept: application/yaml`. The ETag is the revision's number.
    """
    network = call.network
    media_type = YAML if "yaml" in call.request.headers.get("Accept", "") else JSON
    set_etag(call, _etag(network))
    text = await asyncio.to_thread(_render, network, media_type)
    return web.Response(text=text, content_type=media_type, headers=call.headers)


@routes.add("PUT", "/api/v1/network", max_bytes=MAX_DOCUMENT_BYTES, conditional=True)
async def replace_network(
    call: Call, query: WriteQuery, body: Document, writer: NetworkWriter
) -> Difference:
    """Replace the whole configuration

    Whatever the document leaves out is removed.
    """
    return await writer.write(call, query, lambda network: edits.replace(network, body))


@routes.add("PATCH", "/api/v1/network", max_bytes=MAX_DOCUMENT_BYTES, conditional=True)
async def add_to_network(
    call: Call, query: WriteQuery, body: Document, writer: NetworkWriter
) -> Difference:
    """Add to the configuration

    Resources and fields that the document does not mention stay. A list that it gives, such as a
    table's rules, replaces the old one; only a base station's cells are added to.
    """
    return await writer.write(call, query, lambda network: edits.merge(network, body))


def _etag(network: Network) -> str:
    return str(network.revision)


def _render(network: Network, media_type: str) -> str:
    document = Document.of(network)
    if media_type == JSON:
        return document.model_dump_json(exclude_none=True)
    return yaml.dump(document.plain(), Dumper=_Dumper, sort_keys=False, default_flow_style=None)
