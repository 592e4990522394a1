"""A reader for compiled gettext catalogs.

Python's `gettext` holds a whole catalog, and leaves out the messages that have a format such as
`%<PRIu64>`, which the file lists apart.
"""

import mmap
import re
import struct
from collections.abc import Iterator
from itertools import count
from typing import NoReturn

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.files.encodings import resolve_encoding
from phrasemill.formats.files.input_file import StoredFile, reading_errors
from phrasemill.formats.files.text_file import MAX_LINE_BYTES
from phrasemill.formats.gettext.catalog import Message, as_units
from phrasemill.formats.localization.units import Unit

_BYTE_ORDERS = {b"\xde\x12\x04\x95": "<", b"\x95\x04\x12\xde": ">"}
_FORMATS_HEADER = 28  # The offset of the header's fields for the messages with such formats.
_LAST_PART = 0xFFFFFFFF
_MAX_PARTS = 100  # Of one such message.


def is_compiled_catalog(file: StoredFile) -> bool:
    return file.start[:4] in _BYTE_ORDERS


def read_units(file: StoredFile, encoding: str | None) -> Iterator[Unit]:
    """Yield a unit for each message. Its number in the file stands for its line."""
    if not is_compiled_catalog(file):
        raise PhrasemillError(f"{file.name} is not a compiled catalog. Check --input-format.")
    with (
        reading_errors(file.name),
        file.path.open("rb") as stream,
        mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data,
    ):
        yield from as_units(_Catalog(file, data).messages(encoding))


class _Catalog:
    """The tables of a compiled catalog, as the manual of GNU gettext describes them."""

    def __init__(self, file: StoredFile, data: mmap.mmap) -> None:
        self._file, self._data, self._order = file, data, _BYTE_ORDERS[data[:4]]
        self._bytes_read = 0

    def messages(self, given_encoding: str | None) -> Iterator[Message]:
        encoding = resolve_encoding(given_encoding or "utf-8")
        for number, (original, translation) in enumerate(self._entries(), 1):
            if not original and not given_encoding:
                encoding = _declared_encoding(translation)
            try:
                key, forms = original.decode(encoding), translation.decode(encoding)
            except UnicodeError:
                raise PhrasemillError(
                    f"{self._file.name}, message {number}, is not valid {encoding}. Name its "
                    "encoding, as in --encoding cp1252."
                ) from None
            context, has_context, source = key.partition("\0")[0].rpartition("\x04")
            yield Message(number, context if has_context else None, source, forms.split("\0"))

    def _entries(self) -> Iterator[tuple[bytes, bytes]]:
        revision, size, originals, translations = self._numbers(4, 4)
        if originals + 8 * size > len(self._data):
            self._refuse()
        for k in range(size):
            yield self._string(originals + 8 * k), self._string(translations + 8 * k)
        if revision & 0xFFFF:
            _, formats, size, *tables = self._numbers(_FORMATS_HEADER, 5)
            for k in range(size):
                original, translation = (self._numbers(table + 4 * k, 1)[0] for table in tables)
                yield (
                    self._with_formats(original, formats),
                    self._with_formats(translation, formats),
                )

    def _with_formats(self, at: int, formats: int) -> bytes:
        """Return a string that is stored as parts, each followed by the number of a format."""
        (start,), parts = self._numbers(at, 1), []
        for k in count():
            length, number = self._numbers(at + 4 + 8 * k, 2)
            parts.append(self._bytes(start, length))
            start += length
            if number == _LAST_PART:
                break
            if k == _MAX_PARTS:
                self._refuse()
            name = self._string(formats + 8 * number).rstrip(b"\0")
            parts.append(b"<%b>" % name if name.startswith(b"PRI") else name)
        return b"".join(parts).removesuffix(b"\0")

    def _string(self, at: int) -> bytes:
        length, start = self._numbers(at, 2)
        return self._bytes(start, length)

    def _numbers(self, start: int, size: int) -> tuple[int, ...]:
        return struct.unpack(f"{self._order}{size}I", self._bytes(start, 4 * size))

    def _bytes(self, start: int, length: int) -> bytes:
        if start + length > len(self._data) or length > MAX_LINE_BYTES:
            self._refuse()
        self._bytes_read += length  # Any number of messages may refer to one long string.
        self._file.record_size("messages", self._bytes_read)
        return self._data[start : start + length]

    def _refuse(self) -> NoReturn:
        raise PhrasemillError(
            f"{self._file.name} is damaged or cut short, or has a message of over 1 MB. Copy it "
            "again, or give the PO file."
        )


def _declared_encoding(header: bytes) -> str:
    declared = re.search(rb"charset=([\w.:-]+)", header)
    try:
        return resolve_encoding(declared[1].decode()) if declared else "utf-8"
    except UsageError:  # A template says `CHARSET`.
        return "utf-8"
