"""Punctuation and signs, matched across scripts."""

import zlib
from functools import lru_cache

import numpy as np
import regex
from anyascii import anyascii

from phrasemill.numeric.arrays import Ints

_SYMBOLS = regex.compile(r"[\p{P}\p{S}]+")
_QUOTES = regex.compile(r"[\p{Quotation_Mark}`《》〈〉]+")
# Those that anyascii would give another mark's letters, or several.
_PLAIN = str.maketrans({"।": ".", "۔": ".", "։": ".", "።": ".", "【": "[", "】": "]"})
_REPEATS = regex.compile(r"(.)\1+")


def symbol_ids(words: list[str]) -> Ints:
    """The same for `،` and `，`, and for `«` and `“`. It is 0 for a word."""
    return np.array([0 if word.isalnum() else _symbol_id(word) for word in words], np.int64)


@lru_cache(1 << 12)
def _symbol_id(word: str) -> int:
    if not _SYMBOLS.fullmatch(word):
        return 0
    plain = '"' if _QUOTES.fullmatch(word) else anyascii(word.translate(_PLAIN))
    return 1 + zlib.crc32(_REPEATS.sub(r"\1", plain or word).encode())
