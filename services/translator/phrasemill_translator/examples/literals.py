"""The numbers and placeholders among some tokens, which a translation must have too.

Each gets a checksum, and a word that stands for all of its kind. So "3 files" is an example for
"%d files", in which the input's literal takes the place of the example's.
"""

import re
import zlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes
from phrasemill.numeric.kernels import inlined
from phrasemill.text.placeholders import PLACEHOLDER
from phrasemill.text.sentences import JOINER
from phrasemill.text.tokens import Tokens

# The words of the kinds. No hash is so small. "1" stays itself, since it takes the singular.
_NUMBER_WORD, _YEAR_WORD, _PLACEHOLDER_WORD = range(10, _LAST_WORD := 13)
_OWN_WORD = 0

_SIGN = re.compile(r"[\d%{$]+")
_PLACEHOLDER = re.compile(PLACEHOLDER)
_NUMERIC_PLACEHOLDER = re.compile(r"%.*[dfiu]|%<PRI.*")
_NUMBER = re.compile(r"\d+(?:[.,٫٬．，]\d+)*")
_THOUSANDS = re.compile(r"\D(?=\d{3}(?!\d))")
_CHECKSUMS = 1 << 24


def find_literals(sentences: Sequence[str], words: Hashes) -> Array:
    """Return a checksum for each token: positive for a number, negative for a placeholder, or 0.

    The `words` of the tokens that are of a kind are replaced.
    """
    text = "\n".join([*sentences, ""]).replace(JOINER, " ")
    checksums = np.zeros(len(words), np.int32)
    if signs := [match.start() for match in _SIGN.finditer(text)]:
        start = Tokens.from_text(np.frombuffer(text.encode("utf-32-le"), np.uint32)).start
        tokens = np.unique(start.searchsorted(signs, "right") - 1)
        bounds = zip(start[tokens].tolist(), start[tokens + 1].tolist(), strict=True)
        checksums[tokens], kinds = np.array([_describe(text[a : b - 1]) for a, b in bounds]).T
        words[tokens[kinds != _OWN_WORD]] = kinds[kinds != _OWN_WORD]
    return checksums


@inlined
def is_kind(word: np.uint64) -> bool:
    """Return whether a word stands for any literal of a kind."""
    return bool(word < _LAST_WORD)


@lru_cache(4096)
def _describe(token: str) -> tuple[int, int]:
    """Return a token's checksum and its kind. A number's is the same in any script or notation."""
    if _PLACEHOLDER.fullmatch(token):
        kind = _NUMBER_WORD if _NUMERIC_PLACEHOLDER.fullmatch(token) else _PLACEHOLDER_WORD
        return -_crc(token), _OWN_WORD if token == "%%" else kind
    numbers = [
        "".join(str(int(c)) if c.isdigit() else "." for c in _THOUSANDS.sub("", number))
        for number in _NUMBER.findall(token)
    ]
    kind = _YEAR_WORD if len(token) == 4 and token.isdigit() else _NUMBER_WORD
    is_own = not _NUMBER.fullmatch(token) or numbers == ["1"]
    return sum(map(_crc, numbers)) % (1 << 31), _OWN_WORD if is_own else kind


def _crc(text: str) -> int:
    return 1 + zlib.crc32(text.encode()) % _CHECKSUMS
