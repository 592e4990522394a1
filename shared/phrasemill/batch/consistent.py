"""The phrase pairs that word links allow (Koehn, Och and Marcu 2003).

A pair is consistent when it holds a link and no link leaves it. It is tight when its four edge
words are linked. The tight pairs are the nodes, and runs of sibling nodes, of the tree that the
links induce (Zhang, Gildea and Chiang 2008), so no tree need be built to list them.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links, Spans
from phrasemill.numeric.arrays import Array, Ints, Shorts
from phrasemill.numeric.kernels import kernel

Firsts = tuple[Ints, Ints]  # Each sentence's first token, in the source and in the target.

NO_LINK = 1 << 30  # Beyond any position, so that a minimum ignores it.


class LinkBounds(NamedTuple):
    """The lowest and highest word of the other side that each token links to.

    A token with no link has `low` = NO_LINK and `high` = -1.
    """

    first: Ints  # Each sentence's first token.
    low: Ints
    high: Ints

    @classmethod
    def of(cls, first: Ints, tokens: Ints, others: Array) -> "LinkBounds":
        """Build the bounds from each link's token on this side and its end on the other."""
        low, high = np.full(first[-1], NO_LINK), np.full(first[-1], -1)
        np.minimum.at(low, tokens, others.astype(np.int64))
        np.maximum.at(high, tokens, others.astype(np.int64))
        return cls(first, low, high)


def consistent_spans(links: Links, firsts: Firsts, max_len: int, *, tight: bool = False) -> Spans:
    """Return the tight pairs and each extension of them over unlinked words, exactly as Moses does.

    With `tight`, the extensions are left out.
    """
    source_tokens, target_tokens = links.tokens(*firsts)
    source = LinkBounds.of(firsts[0], source_tokens, links.target)
    target = LinkBounds.of(firsts[1], target_tokens, links.source)
    size = _sweep(source, target, max_len, tight, np.empty((5, 0), np.uint16))
    columns = np.empty((5, size), np.uint16)
    _sweep(source, target, max_len, tight, columns)
    return Spans(*columns)


@kernel
def _sweep(source: LinkBounds, target: LinkBounds, max_len: int, tight: bool, out: Shorts) -> int:
    """Count the spans, and write them to `out`, (5, spans), if it has room."""
    size = 0
    for pair in range(len(source.first) - 1):
        s, t = source.first[pair], target.first[pair]
        rows, columns = source.first[pair + 1] - s, target.first[pair + 1] - t
        target_low, target_high = target.low[t : t + columns], target.high[t : t + columns]
        for a in range(rows):
            low, high = NO_LINK, -1
            for b in range(a, min(a + max_len, rows)):
                low, high = min(low, source.low[s + b]), max(high, source.high[s + b])
                if high < 0 or (tight and min(source.high[s + a], source.high[s + b]) < 0):
                    continue
                if high - low >= max_len or links_outside(target_low, target_high, low, high, a, b):
                    continue
                left, right = (low, high) if tight else _extend(target_high, low, high, max_len)
                for c in range(left, low + 1):
                    for d in range(high, min(right, c + max_len - 1) + 1):
                        if size < out.shape[1]:
                            out[0, size], out[1, size], out[2, size] = pair, a, b
                            out[3, size], out[4, size] = c, d
                        size += 1
    return size


@kernel
def links_outside(low: Ints, high: Ints, c: int, d: int, a: int, b: int) -> bool:
    """Return whether any of the words c to d links outside a to b."""
    for j in range(c, d + 1):  # noqa: SIM110 (Numba has no generator expressions)
        if low[j] < a or high[j] > b:
            return True
    return False


@kernel
def _extend(high: Ints, c: int, d: int, max_len: int) -> tuple[int, int]:
    """Return how far c to d can extend each way over unlinked words."""
    left, right = c, d
    while left > 0 and high[left - 1] < 0 and d - left + 1 < max_len:
        left -= 1
    while right + 1 < len(high) and high[right + 1] < 0 and right - c + 1 < max_len:
        right += 1
    return left, right
