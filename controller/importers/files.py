"""Recognising a file by what is in it, whatever it is called."""

from collections.abc import Callable, Iterable

from controller.importers.cell_export import Options, is_cell_export, read_cell_export
from controller.importers.imported import Imported
from controller.importers.sheets import Row, read_rows
from controller.importers.structured import read_structured
from controller.importers.text import decode, decompress
from controller.model.errors import Unreadable


def read_file(
    data: bytes, options: Options, track: Callable[[list[Row]], Iterable[Row]] = iter
) -> Imported:
    """Reads a cell export or a network document. `track` may show progress through the rows."""
    data = decompress(data)
    text = decode(data)
    if not text.lstrip().startswith("{") and is_cell_export(list(read_rows(text[:20_000]))):
        return read_cell_export(list(read_rows(text)), options, track)
    if not text.strip():
        raise Unreadable("it is empty")
    if not isinstance(document := read_structured(data), dict):
        raise Unreadable(
            "it is neither a network document in YAML or JSON, "
            "nor a cell export with the columns radio, mcc, net, area and cell"
        )
    return Imported(document)
