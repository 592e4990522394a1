"""A saved model: all that aligning needs, in one file of plain data.

The file is a line that names the format, the SHA-256 of the rest, and then a msgpack map.
"""

import gzip
import hashlib
import re
import zlib
from typing import NamedTuple

import msgpack
from pydantic import TypeAdapter

from phrasemill.errors import PhrasemillError
from phrasemill.settings import Settings
from phrasemill.words.counts import Counts
from phrasemill.words.wordbook import Wordbook

# Raise this, and keep reading the old one, whenever a released model would be read differently.
# That includes the views of a word, their hashes and the rows in `model.py`.
MODEL_FORMAT = 1

_HEADER = re.compile(rb"phrasemill model ([0-9]{1,9})\n")
_GZIP, _DIGEST = b"\x1f\x8b", hashlib.sha256().digest_size
_UNREADABLE = (ValueError, TypeError, KeyError, EOFError, AttributeError, MemoryError, zlib.error)


class SavedModel(NamedTuple):
    settings: Settings
    counts: Counts  # The HMM layer.
    wordbook: Wordbook

    def to_bytes(self) -> bytes:
        parts = self.settings._asdict(), self.counts.to_bytes(), self.wordbook.to_bytes()
        body: bytes = msgpack.packb(dict(zip(self._fields, parts, strict=True)))
        return b"phrasemill model %d\n%b%b" % (MODEL_FORMAT, hashlib.sha256(body).digest(), body)

    @classmethod
    def from_bytes(cls, data: bytes, name: str) -> "SavedModel":
        damaged = f"{name} is cut short or damaged. Copy it again, or save the model again."
        try:
            data = gzip.decompress(data) if data.startswith(_GZIP) else data
        except (OSError, EOFError, zlib.error) as error:
            raise PhrasemillError(damaged) from error
        if not (header := _HEADER.match(data)):
            raise PhrasemillError(
                f"{name} is not a phrasemill model. Give a file that `align --save-model` wrote, "
                "or a workspace's folder."
            )
        if int(header[1]) != MODEL_FORMAT:
            raise PhrasemillError(
                f"{name} has model format {int(header[1])}, and this phrasemill reads "
                f"{MODEL_FORMAT}. Upgrade phrasemill."
            )
        rest = memoryview(data)[header.end() :]
        if hashlib.sha256(rest[_DIGEST:]).digest() != rest[:_DIGEST]:
            raise PhrasemillError(damaged)
        try:
            parts = msgpack.unpackb(rest[_DIGEST:])
            settings = TypeAdapter(Settings).validate_python(parts["settings"])
            counts, book = (
                Counts.from_bytes(parts["counts"]),
                Wordbook.from_bytes(parts["wordbook"]),
            )
        except _UNREADABLE as error:
            raise PhrasemillError(damaged) from error
        if not counts.is_sound() or len(book.terms) != len(book.translations):
            raise PhrasemillError(damaged)
        return cls(settings, counts, book)
