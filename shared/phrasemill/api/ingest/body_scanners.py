"""Steps through JSON or msgpack one value at a time, so that a body is never decoded whole.

Decoded at once, 32 MB of small values take up to 2 GB.
"""

import json
import re
from collections.abc import Iterator, Sized
from contextlib import contextmanager
from typing import Any, Protocol

import msgpack

# In one item of a list, or in all that lies outside the lists. A pair has four.
MAX_VALUES = 100_000

_STRING = rb'"(?:[^"\\]++|\\.)*+"'
_UP_TO_PUNCTUATION = re.compile(rb'(?:[^"\[\]{},]++|%b)*+' % _STRING, re.DOTALL)
_KEY = re.compile(rb"(%b)[ \t\r\n]*:" % _STRING, re.DOTALL)
_SPACE = re.compile(rb"[ \t\r\n]*")
_MSGPACK_MAPS = {*range(0x80, 0x90), 0xDE, 0xDF}  # By their first bytes.
_MSGPACK_ARRAYS = {*range(0x90, 0xA0), 0xDC, 0xDD}


class MalformedError(ValueError):
    """The bytes are not in the format."""


class TooManyValuesError(ValueError):
    def __init__(self) -> None:
        super().__init__(f"it has over {MAX_VALUES:,} values, where only a few are expected")


class Scanner(Protocol):
    """A position in a document. After each key or item, the caller must read one value."""

    value_count: int  # Of the values that were read. Reading raises if it passes `MAX_VALUES`.

    def is_at_object(self) -> bool: ...
    def is_at_list(self) -> bool: ...
    def keys(self) -> Iterator[str]: ...
    def items(self) -> Iterator[object]: ...
    def value(self) -> Any: ...
    def check_end(self) -> None: ...


class JsonScanner:
    """Finds where each value ends, and leaves its syntax to `json`."""

    def __init__(self, data: bytes) -> None:
        self.value_count = self._position = 0
        try:
            if (encoding := json.detect_encoding(data)) != "utf-8":
                data = data.decode(encoding, "surrogatepass").encode("utf-8", "surrogatepass")
        except UnicodeError:
            raise self._malformed() from None
        self._data = data

    def is_at_object(self) -> bool:
        return self._next_byte() == b"{"

    def is_at_list(self) -> bool:
        return self._next_byte() == b"["

    def keys(self) -> Iterator[str]:
        for _ in self._members(b"}"):
            self._next_byte()
            if not (key := _KEY.match(self._data, self._position)):
                raise self._malformed()
            name = self._decode(key.end(1))
            self._position = key.end()
            yield name

    def items(self) -> Iterator[object]:
        return self._members(b"]")

    def value(self) -> Any:
        data, end, depth = self._data, self._position, 0
        while (count := self.value_count + 1) <= MAX_VALUES:
            self.value_count = count
            end = _UP_TO_PUNCTUATION.match(data, end).end()  # type: ignore[union-attr]
            mark = data[end : end + 1]
            if mark in (b"[", b"{"):
                depth += 1
            elif depth == 0 or mark in (b"", b'"'):  # The last is a string that never ends.
                return self._decode(end)
            elif mark != b",":
                depth -= 1
            end += 1
        raise TooManyValuesError

    def check_end(self) -> None:
        if self._next_byte():
            raise self._malformed()

    def _members(self, closing: bytes) -> Iterator[None]:
        """Stop at each member of the object or list that begins here."""
        self._position += 1
        if self._next_byte() != closing:
            yield
            while (mark := self._next_byte()) != closing:
                if mark != b",":
                    raise self._malformed()
                self._position += 1
                yield
        self._position += 1

    def _next_byte(self) -> bytes:
        """Go past any white space, and return the byte after it."""
        self._position = _SPACE.match(self._data, self._position).end()  # type: ignore[union-attr]
        return self._data[self._position : self._position + 1]

    def _decode(self, end: int) -> Any:
        try:
            value = json.loads(self._data[self._position : end].decode("utf-8", "surrogatepass"))
        except (ValueError, RecursionError):
            raise self._malformed() from None
        self._position = end
        return value

    def _malformed(self) -> MalformedError:
        return MalformedError(f"it is not valid JSON in UTF-8, after byte {self._position:,}")


class MsgpackScanner:
    def __init__(self, data: bytes) -> None:
        self.value_count = 0
        self._data = data
        self._unpacker = msgpack.Unpacker()  # This only skips values and reads headers.
        self._unpacker.feed(data)

    def is_at_object(self) -> bool:
        return self._next_byte() in _MSGPACK_MAPS

    def is_at_list(self) -> bool:
        return self._next_byte() in _MSGPACK_ARRAYS

    def keys(self) -> Iterator[str]:
        with self._translate_errors():
            length = self._unpacker.read_map_header()
        for _ in range(length):
            yield str(self.value())

    def items(self) -> Iterator[object]:
        with self._translate_errors():
            return iter(range(self._unpacker.read_array_header()))

    def value(self) -> Any:
        start = self._unpacker.tell()
        with self._translate_errors():
            self._unpacker.skip()
            value = msgpack.unpackb(
                self._data[start : self._unpacker.tell()],
                max_array_len=MAX_VALUES,
                max_map_len=MAX_VALUES,
                list_hook=self._count_members,
                object_hook=self._count_members,
            )
        self._count_members(())
        return value

    def check_end(self) -> None:
        if self._next_byte() is not None:
            raise MalformedError("it has more after its end")

    def _next_byte(self) -> int | None:
        position: int = self._unpacker.tell()
        return self._data[position] if position < len(self._data) else None

    def _count_members(self, container: Sized) -> Sized:
        self.value_count += 1 + len(container)
        if self.value_count > MAX_VALUES:
            raise TooManyValuesError
        return container

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        try:
            yield
        except TooManyValuesError:
            raise
        except (ValueError, TypeError, msgpack.UnpackException) as error:
            if "exceeds max_" in str(error):
                raise TooManyValuesError from None
            raise MalformedError("it is not valid msgpack") from None
