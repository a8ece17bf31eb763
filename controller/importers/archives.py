"""The zip archive of a workbook, unpacked within a budget."""

import io
from contextlib import suppress
from functools import partial
from typing import IO, Any
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from controller.importers.budget import (
    OTHER_ELEMENTS,
    SHEET_ELEMENTS,
    UNPACKED_BYTES,
    Budget,
    Limit,
)
from controller.model.errors import Unreadable

_CHUNK_BYTES = 2**17


class Archive(ZipFile):
    """Counts what is really read: the stated sizes may be false, and parts may be read often."""

    def __init__(self, data: bytes, budget: Budget) -> None:
        super().__init__(io.BytesIO(data))
        self._budget = budget
        # zipfile unpacks the other methods with no limit on size.
        if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in self.infolist()):
            raise Unreadable("it is not compressed as an xlsx workbook is; save it again")

    def open(self, name: Any, *_: Any, **__: Any) -> Any:
        return _Part(super().open(name), self._budget, SHEET_ELEMENTS)

    def read(self, name: Any, pwd: bytes | None = None) -> bytes:
        """openpyxl makes an object of each element of the parts that it reads whole."""
        with _Part(super().open(name), self._budget, OTHER_ELEMENTS) as part:
            return part.read()


class _Part(io.RawIOBase):
    """One XML file of an archive."""

    def __init__(self, source: IO[bytes], budget: Budget, elements: Limit) -> None:
        self._source, self._budget, self._elements = source, budget, elements
        self._in_prolog, self._prolog = True, expat.ParserCreate()
        self._prolog.StartDoctypeDeclHandler = _refuse_doctype
        self._prolog.StartElementHandler = self._end_prolog

    def read(self, size: int = -1) -> bytes:
        """Gives large chunks whatever the size, as expat scans an unfinished tag anew with each."""
        if size < 0:
            return b"".join(iter(partial(self.read, _CHUNK_BYTES), b""))
        chunk = self._source.read(_CHUNK_BYTES)
        self._budget.spend(UNPACKED_BYTES, len(chunk))
        self._budget.spend(self._elements, chunk.count(b"<") - chunk.count(b"</"))
        if self._in_prolog:
            with suppress(expat.ExpatError):  # It is a picture, or its own parser will say.
                self._prolog.Parse(chunk)
        return chunk

    def close(self) -> None:
        self._source.close()
        super().close()

    def _end_prolog(self, *_: object) -> None:
        self._in_prolog = False


def _refuse_doctype(*_: object) -> None:
    """Its entities could multiply the text."""
    raise Unreadable("its XML has a DOCTYPE, which no workbook needs; save it again, or as CSV")
