"""The format of model files: a line with the kind and format, a SHA-256, and a msgpack map."""

import gzip
import hashlib
import io
import re
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import msgpack

from phrasemill.errors import PhrasemillError

T = TypeVar("T")

_GZIP_MAGIC = b"\x1f\x8b"
_MAX_RATIO, _CHUNK_BYTES = 100, 1 << 24
_DIGEST_SIZE = hashlib.sha256().digest_size
_GZIP_ERRORS = (gzip.BadGzipFile, EOFError, zlib.error)
_CONTENT_ERRORS = (ValueError, TypeError, LookupError, AttributeError, MemoryError)


class ModelFile(NamedTuple):
    """The encoder and decoder for one kind of model file. It reads earlier formats too."""

    kind: str
    format: int
    remedy: str  # What to tell a user who gives a file of another kind.

    def encode(self, parts: dict[str, Any]) -> bytes:
        body: bytes = msgpack.packb(parts)
        header = f"phrasemill {self.kind} {self.format}\n".encode()
        return header + hashlib.sha256(body).digest() + body

    def decode(self, data: bytes, name: str, build: Callable[[dict[str, Any]], T]) -> T:
        """Return what `build` makes of a file's parts. The file may be gzipped.

        `build` raises ValueError for parts that do not fit together. Any fault is reported as a
        PhrasemillError that calls the file `name`.
        """
        try:
            data = _gunzip(data, name) if data.startswith(_GZIP_MAGIC) else data
            return build(msgpack.unpackb(self._body(data, name)))
        except (*_GZIP_ERRORS, *_CONTENT_ERRORS) as error:
            raise PhrasemillError(
                f"{name} is cut short or damaged. Copy it again, or save the {self.kind} again."
            ) from error

    def _body(self, data: bytes, name: str) -> memoryview:
        """Check the header and the digest, and return what follows them."""
        if not (header := re.match(b"phrasemill %b ([0-9]{1,9})\n" % self.kind.encode(), data)):
            raise PhrasemillError(f"{name} is not a phrasemill {self.kind}. {self.remedy}")
        if not 1 <= int(header[1]) <= self.format:
            raise PhrasemillError(
                f"{name} has {self.kind} format {int(header[1])}, and this phrasemill reads "
                f"{self.format}. Upgrade phrasemill."
            )
        rest = memoryview(data)[header.end() :]
        if hashlib.sha256(rest[_DIGEST_SIZE:]).digest() != rest[:_DIGEST_SIZE]:
            raise ValueError("the digest differs")
        return rest[_DIGEST_SIZE:]


def _gunzip(data: bytes, name: str) -> bytes:
    with gzip.open(io.BytesIO(data)) as stream:
        content = bytearray()
        while part := stream.read(_CHUNK_BYTES):
            content += part
            if len(content) > _MAX_RATIO * len(data) + _CHUNK_BYTES:
                raise PhrasemillError(
                    f"{name} unpacks to over {_MAX_RATIO} times its size, which no model does. "
                    "Check that it is the right file."
                )
    return bytes(content)
