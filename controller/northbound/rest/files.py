"""Files that operators have: importing any of them, and exporting tables as CSV."""

import asyncio
from collections.abc import Iterable, Sequence

from aiohttp import web
from pydantic import Field

from controller.importers import plmn_sheet, subscription_sheet
from controller.importers.files import read_document
from controller.importers.imported import Options, Skipped
from controller.importers.sheets import write_csv
from controller.model import edits
from controller.model.errors import Invalid, Mistake
from controller.model.identities import Name, Plmn
from controller.northbound.http.bodies import MAX_DOCUMENT_BYTES, read_body
from controller.northbound.http.routing import Call, Routes
from controller.northbound.http.writes import Difference
from controller.northbound.rest.network import NetworkWriter, WriteQuery

routes = Routes("Files", by_plmn=True)

CSV, FILE = "text/csv", "application/octet-stream"


class ImportQuery(WriteQuery):
    """How to read and apply a file."""

    replace: bool = False
    """Also removes whatever the file leaves out. Only for a network document."""
    plmn: str = ""
    """Corrects PLMNs of a cell export, like `405-25=405-025`, with commas between."""
    gnb_id_bits: int = Field(Options.gnb_id_bits, ge=22, le=32)
    """The length of the gNB id in a cell export's NR cell identities."""
    table: Name = Name(Options.table)
    """The table for a sheet of rules that has no column `table`."""

    def options(self) -> Options:
        try:
            pairs = (each.partition("=") for each in filter(None, self.plmn.split(",")))
            corrections = {Plmn(read): Plmn(meant) for read, _, meant in pairs}
        except ValueError as error:
            raise Invalid([Mistake("plmn", f"{error}; the form is READ=MEANT")]) from None
        return Options(corrections, self.gnb_id_bits, self.table)


class ImportReport(Difference):
    """What an import changed, and how its file was read."""

    notes: list[str]
    """What was read, to be checked."""
    skipped: list[Skipped]
    """The first 1,000 rows of a cell export that could not be used."""


@routes.add("POST", "/api/v1/imports", upload=FILE, max_bytes=MAX_DOCUMENT_BYTES, conditional=True)
async def import_file(call: Call, query: ImportQuery, writer: NetworkWriter) -> ImportReport:
    """Import a file, all or nothing

    It is recognised by its contents: a network document, a cell export, a ran-simulator model, or
    PLMN tables or SNPN subscriptions as CSV or xlsx.
    """
    options = query.options()
    imported, document = await read_body(
        call.request, lambda data, budget: read_document(data, options, budget), is_file=True
    )
    if query.replace and not imported.whole:
        raise Invalid(
            "only a network document can replace the configuration; import this file instead"
        )
    change = edits.replace if query.replace else edits.merge
    with imported.naming_rows():
        difference = await writer.write(call, query, lambda network: change(network, document))
    return ImportReport(**dict(difference), notes=imported.notes, skipped=imported.skipped)


@routes.add("GET", "/api/v1/plmn-tables.csv", returns=CSV)
async def export_tables(call: Call) -> web.Response:
    """Export the PLMN tables as CSV"""
    return await _csv(plmn_sheet.rows_of(call.network.plmn_tables))


@routes.add("GET", "/api/v1/snpn-subscriptions.csv", returns=CSV)
async def export_subscriptions(call: Call) -> web.Response:
    """Export the SNPN subscriptions as CSV"""
    subscriptions = call.network.snpn_subscriptions
    return await _csv(subscription_sheet.rows_of(subscriptions))


async def _csv(rows: Iterable[Sequence[str]]) -> web.Response:
    return web.Response(text=await asyncio.to_thread(write_csv, rows), content_type=CSV)
