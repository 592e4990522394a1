"""Ids for punctuation and signs, which match across scripts."""

import zlib
from functools import lru_cache

import numpy as np
import regex
from anyascii import anyascii

from phrasemill.numeric.arrays import Ints

_SYMBOLS = regex.compile(r"[\p{P}\p{S}]+")
_QUOTES = regex.compile(r"[\p{Quotation_Mark}`《》〈〉]+")
# The marks that anyascii would spell as a different mark, or as several characters.
_ASCII_MARKS = str.maketrans({"।": ".", "۔": ".", "։": ".", "።": ".", "【": "[", "】": "]"})
_REPEATS = regex.compile(r"(.)\1+")


def symbol_ids(words: list[str]) -> Ints:
    """Return each token's symbol id, or 0 for a word.

    The id is the same for `،` and `，`, and for `«` and `“`.
    """
    return np.array([0 if word.isalnum() else _symbol_id(word) for word in words], np.int64)


@lru_cache(1 << 12)
def _symbol_id(word: str) -> int:
    if not _SYMBOLS.fullmatch(word):
        return 0
    plain = '"' if _QUOTES.fullmatch(word) else anyascii(word.translate(_ASCII_MARKS))
    return 1 + zlib.crc32(_REPEATS.sub(r"\1", plain or word).encode())
