"""What xApps have set in cells, as it is in force."""

from collections.abc import Callable
from typing import Any

from controller.sdk import SetCellOffset, SetCellSleep

Subject = tuple[object, ...]


class CellSettings:
    """The value of each `CellCommand` that counts, by its subject."""

    def __init__(self) -> None:
        self.largest_offset_db = 0.0
        """The most that any pair of cells has had, which bounds the reports that can matter."""
        self.has_offsets = False
        """Whether any pair has had one."""
        self.listeners: list[Callable[[Subject], None]] = []
        self._values: dict[Subject, Any] = {}

    def subjects(self) -> list[Subject]:
        return list(self._values)

    def is_asleep(self, cell: str) -> bool:
        return bool(self._values.get((SetCellSleep, cell)))

    def offset_db(self, cell: str, neighbour: str) -> float:
        return float(self._values.get((SetCellOffset, cell, neighbour), 0))

    def set(self, subject: Subject, value: Any) -> None:
        self._values[subject] = value
        if value is None:
            del self._values[subject]
        elif subject[0] is SetCellOffset:
            self.largest_offset_db, self.has_offsets = max(self.largest_offset_db, value), True
        for listener in self.listeners:
            listener(subject)
