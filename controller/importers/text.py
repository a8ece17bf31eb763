"""From the bytes that people save to text: compression, byte-order marks and code pages."""

import codecs
import gzip
import io
import zlib

from controller.model.errors import TooLarge, Unreadable

MAX_DECOMPRESSED_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decompress(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_DECOMPRESSED_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise Unreadable(
            f"the gzip data is damaged or cut short ({error}); fetch it again"
        ) from None
    if len(plain) > MAX_DECOMPRESSED_BYTES:
        raise TooLarge(f"it unpacks to over {MAX_DECOMPRESSED_BYTES // 2**20} MiB; split it")
    return plain


def decode(data: bytes) -> str:
    """The text, with `\\n` for line ends.

    Everything that the controller reads from a file is ASCII, so a legacy code page can differ
    from Windows-1252 only in comments and in columns that are passed over.
    """
    data = decompress(data)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked(data))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise Unreadable(
                f"it is not valid {encoding} ({error.reason}); save it as UTF-8"
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise Unreadable("it is not a text file; save it as CSV, YAML or JSON in UTF-8")
    # Some exports have been given Windows line ends twice over.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unmarked(data: bytes) -> str:
    """UTF-16 with no mark shows in the zero half of each ASCII character."""
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > min(len(data), 200) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
