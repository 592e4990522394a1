"""The phrase pairs that word links allow (Koehn, Och and Marcu 2003).

A pair is consistent when it holds a link and no link leaves it. It is tight when its four edge
words are linked. The tight pairs are the nodes, and runs of sibling nodes, of the tree that the
links induce (Zhang, Gildea and Chiang 2008), so no tree need be built to list them.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links, Spans
from phrasemill.numeric.arrays import Ints, Shorts
from phrasemill.numeric.kernels import kernel

_NOWHERE = 1 << 30


class Reach(NamedTuple):
    """For each token of a side, the first and last position that it links to, or high = -1."""

    first: Ints  # Each sentence's first token.
    low: Ints
    high: Ints


def tight_spans(links: Links, source_first: Ints, target_first: Ints, longest: int) -> Spans:
    return _spans(links, source_first, target_first, longest, tight=True)


def consistent_spans(links: Links, source_first: Ints, target_first: Ints, longest: int) -> Spans:
    """The tight pairs, and each extension of them over unlinked words, exactly as in Moses."""
    return _spans(links, source_first, target_first, longest, tight=False)


def _spans(
    links: Links, source_first: Ints, target_first: Ints, longest: int, *, tight: bool
) -> Spans:
    source_tokens, target_tokens = links.tokens(source_first, target_first)
    source = _reach(source_first, source_tokens, links.target)
    target = _reach(target_first, target_tokens, links.source)
    size = _list_spans(source, target, longest, tight, np.empty((5, 0), np.uint16))
    columns = np.empty((5, size), np.uint16)
    _list_spans(source, target, longest, tight, columns)
    return Spans(*columns)


def _reach(first: Ints, tokens: Ints, others: Shorts) -> Reach:
    low, high = np.full(first[-1], _NOWHERE), np.full(first[-1], -1)
    np.minimum.at(low, tokens, others.astype(np.int64))
    np.maximum.at(high, tokens, others.astype(np.int64))
    return Reach(first, low, high)


@kernel
def _list_spans(source: Reach, target: Reach, longest: int, tight: bool, out: Shorts) -> int:
    """Count the spans, and write them to `out`, (5, spans), if it has room."""
    size = 0
    for pair in range(len(source.first) - 1):
        s, t = source.first[pair], target.first[pair]
        rows, columns = source.first[pair + 1] - s, target.first[pair + 1] - t
        target_low, target_high = target.low[t : t + columns], target.high[t : t + columns]
        for a in range(rows):
            low, high = _NOWHERE, -1
            for b in range(a, min(a + longest, rows)):
                low, high = min(low, source.low[s + b]), max(high, source.high[s + b])
                if high < 0 or (tight and min(source.high[s + a], source.high[s + b]) < 0):
                    continue
                if high - low >= longest or _leaves(target_low, target_high, low, high, a, b):
                    continue
                left, right = (low, high) if tight else _widest(target_high, low, high, longest)
                for c in range(left, low + 1):
                    for d in range(high, min(right, c + longest - 1) + 1):
                        if size < out.shape[1]:
                            out[0, size], out[1, size], out[2, size] = pair, a, b
                            out[3, size], out[4, size] = c, d
                        size += 1
    return size


@kernel
def _leaves(low: Ints, high: Ints, c: int, d: int, a: int, b: int) -> bool:
    """Whether any of the words c to d links outside a to b."""
    for j in range(c, d + 1):  # noqa: SIM110 (Numba has no generator expressions)
        if low[j] < a or high[j] > b:
            return True
    return False


@kernel
def _widest(high: Ints, c: int, d: int, longest: int) -> tuple[int, int]:
    """How far c to d can reach each way over unlinked words."""
    left, right = c, d
    while left > 0 and high[left - 1] < 0 and d - left + 1 < longest:
        left -= 1
    while right + 1 < len(high) and high[right + 1] < 0 and right - c + 1 < longest:
        right += 1
    return left, right
