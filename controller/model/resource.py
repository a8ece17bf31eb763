"""What every piece of configuration has in common."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar, cast

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from controller.model.errors import Path, quoted

H = TypeVar("H", bound=Hashable)


def no_repeats(items: tuple[H, ...]) -> tuple[H, ...]:
    if len(set(items)) < len(items):
        raise ValueError(f"{Counter(items).most_common(1)[0][0]} is listed twice; list it once")
    return items


def _storable(text: str) -> str:
    if "\0" in text:  # PostgreSQL cannot hold it.
        raise ValueError("it holds a NUL character; remove that")
    return text


def read_digits(value: object) -> object:
    """A number may be in quotes, unless a leading zero leaves its base in doubt."""
    plain = isinstance(value, str) and re.fullmatch("0|[1-9][0-9]{0,9}|0x[0-9A-Fa-f]{1,8}", value)
    return int(plain[0], 0) if plain else value


def _read_tac(value: object) -> object:
    """A 5G core writes a TAC as six hex digits, or four for LTE (TS 29.571 §5.4.2)."""
    if not isinstance(value, str) or not re.fullmatch("[0-9A-Fa-f]{1,6}", value):
        return read_digits(value)
    if len(value) < 6 and isinstance(number := read_digits(value), int):
        return number
    number = int(value, 16)
    advice = (
        f"{quoted(value)} looks like hex, as a core writes it: "
        f"write 0x{number:X}, which is {number}"
    )
    if value.isdecimal():
        advice += "; if it is decimal, write it with no quotes and no leading zero"
    raise ValueError(advice)


Unique = Annotated[tuple[H, ...], AfterValidator(no_repeats)]
Integer = Annotated[int, Field(strict=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Flag = Annotated[bool, Field(strict=True)]
Label = Annotated[str, Field(min_length=1, max_length=256), AfterValidator(_storable)]
Tac = Annotated[Integer, Field(ge=0, le=0xFFFFFF), BeforeValidator(_read_tac)]


class Value(BaseModel):
    """An immutable value that refuses unknown fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    def plain(self) -> dict[str, Any]:
        """The value as it is written in JSON or YAML."""
        return self.model_dump(mode="json", exclude_none=True)


class Reference(NamedTuple):
    """The field at `path` names the resource `key` in the collection `kind`."""

    path: Path
    kind: str
    key: str


class Claim(NamedTuple):
    """The field at `path` takes `what`, which nothing else in its collection may take."""

    path: Path
    what: str


class Resource(Value):
    """A piece of configuration with an identity of its own."""

    key_fields: ClassVar[tuple[str, ...]] = ("name",)
    """The fields that identify it. Its key is their values, with colons between."""

    @property
    def key(self) -> str:
        return ":".join([getattr(self, field) for field in self.key_fields])

    @classmethod
    def canonical_key(cls, key: str) -> str:
        """A key as a user wrote it, in the one form in which it is kept, if it is a key at all."""
        try:
            parts = zip(cls.key_fields, key.split(":"), strict=True)
            return ":".join(cast(Any, cls.model_fields[f].annotation)(part) for f, part in parts)
        except ValueError:
            return key

    def succeeding(self, before: Self) -> Self:
        """What is kept when this is written over `before`."""
        return self

    def references(self) -> Iterator[Reference]:
        """The other resources that must exist for this one to make sense."""
        yield from ()

    def claims(self) -> Iterator[Claim]:
        yield from ()
