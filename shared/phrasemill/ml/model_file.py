"""A file of plain data: a line that names its kind and format, a SHA-256, and a msgpack map."""

import gzip
import hashlib
import re
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import msgpack

from phrasemill.errors import PhrasemillError

T = TypeVar("T")

_GZIP, _DIGEST = b"\x1f\x8b", hashlib.sha256().digest_size
_UNREADABLE = (
    ValueError,
    TypeError,
    LookupError,
    EOFError,
    AttributeError,
    MemoryError,
    gzip.BadGzipFile,
    zlib.error,
)


class ModelFile(NamedTuple):
    kind: str
    format: int
    remedy: str  # For a file of another kind.

    def encode(self, parts: dict[str, Any]) -> bytes:
        body: bytes = msgpack.packb(parts)
        header = f"phrasemill {self.kind} {self.format}\n".encode()
        return header + hashlib.sha256(body).digest() + body

    def decode(self, data: bytes, name: str, build: Callable[[dict[str, Any]], T]) -> T:
        """`build` raises ValueError for parts that do not fit together."""
        try:
            data = gzip.decompress(data) if data.startswith(_GZIP) else data
            return build(msgpack.unpackb(self._body(data, name)))
        except _UNREADABLE as error:
            raise PhrasemillError(
                f"{name} is cut short or damaged. Copy it again, or save the {self.kind} again."
            ) from error

    def _body(self, data: bytes, name: str) -> memoryview:
        if not (header := re.match(b"phrasemill %b ([0-9]{1,9})\n" % self.kind.encode(), data)):
            raise PhrasemillError(f"{name} is not a phrasemill {self.kind}. {self.remedy}")
        if int(header[1]) != self.format:
            raise PhrasemillError(
                f"{name} has {self.kind} format {int(header[1])}, and this phrasemill reads "
                f"{self.format}. Upgrade phrasemill."
            )
        rest = memoryview(data)[header.end() :]
        if hashlib.sha256(rest[_DIGEST:]).digest() != rest[:_DIGEST]:
            raise ValueError("the digest differs")
        return rest[_DIGEST:]
