"""The numbers and placeholders among some tokens, which a translation must have too.

Each gets a checksum. Two phrases have the same literals if their checksums have the same sum.
"""

import re
import zlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from phrasemill.numeric.arrays import Array
from phrasemill.text.placeholders import PLACEHOLDER
from phrasemill.text.sentences import JOINER
from phrasemill.text.tokens import Tokens

_SIGN = re.compile(r"[\d%{$]+")
_PLACEHOLDER = re.compile(PLACEHOLDER)
_NUMBER = re.compile(r"\d+(?:[.,٫٬．，]\d+)*")
_CHECKSUMS = 1 << 24


def literals(sentences: Sequence[str]) -> Array:
    """Return a checksum for each token: positive for a number, negative for a placeholder, or 0."""
    text = "\n".join([*sentences, ""]).replace(JOINER, " ")
    start = Tokens.from_text(np.frombuffer(text.encode("utf-32-le"), np.uint32)).start
    checksums = np.zeros(len(start) - 1, np.int32)
    signs = [match.start() for match in _SIGN.finditer(text)]
    if signs:
        tokens = np.unique(start.searchsorted(signs, "right") - 1)
        bounds = zip(start[tokens].tolist(), start[tokens + 1].tolist(), strict=True)
        checksums[tokens] = [_checksum(text[first : stop - 1]) for first, stop in bounds]
    return checksums


@lru_cache(4096)
def _checksum(token: str) -> int:
    """Return a token's checksum. A number's is of its digits, whatever their script or marks."""
    if _PLACEHOLDER.fullmatch(token):
        return -_crc(token)
    numbers = _NUMBER.findall(token)
    return sum(_crc("".join(str(int(c)) for c in n if c.isdigit())) for n in numbers) % (1 << 31)


def _crc(text: str) -> int:
    return 1 + zlib.crc32(text.encode()) % _CHECKSUMS
