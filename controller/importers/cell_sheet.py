"""Planning sheets and the cell files of drive-test apps: a row for each cell."""

from collections.abc import Iterable, Iterator
from typing import Any

from controller.importers import values
from controller.importers.budget import Budget
from controller.importers.columns import Header
from controller.importers.imported import Imported, Options
from controller.importers.omissions import Omissions, plmns_note
from controller.importers.sheets import Record, words
from controller.importers.sites import CELL_BITS, NCI_BITS, Sites, identity, node_name, number_of
from controller.model.errors import Invalid, Mistake, counted, quoted
from controller.model.identities import CellId, Plmn, Rat
from controller.model.network import Network
from controller.model.topology import MAX_ARFCN, MAX_EARFCN, MAX_PCI

HEADER = (
    *("base_station", "site", "cell", "name", "rat", "plmns", "tac", "pci", "arfcn", "band"),
    *("lat", "lon", "azimuth", "tx_power"),
)
_NUMBERS = ("eci", "nci", "cell", "local_cell")
_CARRIERS = ("arfcn", "earfcn", "nr_arfcn")
FIELDS = (
    *HEADER,
    *("site_id", "plmn", "mcc", "mnc", "enb", "gnb", "gnb_id_bits", "eci", "nci", "local_cell"),
    *("earfcn", "nr_arfcn"),
)


def recognises(header: Header) -> bool:
    facts = ("pci", "tac", "lat", "azimuth", "band", "name", "site", "enb", "gnb", *_CARRIERS)
    return header.has(*_NUMBERS) and header.has(*facts)


def read(rows: Iterable[Record], sites: Sites, options: Options, budget: Budget) -> Imported:
    omissions, plmns_read = Omissions(budget), set()
    first: dict[str, tuple[str, dict[str, Any]]] = {}
    for row in rows:
        try:
            plmns_read.add(plmn := _plmn(row, options))
            key, node = _identify(row, options.plmns.get(plmn, plmn), options)
            station = values.name(text) if (text := row.known("base_station")) else None
            cell = {"id": key} | _facts(row, options, omissions)
            if key in first and first[key][1] != cell:
                raise ValueError(f"{first[key][0]} has other values for cell {key}")
        except values.Ambiguous as error:
            raise Invalid([Mistake(row.place, str(error))]) from None
        except ValueError as error:
            omissions.skip(row, error)
            continue
        if key not in first:
            first[key] = row.place, cell
            site = row.known("site") or (text if text != station else "") or row.known("site_id")
            sites.add_planned(cell, node, row.place, station, site)
    omissions.require_some(len(first))
    options.require_corrected(plmns_read)
    notes = [f"{counted(len(first), 'cell')}, {omissions.rows:,} rows unusable", plmns_note(first)]
    return Imported({}, notes + omissions.notes(), omissions.skipped)


def rows_of(network: Network) -> Iterator[tuple[str | float, ...]]:
    yield HEADER
    for key, station in sorted(network.base_stations.items()):
        for cell in network.cells_of(key):
            at = (cell.location.lat, cell.location.lon) if cell.location else (None, None)
            row = (
                *(key, station.name, cell.id, cell.name, cell.rat.value, " ".join(cell.plmns)),
                *(cell.tac, cell.pci, cell.arfcn, cell.band, *at),
                *(cell.azimuth_deg, cell.tx_power_dbm),
            )
            yield tuple("" if value is None else value for value in row)


def _whole_id(row: Record) -> CellId | None:
    texts = (values.dashed(row.text(field)) for field in _NUMBERS)
    return next((CellId(text) for text in texts if CellId.pattern.fullmatch(text)), None)


def _plmn(row: Record, options: Options) -> Plmn:
    if cell := _whole_id(row):
        return cell.plmn
    if row.known("plmn"):
        return values.plmn(row.text("plmn"), options.known_plmns)
    if row.known("mcc") or row.known("mnc"):
        mcc, mnc = f"{row.whole('mcc', 999):03}", str(row.whole("mnc", 999))
        if row.text("mnc").isdecimal():
            mnc = row.text("mnc")
        lost_zero = mnc[0] != "0" and f"{mcc}-{mnc}" not in options.known_plmns
        if lost_zero and len(mnc) == 2 and f"{mcc}-0{mnc}" in options.known_plmns:
            mnc = f"0{mnc}"
        return values.plmn(f"{mcc}-{mnc}", options.known_plmns)
    if options.plmn:
        return options.plmn
    if row.values.keys() & {"plmn", "mcc", "mnc"}:
        raise ValueError("it has no PLMN; fill it in, or give --plmn")
    if all(values.integer(row.text(field)) is None for field in _NUMBERS):
        raise ValueError("it has no cell identity")
    raise values.Ambiguous("the file names no PLMN; say whose cells these are, like --plmn 001-01")


def _rat(row: Record) -> Rat:
    if text := row.known("rat"):
        if (rat := values.rat_named(text)) is None:
            raise ValueError(f"rat is {quoted(text)}, not one of NR, LTE, UMTS, GSM")
        return rat
    for rat, fields in ((Rat.LTE, ("eci",)), (Rat.NR, ("nci", "gnb")), (Rat.LTE, ("enb",))):
        if any(map(row.known, fields)):
            return rat
    is_nr = (
        row.known("nr_arfcn")
        or row.known("band").lower().startswith("n")
        or (values.integer(row.text("arfcn")) or 0) > MAX_EARFCN
        or (values.integer(row.text("cell")) or 0) >> CELL_BITS[Rat.LTE] > 0
    )
    return Rat.NR if is_nr else Rat.LTE


def _identify(row: Record, plmn: Plmn, options: Options) -> tuple[str, str]:
    """The cell's identity, and a name for its node."""
    bits = row.whole("gnb_id_bits", 32, 22) if row.known("gnb_id_bits") else None
    bits = bits or options.gnb_id_bits_of(plmn)
    if cell := _whole_id(row):
        rat, number, area = cell.rat, number_of(cell), cell.lac or 0
    else:
        number = _number(row, rat := _rat(row), bits)
        area = row.whole("tac", 0xFFFF) if rat.legacy else 0
    return identity(plmn, rat, number, area), node_name(plmn, rat, number, area, bits)


def _number(row: Record, rat: Rat, gnb_id_bits: int) -> int:
    """The ECI or NCI: whole, or from the ids of the node and of the cell within it."""
    given = [field for field in _NUMBERS if row.known(field)] or ["cell"]
    field = next((f for f in given if values.integer(row.text(f)) is not None), given[0])
    if values.integer(row.text(field)) in (2 ** CELL_BITS[rat] - 1, 2**31 - 1):
        raise ValueError(f"{field} is {row.text(field)}, which phones report for unknown")
    number = row.whole(field, 2 ** CELL_BITS[rat] - 1)
    if rat.legacy or field in ("eci", "nci"):
        return number
    local_bits = 8 if rat is Rat.LTE else NCI_BITS - gnb_id_bits
    nodes = ("enb", "gnb") if rat is Rat.LTE else ("gnb", "enb")
    if (column := next(filter(row.known, nodes), None)) is None:
        if field == "local_cell" or number < 256:
            raise ValueError(
                f"cell {number} is a number within a base station; add the eNB or gNB id"
            )
        return number
    node = row.whole(column, 2 ** (CELL_BITS[rat] - local_bits) - 1)
    if number >> local_bits not in (0, node):
        raise ValueError(f"{field} is {number}, which is no cell of {column} {node}")
    return node << local_bits | number


def _facts(row: Record, options: Options, omissions: Omissions) -> dict[str, Any]:
    """Only what the row knows, so that an empty field erases nothing."""
    carrier = next(filter(row.known, _CARRIERS), "arfcn")
    band = row._replace(
        values={"band": row.known("band").lower().removeprefix("band").lstrip("bn ")}
    )
    named = row.known("cell") if values.integer(row.text("cell")) is None else ""
    azimuth = None
    if not row.text("azimuth").lower().startswith("omni"):
        azimuth = omissions.value(row, "azimuth", lambda t: values.decimal(t, -360, 360) % 360)
    facts = {
        "name": row.known("name") or (None if _whole_id(row) else named) or None,
        "plmns": omissions.value(row, "plmns", lambda text: _plmns(text, options)),
        "tac": omissions.number(row, "tac", 0xFFFFFF),
        "pci": omissions.number(row, "pci", MAX_PCI),
        "arfcn": omissions.number(row, carrier, MAX_ARFCN),
        "band": omissions.number(band, "band", 1024, 1),
        "azimuth_deg": azimuth,
        "tx_power_dbm": omissions.value(
            row, "tx_power", lambda text: values.decimal(text, -50, 100, "dBm")
        ),
    }
    if row.known("lat") or row.known("lon"):
        try:
            facts |= row.location()
        except ValueError as error:
            omissions.leave_out(row, str(error))
    return {field: value for field, value in facts.items() if value is not None}


def _plmns(text: str, options: Options) -> list[Plmn]:
    try:
        return [values.plmn(word, options.known_plmns) for word in words(values.dashed(text))]
    except ValueError:
        raise ValueError(f"{quoted(text)}, not PLMNs like 001-01 001-02") from None
