"""Streaming decompression of gzip, bzip2 and xz, with a limit on the compression ratio."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Hashable
from typing import IO, Any

from phrasemill.errors import PhrasemillError

# Text compresses 3 to 30 times. Unless it stays small, anything over this ratio is refused.
MAX_RATIO, SMALL_BYTES = 300, 32 << 20
MAX_LAYERS = 3
EXTENSIONS = (".gz", ".gzip", ".bz2", ".xz")

_BUFFER = 1 << 16
_CODECS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY|\x17rE)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}


def compression_of(start: bytes) -> str | None:
    """Return the name of the compression that these first bytes show, if any."""
    return next((codec for codec, (magic, _) in _CODECS.items() if re.match(magic, start)), None)


def decompress(
    name: str, stream: io.BufferedReader, on_read: Callable[[int], object] = lambda size: None
) -> io.BufferedReader:
    """Return a stream of the decompressed bytes, or the stream itself if it is not compressed.

    `on_read` is told how many bytes have been decompressed so far.
    """
    if not compression_of(stream.peek(8)):
        return stream
    raw = _ByteCounter(stream)
    stream = io.BufferedReader(raw)
    for _ in range(MAX_LAYERS + 1):
        if not (codec := compression_of(stream.peek(8))):
            return stream
        stream = io.BufferedReader(_Decompressor(name, codec, stream, raw, on_read), _BUFFER)
    raise PhrasemillError(f"{name} is compressed over {MAX_LAYERS} times. Unpack it first.")


def check_ratio(name: str, raw: int, size: int) -> None:
    """Refuse a file that expands far more than real text does."""
    if size > max(SMALL_BYTES, MAX_RATIO * raw):
        raise PhrasemillError(
            f"{name} unpacks to over {MAX_RATIO} times its size, which no real text does. "
            "If you trust it, unpack it first."
        )


class Expansion:
    """The size to which a file unpacks, with all its layers and members taken together."""

    def __init__(self, name: str, stored_bytes: int) -> None:
        self._name, self._stored_bytes = name, stored_bytes
        self._sizes: dict[Hashable, int] = {}
        self._total = 0

    def record(self, part: Hashable, size: int) -> None:
        """Note the size that a part has reached, and check the ratio. It may be read again."""
        if (growth := size - self._sizes.get(part, 0)) > 0:
            self._sizes[part] = size
            self._total += growth
        check_ratio(self._name, self._stored_bytes, self._total)


class _ByteCounter(io.RawIOBase):
    """A stream that counts the bytes that are read through it."""

    def __init__(self, stream: Any) -> None:
        self._stream, self.count = stream, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size: int = self._stream.readinto1(buffer)
        self.count += size
        return size


class _Decompressor(_ByteCounter):
    """A stream that removes one layer of compression, and checks the ratio as it goes."""

    def __init__(
        self,
        name: str,
        codec: str,
        stream: IO[bytes],
        raw: _ByteCounter,
        on_read: Callable[[int], object],
    ) -> None:
        super().__init__(_CODECS[codec][1](stream))
        self._name, self._codec, self._raw, self._on_read = name, codec, raw, on_read

    def readinto(self, buffer: Any) -> int:
        try:
            size = super().readinto(buffer)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            if getattr(error, "errno", None):  # The disk's fault, not the file's.
                raise
            raise PhrasemillError(
                f"{self._name} is a damaged or cut-short {self._codec} file: it fails after "
                f"{self.count:,} bytes of content ({error}). Copy it again."
            ) from error
        check_ratio(self._name, self._raw.count, self.count)
        self._on_read(self.count)
        return size
