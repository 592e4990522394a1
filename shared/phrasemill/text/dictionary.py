"""The user's dictionaries and thesauri, as they are stored and sent."""

import zlib
from collections.abc import Iterable
from typing import NamedTuple

import msgpack


class Dictionary(NamedTuple):
    """A bilingual word list and the classes of a thesaurus.

    `terms[k]` and `translations[k]` translate each other, whichever is in the source language. A
    term has single spaces between its words. A class is a Cilin code and then its words.
    """

    terms: tuple[str, ...] = ()
    translations: tuple[str, ...] = ()
    classes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return len(self.terms) + len(self.classes)

    @classmethod
    def joined(cls, dictionaries: Iterable["Dictionary"]) -> "Dictionary":
        """Return one dictionary with the entries of all of these, in order."""
        return cls(*(sum(parts, ()) for parts in zip(*dictionaries, strict=True)))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Dictionary":
        texts = msgpack.unpackb(zlib.decompress(data))
        return cls(*(tuple(text.split("\n")) if text else () for text in texts))

    def to_bytes(self) -> bytes:
        return zlib.compress(msgpack.packb(["\n".join(lines) for lines in self]), 1)
