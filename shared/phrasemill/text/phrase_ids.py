"""The layout of a phrase's 64-bit id, for readers that cannot afford to load Numba.

The upper half hashes the phrase's folded text with no separators, and the lower half its exact
tokens. So the phrases that differ only in case or segmentation make one range of ids.
"""

import re

from phrasemill.text.folding import Folding
from phrasemill.text.sentences import JOINER

# FNV-1a (Fowler, Noll and Vo), whose weak low bits are stirred by one more multiplication.
FNV_OFFSET = 0xCBF29CE484222325
FNV_PRIME = 0x100000001B3
MIX = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio.

EXACT_BITS = (1 << 32) - 1
_ALL_BITS = (1 << 64) - 1

# A letter or digit, but not of Thai, Lao, Myanmar, Khmer or the scripts of East Asia.
SPACED_LETTER = r"[^\W\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\U0010ffff]"
_OPTIONAL_SPACE = re.compile(f"(?<!{SPACED_LETTER}) | (?!{SPACED_LETTER})")

GAP = "[X]"
NUMBERED_GAPS = ("[X1]", "[X2]")  # As people see them.
_ANY_GAP = re.compile(r"\[X\]\[X\]|\[X[12]?\]", re.IGNORECASE)


def spelling(text: str, folding: Folding) -> str:
    """Return what is left of a phrase when case and segmentation are ignored."""
    return folding.fold(text).replace(" ", "").replace(JOINER, "")


def spaced_key(text: str, folding: Folding) -> str:
    """Return `spelling`, but keep the spaces between two words of a script that has spaces."""
    return _OPTIONAL_SPACE.sub("", folding.fold(text))


def id_range(text: str, folding: Folding) -> tuple[int, int]:
    """Return the least and greatest id that a phrase with this spelling can have."""
    state = FNV_OFFSET
    for byte in spelling(text, folding).encode():
        state = (state ^ byte) * FNV_PRIME & _ALL_BITS
    state = (state ^ state >> 32) * MIX & _ALL_BITS
    return state & ~EXACT_BITS, state | EXACT_BITS


def with_plain_gaps(text: str) -> str:
    """Write each of a rule's gaps as `GAP`, which is the form that its id hashes."""
    return _ANY_GAP.sub(GAP, text)


def has_swapped_gaps(text: str) -> bool:
    """Return whether the second gap comes before the first."""
    first, second = (text.upper().find(gap) for gap in NUMBERED_GAPS)
    return 0 <= second < first
