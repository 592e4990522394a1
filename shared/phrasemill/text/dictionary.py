"""The user's dictionaries and thesauri, as they are stored and sent."""

import zlib
from collections.abc import Collection, Iterable
from typing import NamedTuple

import msgpack

from phrasemill.settings import Strategy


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
    def merge(cls, dictionaries: Iterable["Dictionary"]) -> "Dictionary":
        """Return one dictionary with the entries of all of these, in order."""
        return cls(*(sum(parts, ()) for parts in zip(*dictionaries, strict=True)))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Dictionary":
        texts = msgpack.unpackb(zlib.decompress(data))
        return cls(*(tuple(text.split("\n")) if text else () for text in texts))

    def to_bytes(self) -> bytes:
        return zlib.compress(msgpack.packb(["\n".join(lines) for lines in self]), 1)


def unused_strategy_warnings(cascade: Collection[Strategy], dictionary: Dictionary) -> list[str]:
    """Return a warning if some of the cascade's strategies have no dictionary or thesaurus."""
    lacks = dict.fromkeys((Strategy.DICTIONARY, Strategy.OVERLAP), not dictionary.terms)
    lacks[Strategy.THESAURUS] = not (dictionary.terms and dictionary.classes)
    if not (idle := [strategy for strategy in cascade if lacks.get(strategy)]):
        return []
    flags = [] if dictionary.terms else ["--dictionary"]
    if Strategy.THESAURUS in idle and not dictionary.classes:
        flags.append("--thesaurus")
    return [
        f"Warning: the cascade can link nothing by {', '.join(idle)}. Add {' and '.join(flags)}."
    ]
