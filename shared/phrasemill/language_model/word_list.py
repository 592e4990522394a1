"""The text of each word, by its hash."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.numeric.arrays import Hashes, Ints
from phrasemill.numeric.compression import compress_columns, decompress_columns
from phrasemill.numeric.strings import Strings, slices
from phrasemill.text.hashing import distinct_hashes, word_hashes
from phrasemill.text.tokens import Tokens


class WordList(NamedTuple):
    """Holds distinct words, in the order of their hashes."""

    hashes: Hashes
    text: Strings

    @classmethod
    def of(cls, tokens: Tokens) -> "WordList":
        hashes, at = _examples(word_hashes(tokens))
        return cls(hashes, slices(tokens.text, tokens.start[at], tokens.start[at + 1] - 1))

    @classmethod
    def merge(cls, lists: Iterable["WordList"]) -> "WordList":
        """Return all the words of some lists, of which few are in memory at once."""
        pending = [cls.of(Tokens.of([]))]
        for words in lists:
            pending.append(words)
            if sum(len(part.hashes) for part in pending[1:]) > len(pending[0].hashes):
                pending = [cls._union(pending)]
        return cls._union(pending)

    @classmethod
    def from_bytes(cls, data: bytes) -> "WordList":
        hashes, *text = decompress_columns(data)
        return cls(hashes, Strings(*text))

    def among(self, hashes: Hashes) -> "WordList":
        """Return only the words that have one of these hashes."""
        chosen = np.flatnonzero(np.isin(self.hashes, hashes))
        return WordList(self.hashes[chosen], self.text.take(chosen))

    def to_bytes(self) -> bytes:
        return compress_columns([self.hashes, *self.text])

    @classmethod
    def _union(cls, lists: list["WordList"]) -> "WordList":
        hashes, at = _examples(np.concatenate([words.hashes for words in lists]))
        return cls(hashes, Strings.of(pa.concat_arrays([w.text.arrow() for w in lists])).take(at))


def _examples(hashes: Hashes) -> tuple[Hashes, Ints]:
    """Return the sorted distinct hashes, and a position of each."""
    distinct, first, _ = distinct_hashes(hashes)
    order = distinct.argsort()
    return distinct[order], first[order]
