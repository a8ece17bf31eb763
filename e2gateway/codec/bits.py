"""The fields that aligned PER (ITU-T X.691) builds every type from."""

from collections.abc import Iterator

_FRAGMENT = 16384


class Malformed(ValueError):
    """Bytes that are not a value of the type that they should be."""


def _octets_for(number: int) -> int:
    return max(1, (number.bit_length() + 7) // 8)


class Reader:
    """Takes fields from the front of an encoding."""

    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, 0

    def bits(self, count: int) -> int:
        start, end = self._position, self._position + count
        if end > 8 * len(self._data):
            raise Malformed("it ends too soon")
        self._position = end
        covering = int.from_bytes(self._data[start // 8 : (end + 7) // 8])
        return covering >> (-end % 8) & ((1 << count) - 1)

    def align(self) -> None:
        self._position += -self._position % 8

    def octets(self, count: int) -> bytes:
        self.align()
        return self.bits(8 * count).to_bytes(count)

    def number(self, low: int, high: int) -> int:
        """A constrained whole number (§11.5)."""
        span = high - low
        if span < 255:
            offset = self.bits(span.bit_length())
        else:
            size = _octets_for(span)
            offset = int.from_bytes(self.octets(size if size <= 2 else self.number(1, size)))
        if offset > span:
            raise Malformed(f"{low + offset} is not from {low} to {high}")
        return low + offset

    def small_number(self) -> int:
        """A normally small number (§11.6)."""
        if self.bits(1):
            raise Malformed("a type has more than 64 extensions")
        return self.bits(6)

    def fragments(self) -> Iterator[int]:
        """The length of each part of something of any size (§11.9). Read each before the next."""
        while (first := self.octets(1)[0]) >= 0xC0:
            if not 1 <= first - 0xC0 <= 4:
                raise Malformed("a fragment has no valid length")
            yield (first - 0xC0) * _FRAGMENT
        yield first if first < 0x80 else (first - 0x80) << 8 | self.bits(8)

    def counted_octets(self) -> bytes:
        return b"".join(self.octets(count) for count in self.fragments())


class Writer:
    """Appends fields to an encoding. Each method is the inverse of the `Reader`'s."""

    def __init__(self) -> None:
        self._data = bytearray()
        self._pending = self._pending_count = 0

    def bits(self, value: int, count: int) -> None:
        pending = self._pending << count | value
        whole, self._pending_count = divmod(self._pending_count + count, 8)
        self._data += (pending >> self._pending_count).to_bytes(whole)
        self._pending = pending & ((1 << self._pending_count) - 1)

    def align(self) -> None:
        self.bits(0, -self._pending_count % 8)

    def octets(self, data: bytes) -> None:
        self.align()
        self._data += data

    def number(self, value: int, low: int, high: int) -> None:
        if not low <= value <= high:
            raise ValueError(f"{value} is not from {low} to {high}")
        offset, span = value - low, high - low
        if span < 255:
            self.bits(offset, span.bit_length())
        elif (size := _octets_for(span)) <= 2:
            self.octets(offset.to_bytes(size))
        else:
            self.number(_octets_for(offset), 1, size)
            self.octets(offset.to_bytes(_octets_for(offset)))

    def small_number(self, value: int) -> None:
        self.bits(value, 7)

    def fragments(self, length: int) -> Iterator[slice]:
        start = 0
        while blocks := min((length - start) // _FRAGMENT, 4):
            self.octets(bytes([0xC0 + blocks]))
            yield slice(start, start := start + blocks * _FRAGMENT)
        rest = length - start
        self.octets(bytes([rest]) if rest < 0x80 else (0x8000 + rest).to_bytes(2))
        yield slice(start, length)

    def counted_octets(self, data: bytes) -> None:
        for part in self.fragments(len(data)):
            self.octets(data[part])

    def finish(self) -> bytes:
        self.align()
        return bytes(self._data) or b"\0"
