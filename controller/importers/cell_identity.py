"""Which cell a row of a planning sheet is about: its PLMN, its RAT and its number."""

from controller.importers import values
from controller.importers.imported import Options
from controller.importers.sheets import Record
from controller.importers.sites import CELL_BITS, NCI_BITS, identity, node_name, number_of
from controller.model.errors import quoted
from controller.model.identities import CellId, Plmn, Rat
from controller.model.topology import MAX_EARFCN

_LOCAL_NUMBERS = ("local_cell", "sector")
NUMBERS = ("eci", "nci", "cell", *_LOCAL_NUMBERS)
CARRIERS = ("arfcn", "earfcn", "nr_arfcn")


def whole_id(row: Record) -> CellId | None:
    texts = (values.dashed(row.text(field)) for field in NUMBERS)
    return next((CellId(text) for text in texts if CellId.pattern.fullmatch(text)), None)


def plmn_of(row: Record, options: Options) -> Plmn:
    if cell := whole_id(row):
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
    if all(values.integer(row.text(field)) is None for field in NUMBERS):
        raise ValueError("it has no cell identity")
    raise values.Ambiguous("the file names no PLMN; say whose cells these are, like --plmn 001-01")


def _rat(row: Record) -> Rat:
    if text := row.known("rat"):
        if (rat := values.rat_named(text)) is None:
            raise ValueError(f"rat is {quoted(text)}, not one of NR, LTE, UMTS, GSM")
        return rat
    if row.known("eci") or row.known("nci"):
        return Rat.LTE if row.known("eci") else Rat.NR
    carrier = values.integer(row.text(next(filter(row.known, CARRIERS), ""))) or 0
    band = row.known("band").lower().removeprefix("band").strip()
    only_nr_arfcn = row.known("nr_arfcn") and not row.known("earfcn")
    beyond_lte = carrier > MAX_EARFCN and carrier not in values.PLACEHOLDERS
    if band.startswith("n") or only_nr_arfcn or beyond_lte:
        return Rat.NR
    enb, gnb = row.known("enb"), row.known("gnb")
    if enb and gnb:
        if band.startswith("b") or (row.known("earfcn") and not row.known("nr_arfcn")):
            return Rat.LTE
        raise ValueError("it has both an eNB id and a gNB id; say in a column rat which it is")
    if enb or gnb:
        return Rat.LTE if enb else Rat.NR
    too_long_for_lte = (values.integer(row.text("cell")) or 0) >> CELL_BITS[Rat.LTE] > 0
    return Rat.NR if too_long_for_lte else Rat.LTE


def identify(row: Record, plmn: Plmn, options: Options) -> tuple[str, str]:
    """The cell's identity, and a name for its node."""
    bits = row.whole("gnb_id_bits", 32, 22) if row.known("gnb_id_bits") else None
    bits = bits or options.gnb_id_bits_of(plmn)
    if cell := whole_id(row):
        rat, number, area = cell.rat, number_of(cell), cell.lac or 0
    else:
        number = _number(row, rat := _rat(row), bits)
        area = row.whole("tac", 0xFFFF) if rat.legacy else 0
    return identity(plmn, rat, number, area), node_name(plmn, rat, number, area, bits)


def _number(row: Record, rat: Rat, gnb_id_bits: int) -> int:
    """The ECI or NCI: whole, or from the ids of the node and of the cell within it."""
    given = [field for field in NUMBERS if row.known(field)] or ["cell"]
    field = next((f for f in given if values.integer(row.text(f)) is not None), given[0])
    if values.integer(row.text(field)) in (2 ** CELL_BITS[rat] - 1, 2**31 - 1):
        raise ValueError(f"{field} is {row.text(field)}, which phones report for unknown")
    values.refuse_bare_hex(
        field, row.text(field), CELL_BITS[Rat.NR if rat is Rat.NR else Rat.LTE] // 4
    )
    number = row.whole(field, 2 ** CELL_BITS[rat] - 1)
    if rat.legacy or field in ("eci", "nci"):
        return number
    local_bits = 8 if rat is Rat.LTE else NCI_BITS - gnb_id_bits
    nodes = ("enb", "gnb") if rat is Rat.LTE else ("gnb", "enb")
    if (column := next(filter(row.known, nodes), None)) is None:
        if field in _LOCAL_NUMBERS or number < 256:
            raise ValueError(
                f"cell {number} is a number within a base station; add the eNB or gNB id"
            )
        return number
    node = row.whole(column, 2 ** (CELL_BITS[rat] - local_bits) - 1)
    if number >> local_bits not in (0, node):
        raise ValueError(f"{field} is {number}, which is no cell of {column} {node}")
    return node << local_bits | number
