"""What reading a file yields."""

from dataclasses import dataclass, field
from typing import Any

from controller.model.resource import Value


class Skipped(Value):
    """A row that could not be used."""

    line: int
    cause: str


@dataclass(frozen=True)
class Imported:
    document: Any
    """A network document as plain data, yet to be validated."""
    notes: list[str] = field(default_factory=list)
    """What was read, for the user to check."""
    skipped: list[Skipped] = field(default_factory=list)
