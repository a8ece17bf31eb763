"""Limits on what reading one input may cost, and stopping when its result is no longer wanted."""

from collections import Counter
from concurrent.futures import CancelledError
from typing import NamedTuple

from controller.model.errors import TooLarge


class Limit(NamedTuple):
    """How much of something an input may hold.

    With `per_byte`, an input gets `least`, and that much more for each byte as it was sent, up to
    `most`. So compression and references cannot make a small input cost as much as a large one.
    """

    what: str
    most: int
    least: int = 0
    per_byte: int = 0


UNPACKED_BYTES = Limit("bytes when unpacked", 256 * 2**20, least=32 * 2**20, per_byte=100)
CHARACTERS = UNPACKED_BYTES._replace(what="characters in its cells")
VALUES = Limit("values", 5_000_000, least=500_000, per_byte=3)
ROWS = Limit("rows, counting empty ones", 2_000_000)
FIELDS = Limit("fields, counting empty ones", 30_000_000)
EXPORT_ROWS = Limit("rows of cells", ROWS.most, least=20_000, per_byte=1)
UNUSABLE_ROWS = Limit("unusable rows", 500_000)
SHEET_ELEMENTS = Limit("XML elements", 20_000_000, least=500_000, per_byte=4)
OTHER_ELEMENTS = Limit("XML elements for styles, names and charts", 250_000)


class Budget:
    """Counts what one input has cost. Readers spend from it as they go, before they do the work."""

    def __init__(self, sent_bytes: int, ceilings: dict[Limit, int] | None = None) -> None:
        """`ceilings` lower the `most` of some limits."""
        self.spent = Counter[Limit]()
        self._sent_bytes, self._ceilings = sent_bytes, ceilings or {}
        self._cancelled = False

    def cancel(self) -> None:
        """Makes the reader, which may be in another thread, raise `CancelledError`."""
        self._cancelled = True

    def stop_if_cancelled(self) -> None:
        if self._cancelled:
            raise CancelledError

    def allowed(self, limit: Limit) -> int:
        most = self._ceilings.get(limit, limit.most)
        return min(most, limit.least + limit.per_byte * self._sent_bytes) if limit.least else most

    def spend(self, limit: Limit, amount: int = 1) -> None:
        self.stop_if_cancelled()
        self.spent[limit] += amount
        if self.spent[limit] <= (allowed := self.allowed(limit)):
            return
        if allowed < self._ceilings.get(limit, limit.most):
            raise TooLarge(
                f"it has over {allowed:,} {limit.what}, too many for its {self._sent_bytes:,} "
                "bytes; send it as uncompressed text, or split it"
            )
        raise TooLarge(f"it has over {allowed:,} {limit.what}; remove some, or split it")
