"""What the tagger and the chunker see of each word, hashed into buckets."""

import re
import zlib
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

import numpy as np

from phrasemill.ml.crf_weights import BUCKETS
from phrasemill.numeric.arrays import Array, Hashes, Ints, offsets, owners
from phrasemill.numeric.kernels import kernel
from phrasemill.text.phrase_ids import MIX
from phrasemill.text.sentences import folded, tokens_of


class Trait(IntEnum):
    WORD = 0
    SHAPE = 1
    LENGTH = 2
    END_1 = 3
    END_2 = 4
    END_3 = 5
    END_4 = 6
    START_1 = 7
    START_2 = 8
    START_3 = 9
    TAG = 10


# Traits, each of the word at a distance, that are seen together.
Template = tuple[tuple[Trait, int], ...]


def _runs(trait: Trait, size: int, *starts: int) -> list[Template]:
    return [tuple((trait, start + k) for k in range(size)) for start in starts]


_WORDS = (*_runs(Trait.WORD, 1, -2, -1, 0, 1, 2), *_runs(Trait.WORD, 2, -1, 0))
FOR_TAGS = (
    (),
    *_WORDS,
    *(((trait, 0),) for trait in Trait if Trait.WORD < trait < Trait.TAG),
    *(((trait, k),) for trait in (Trait.SHAPE, Trait.END_1, Trait.END_3) for k in (-1, 1)),
    *_runs(Trait.SHAPE, 3, -1),
    ((Trait.WORD, 0), (Trait.SHAPE, 0)),
)
FOR_CHUNKS = (
    (),
    *_WORDS,
    *(((trait, k),) for trait in (Trait.SHAPE, Trait.END_1, Trait.END_3) for k in (-1, 0)),
)
FOR_TAGGED_CHUNKS = (
    *_runs(Trait.TAG, 1, -2, -1, 0, 1, 2),
    *_runs(Trait.TAG, 2, -2, -1, 0, 1),
    *_runs(Trait.TAG, 3, -2, -1, 0),
    *(((Trait.WORD, a), (Trait.TAG, b)) for a, b in ((0, -1), (0, 0), (0, 1), (-1, 0), (1, 0))),
)

_REACH = 2
_MIX, _HALF = np.uint64(MIX), np.uint64(32)
# Treebanks and texts write the same marks in different ways.
_MARKS = {
    **dict.fromkeys(("``", "''", "“", "”", "「", "」", "«", "»"), '"'),
    **{"。": ".", "、": ",", "-lrb-": "(", "-rrb-": ")", "-lcb-": "(", "-rcb-": ")", "—": "--"},
}
_LONGEST_LENGTH = 8


class Sentences:
    """The traits of cut sentences' words."""

    def __init__(self, sentences: Sequence[str]) -> None:
        words = [tokens_of(sentence) for sentence in sentences]
        self.first = offsets(np.array(list(map(len, words))))
        sentence = owners(self.first)
        self._places = np.arange(len(sentence)) + _REACH * (sentence + 1)
        self._traits = np.zeros((len(Trait), self._places[-1] + _REACH + 1), np.uint64)
        each = b"".join(_traits(word) for own in words for word in own)
        self._traits[:-1, self._places] = np.frombuffer(each, "<u4").reshape(len(sentence), -1).T
        # In text that was put in lower case, a small first letter says nothing.
        is_cased = np.array([text != text.lower() for text in sentences])
        self._traits[Trait.SHAPE, self._places] += is_cased[sentence]

    def buckets(self, templates: Sequence[Template], tags: Ints | None = None) -> Array:
        """(token, template)"""
        if tags is not None:
            self._traits[Trait.TAG, self._places] = tags + 1
        parts = np.array([part for template in templates for part in template], np.int64)
        return _buckets(
            self._traits, self._places, parts, offsets(np.array(list(map(len, templates))))
        )


@kernel
def _buckets(traits: Hashes, places: Ints, parts: Ints, first: Ints) -> Array:
    found = np.empty((len(places), len(first) - 1), np.int32)
    for token in range(len(places)):
        for template in range(len(first) - 1):
            state = np.uint64(0)
            for k in range(first[template], first[template + 1]):
                trait, distance = parts[k, 0], parts[k, 1]
                name = np.uint64(trait * (2 * _REACH + 1) + distance + _REACH + 1) << _HALF
                state = (state ^ name ^ traits[trait, places[token] + distance]) * _MIX
                state ^= state >> _HALF
            found[token, template] = state % np.uint64(BUCKETS)
    return found


@lru_cache(1 << 16)
def _traits(written: str) -> bytes:
    word = re.sub(r"\d", "0", _MARKS.get(plain := folded(written), plain))
    shape = "".join(map(_kind, written if any(map(str.isalnum, word)) else word))
    length = str(min(len(word), _LONGEST_LENGTH))
    texts = [word, re.sub(r"(.)\1+", r"\1", shape), length]
    texts += [*(word[-size:] for size in (1, 2, 3, 4)), *(word[:size] for size in (1, 2, 3))]
    return b"".join(zlib.crc32(text.encode()).to_bytes(4, "little") for text in texts)


def _kind(character: str) -> str:
    kinds = {"A": str.isupper, "a": str.islower, "0": str.isdigit, "x": str.isalpha}
    return next((kind for kind, test in kinds.items() if test(character)), folded(character))
