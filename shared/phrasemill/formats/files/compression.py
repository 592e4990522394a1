"""Unpacks gzip, bzip2 and xz as they are read, within a limit."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from typing import IO, Any

from phrasemill.errors import PhrasemillError

# Text packs 3 to 30 times. Past the free size, anything that packs this well is refused.
MOST_RATIO, FREE_BYTES = 300, 32 << 20
MOST_LAYERS = 3
EXTENSIONS = (".gz", ".gzip", ".bz2", ".xz")

_BUFFER = 1 << 16
_KINDS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY|\x17rE)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}


def compression_of(start: bytes) -> str | None:
    return next((kind for kind, (mark, _) in _KINDS.items() if re.match(mark, start)), None)


def unpacked(name: str, stream: io.BufferedReader) -> io.BufferedReader:
    """The stream itself, if it is not compressed."""
    if not compression_of(stream.peek(8)):
        return stream
    packed = _Counted(stream)
    stream = io.BufferedReader(packed)
    for _ in range(MOST_LAYERS + 1):
        if not (kind := compression_of(stream.peek(8))):
            return stream
        stream = io.BufferedReader(_Unpacking(name, kind, stream, packed), _BUFFER)
    raise PhrasemillError(f"{name} is compressed over {MOST_LAYERS} times. Unpack it first.")


def check_ratio(name: str, packed: int, size: int) -> None:
    if size > max(FREE_BYTES, MOST_RATIO * packed):
        raise PhrasemillError(
            f"{name} unpacks to over {MOST_RATIO} times its size, which no real text does. "
            "If you trust it, unpack it first."
        )


class _Counted(io.RawIOBase):
    def __init__(self, stream: Any) -> None:
        self._stream, self.count = stream, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size: int = self._stream.readinto1(buffer)
        self.count += size
        return size


class _Unpacking(_Counted):
    def __init__(self, name: str, kind: str, stream: IO[bytes], packed: _Counted) -> None:
        super().__init__(_KINDS[kind][1](stream))
        self._name, self._kind, self._packed = name, kind, packed

    def readinto(self, buffer: Any) -> int:
        try:
            size = super().readinto(buffer)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            if getattr(error, "errno", None):  # The disk's fault, not the file's.
                raise
            raise PhrasemillError(
                f"{self._name} is a damaged or cut-short {self._kind} file: it fails after "
                f"{self.count:,} bytes of content ({error}). Copy it again."
            ) from error
        check_ratio(self._name, self._packed.count, self.count)
        return size
