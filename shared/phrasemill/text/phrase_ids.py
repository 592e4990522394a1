"""What a phrase's 64-bit id means, for readers that cannot afford to load Numba.

The upper half hashes the phrase's folded text with no separators, and the lower half its exact
tokens. So the phrases that differ only in case or segmentation make one range of ids.
"""

from phrasemill.text.sentences import JOINT, folded

# FNV-1a (Fowler, Noll and Vo), whose weak low bits are stirred by one more multiplication.
FNV_OFFSET = 0xCBF29CE484222325
FNV_PRIME = 0x100000001B3
MIX = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio.

EXACT_BITS = (1 << 32) - 1
_ALL_BITS = (1 << 64) - 1


def spelling(text: str) -> str:
    """What is left of a phrase when case and segmentation are ignored."""
    return folded(text).replace(" ", "").replace(JOINT, "")


def id_range(text: str) -> tuple[int, int]:
    """The least and greatest id that a phrase with this spelling can have."""
    state = FNV_OFFSET
    for byte in spelling(text).encode():
        state = (state ^ byte) * FNV_PRIME & _ALL_BITS
    state = (state ^ state >> 32) * MIX & _ALL_BITS
    return state & ~EXACT_BITS, state | EXACT_BITS
