"""The features of the tagger and the chunker, hashed into buckets."""

import re
import zlib
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

import numpy as np

from phrasemill.ml.feature_templates import AttributeTable, Template, ngrams
from phrasemill.numeric.arrays import Array, Ints, group_ids, offsets
from phrasemill.text.sentences import fold_text, tokens_of


class Attribute(IntEnum):
    """A property of a word that a feature template can use."""

    WORD = 0
    SHAPE = 1
    LENGTH = 2
    SUFFIX_1 = 3
    SUFFIX_2 = 4
    SUFFIX_3 = 5
    SUFFIX_4 = 6
    PREFIX_1 = 7
    PREFIX_2 = 8
    PREFIX_3 = 9
    TAG = 10


_WORDS = (*ngrams(Attribute.WORD, 1, -2, -1, 0, 1, 2), *ngrams(Attribute.WORD, 2, -1, 0))
_SPELLING = (Attribute.SHAPE, Attribute.SUFFIX_1, Attribute.SUFFIX_3)
TAGGER_TEMPLATES = (
    (),
    *_WORDS,
    *(((attribute, 0),) for attribute in Attribute if Attribute.WORD < attribute < Attribute.TAG),
    *(((a, k),) for a in _SPELLING for k in (-1, 1)),
    *ngrams(Attribute.SHAPE, 3, -1),
    ((Attribute.WORD, 0), (Attribute.SHAPE, 0)),
)
CHUNK_WORD_TEMPLATES = ((), *_WORDS, *(((a, k),) for a in _SPELLING for k in (-1, 0)))
CHUNK_TAG_TEMPLATES = (
    *ngrams(Attribute.TAG, 1, -2, -1, 0, 1, 2),
    *ngrams(Attribute.TAG, 2, -2, -1, 0, 1),
    *ngrams(Attribute.TAG, 3, -2, -1, 0),
    *(((Attribute.WORD, 0), (Attribute.TAG, k)) for k in (-1, 0, 1)),
    *(((Attribute.WORD, k), (Attribute.TAG, 0)) for k in (-1, 1)),
)

# Treebanks and texts write the same marks in different ways.
_MARKS = {
    **dict.fromkeys(("``", "''", "“", "”", "「", "」", "«", "»"), '"'),
    **{"。": ".", "、": ",", "-lrb-": "(", "-rrb-": ")", "-lcb-": "(", "-rcb-": ")", "—": "--"},
}
_MAX_LENGTH = 8


class WordAttributes:
    """The hashed attributes of each word of some tokenized sentences."""

    def __init__(self, sentences: Sequence[str]) -> None:
        words = [tokens_of(sentence) for sentence in sentences]
        self.first = offsets(np.array(list(map(len, words))))
        packed = b"".join(_hash_attributes(word) for tokens in words for word in tokens)
        hashes = np.frombuffer(packed, "<u4").reshape(self.first[-1], -1).T.astype(np.uint64)
        # In text that was put in lower case, a small first letter says nothing.
        is_cased = np.array([text != text.lower() for text in sentences])
        hashes[Attribute.SHAPE] += is_cased[group_ids(self.first)]
        self._table = AttributeTable(len(Attribute), self.first)
        for attribute, values in enumerate(hashes):
            self._table[attribute] = values

    def buckets(self, templates: Sequence[Template], tags: Ints | None = None) -> Array:
        """Return each feature's bucket, (token, template). Templates with tags need `tags`."""
        if tags is not None:
            self._table[Attribute.TAG] = tags + 1
        return self._table.buckets(templates)


@lru_cache(1 << 16)
def _hash_attributes(written: str) -> bytes:
    """Return the hashes of all of a word's attributes but its tag, four bytes for each."""
    word = re.sub(r"\d", "0", _MARKS.get(plain := fold_text(written), plain))
    shape = "".join(map(_character_class, written if any(map(str.isalnum, word)) else word))
    length = str(min(len(word), _MAX_LENGTH))
    texts = [word, re.sub(r"(.)\1+", r"\1", shape), length]
    texts += [*(word[-size:] for size in (1, 2, 3, 4)), *(word[:size] for size in (1, 2, 3))]
    return b"".join(zlib.crc32(text.encode()).to_bytes(4, "little") for text in texts)


def _character_class(character: str) -> str:
    """Return a character's symbol in a word shape: A, a, 0, x, or the folded character itself."""
    kinds = {"A": str.isupper, "a": str.islower, "0": str.isdigit, "x": str.isalpha}
    return next((kind for kind, test in kinds.items() if test(character)), fold_text(character))
