"""The ASN.1 types that the service models need, in aligned PER. Clauses are those of X.691.

A value is plain Python: a dict for a SEQUENCE, a list for a SEQUENCE OF, and a pair of name and
value for a CHOICE. Every SEQUENCE, CHOICE and ENUMERATED is extensible, as in the service models.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from e2gateway.codec.bits import Malformed, Reader, Writer


class Type(ABC):
    """Turns values into bytes, and back."""

    @abstractmethod
    def read(self, source: Reader) -> Any: ...

    @abstractmethod
    def write(self, out: Writer, value: Any) -> None: ...

    def encode(self, value: Any) -> bytes:
        self.write(out := Writer(), value)
        return out.finish()

    def decode(self, data: bytes) -> Any:
        """Raises `Malformed`, and nothing else, whatever the bytes are."""
        try:
            return self.read(Reader(data))
        except RecursionError:
            raise Malformed("it is nested too deeply") from None


@dataclass(frozen=True)
class Integer(Type):
    """A whole number, of any size unless it has bounds."""

    bounds: tuple[int, int] | None = None
    extensible: bool = False

    def read(self, source: Reader) -> int:
        if not self.bounds or (self.extensible and source.bits(1)):
            return int.from_bytes(source.counted_octets(), signed=True)
        return source.number(*self.bounds)

    def write(self, out: Writer, value: int) -> None:
        if self.bounds and self.extensible:
            out.bits(outside := not self.bounds[0] <= value <= self.bounds[1], 1)
        if not self.bounds or (self.extensible and outside):
            size = max(value, ~value).bit_length() // 8 + 1
            out.counted_octets(value.to_bytes(size, signed=True))
        else:
            out.number(value, *self.bounds)


class Real(Type):
    """A float, in the binary form of X.690 §8.5."""

    _SPECIAL = (math.inf, -math.inf, math.nan, -0.0)

    def read(self, source: Reader) -> float:
        if not (data := source.counted_octets()):
            return 0.0
        if 0x40 <= (first := data[0]) <= 0x43:
            return self._SPECIAL[first - 0x40]
        if first & 0xB0 != 0x80 or first & 3 == 3:
            raise Malformed("a real number is not in base 2")
        end = 2 + (first & 3)
        exponent = int.from_bytes(data[1:end], signed=True) + (first >> 2 & 3)
        try:
            return math.ldexp(int.from_bytes(data[end:]), exponent) * (-1 if first & 0x40 else 1)
        except OverflowError:
            raise Malformed("a real number is too large") from None

    def write(self, out: Writer, value: float) -> None:
        if math.isnan(value):
            out.counted_octets(b"\x42")
        elif math.isinf(value):
            out.counted_octets(b"\x40" if value > 0 else b"\x41")
        elif not value:
            out.counted_octets(b"" if math.copysign(1, value) > 0 else b"\x43")
        else:
            top, bottom = abs(value).as_integer_ratio()
            zeros = (top & -top).bit_length() - 1
            mantissa, exponent = top >> zeros, zeros - bottom.bit_length() + 1
            size = 1 if -128 <= exponent < 128 else 2
            out.counted_octets(
                bytes([0x80 | (value < 0) << 6 | size - 1])
                + exponent.to_bytes(size, signed=True)
                + mantissa.to_bytes((mantissa.bit_length() + 7) // 8)
            )


class Null(Type):
    """No value."""

    def read(self, source: Reader) -> None:
        return None

    def write(self, out: Writer, value: None) -> None:
        return None


@dataclass(frozen=True)
class Enumerated(Type):
    """One of some words."""

    words: tuple[str, ...]

    def read(self, source: Reader) -> str:
        if source.bits(1):
            raise Malformed(f"a value is none of {', '.join(self.words)}")
        return self.words[source.number(0, len(self.words) - 1)]

    def write(self, out: Writer, value: str) -> None:
        out.bits(0, 1)
        out.number(self.words.index(value), 0, len(self.words) - 1)


@dataclass(frozen=True)
class Octets(Type):
    """Bytes: any number of them, or a fixed number above two."""

    size: int | None = None

    def read(self, source: Reader) -> bytes:
        return source.octets(self.size) if self.size else source.counted_octets()

    def write(self, out: Writer, value: bytes) -> None:
        if self.size is None:
            out.counted_octets(value)
        elif len(value) == self.size:
            out.octets(value)
        else:
            raise ValueError(f"{len(value)} bytes are not {self.size}")


@dataclass(frozen=True)
class Bits(Type):
    """A BIT STRING, as a number and its length."""

    low: int
    high: int

    def read(self, source: Reader) -> tuple[int, int]:
        length = source.number(self.low, self.high)
        if self.low != self.high or length > 16:
            source.align()
        return source.bits(length), length

    def write(self, out: Writer, value: tuple[int, int]) -> None:
        number, length = value
        if number >> length:
            raise ValueError(f"{number} does not fit in {length} bits")
        out.number(length, self.low, self.high)
        if self.low != self.high or length > 16:
            out.align()
        out.bits(number, length)


@dataclass(frozen=True)
class Text(Type):
    """A PrintableString of extensible size. Any byte is read, since srsRAN's names hold `>`."""

    low: int
    high: int

    def read(self, source: Reader) -> str:
        if source.bits(1):
            return source.counted_octets().decode("latin-1")
        return source.octets(source.number(self.low, self.high)).decode("latin-1")

    def write(self, out: Writer, value: str) -> None:
        out.bits(0, 1)
        out.number(len(value), self.low, self.high)
        out.octets(value.encode("latin-1"))


@dataclass(frozen=True)
class ListOf(Type):
    """A SEQUENCE OF."""

    item: Type
    high: int = 65535
    low: int = 1

    def read(self, source: Reader) -> list[Any]:
        counts = source.fragments() if self.high >> 16 else [source.number(self.low, self.high)]
        return [self.item.read(source) for count in counts for _ in range(count)]

    def write(self, out: Writer, value: list[Any]) -> None:
        if not self.high >> 16:
            out.number(len(value), self.low, self.high)
        for part in out.fragments(len(value)) if self.high >> 16 else [slice(None)]:
            for each in value[part]:
                self.item.write(out, each)


class Sequence(Type):
    """Named fields, optional if the name ends in `?`. Unknown extensions are passed over."""

    def __init__(self, fields: Mapping[str, Type], additions: Mapping[str, Type] | None = None):
        self.fields = {name.removesuffix("?"): kind for name, kind in fields.items()}
        self.optional = [name[:-1] for name in fields if name.endswith("?")]
        self.additions = additions or {}

    def read(self, source: Reader) -> dict[str, Any]:
        extended = source.bits(1)
        absent = {name for name in self.optional if not source.bits(1)}
        value = {
            name: kind.read(source) for name, kind in self.fields.items() if name not in absent
        }
        if extended:
            present = [source.bits(1) for _ in range(source.small_number() + 1)]
            encodings = [source.counted_octets() if each else None for each in present]
            for (name, kind), data in zip(self.additions.items(), encodings, strict=False):
                if data is not None:
                    value[name] = kind.read(Reader(data))
        return value

    def write(self, out: Writer, value: Mapping[str, Any]) -> None:
        out.bits(extended := any(name in value for name in self.additions), 1)
        for name in self.optional:
            out.bits(name in value, 1)
        for name, kind in self.fields.items():
            if name in value or name not in self.optional:
                kind.write(out, value[name])
        if extended:
            out.small_number(len(self.additions) - 1)
            for name in self.additions:
                out.bits(name in value, 1)
            for name, kind in self.additions.items():
                if name in value:
                    out.counted_octets(kind.encode(value[name]))


@dataclass(frozen=True)
class Choice(Type):
    """One of some named alternatives."""

    root: Mapping[str, Type]
    additions: Mapping[str, Type] = field(default_factory=dict)

    def read(self, source: Reader) -> tuple[str, Any]:
        if not source.bits(1):
            name = list(self.root)[source.number(0, len(self.root) - 1)]
            return name, self.root[name].read(source)
        if (index := source.small_number()) >= len(self.additions):
            raise Malformed("it has an alternative of a later version")
        name = list(self.additions)[index]
        return name, self.additions[name].read(Reader(source.counted_octets()))

    def write(self, out: Writer, value: tuple[str, Any]) -> None:
        name, chosen = value
        out.bits(name not in self.root, 1)
        if name in self.root:
            out.number(list(self.root).index(name), 0, len(self.root) - 1)
            self.root[name].write(out, chosen)
        else:
            out.small_number(list(self.additions).index(name))
            out.counted_octets(self.additions[name].encode(chosen))


@dataclass(frozen=True)
class Recursive(Type):
    """Stands for a type that is defined further on, and contains this one."""

    target: Callable[[], Type]

    def read(self, source: Reader) -> Any:
        return self.target().read(source)

    def write(self, out: Writer, value: Any) -> None:
        self.target().write(out, value)


@dataclass(frozen=True)
class Unsupported(Type):
    """Keeps the place of a field or an alternative that the gateway never asks for."""

    name: str

    def read(self, source: Reader) -> None:
        raise Malformed(f"it has {self.name}, which the gateway cannot read")

    def write(self, out: Writer, value: Any) -> None:
        raise ValueError(f"{self.name} cannot be written")


def unsupported(names: str) -> dict[str, Type]:
    return {name: Unsupported(name.removesuffix("?")) for name in names.split()}
