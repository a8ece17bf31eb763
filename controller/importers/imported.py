"""What reading a file takes, and what it yields."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from controller.model.errors import Invalid, Mistake
from controller.model.identities import Plmn
from controller.model.resource import Value

MAX_SKIPPED_LISTED = 1000


@dataclass(frozen=True)
class Options:
    plmns: Mapping[Plmn, Plmn] = field(default_factory=dict)
    """PLMNs as they are read from a cell export, and what each should be instead."""
    gnb_id_bits: int = 24
    table: str = "imported"
    """For rules that name no table."""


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
    """The first `MAX_SKIPPED_LISTED`."""
    places: dict[str, str] = field(default_factory=dict)
    """For paths in the document, where they stand in the file."""
    whole: bool = False
    """Whether the file is of a kind that can hold a whole configuration."""

    @contextmanager
    def naming_rows(self) -> Iterator[None]:
        """Makes errors name places in the user's file, and not in the document made from it."""
        try:
            yield
        except Invalid as error:
            if not self.places:
                raise
            raise type(error)(map(self._placed, error.mistakes), complete=error.complete) from None

    def _placed(self, mistake: Mistake) -> Mistake:
        for end in reversed([found.end() for found in re.finditer("]", mistake.field)]):
            if place := self.places.get(mistake.field[:end]):
                names = re.findall(r"\.(\w+)", mistake.field[end:])
                return Mistake(", ".join([place, *names[-1:]]), mistake.message)
        return mistake
