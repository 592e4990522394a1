"""Finds sentences that surely translate each other, through which the band is laid."""

from bisect import bisect_left

import numpy as np

from phrasemill.numeric.arrays import Ints
from phrasemill_miner.lexicon.candidates import similar_sentences
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.retrieval import Limits

_LIMITS = Limits(documents=1, postings=400)
# An anchor needs two others within so many sentences, and so few from its own diagonal.
_NEAR, _DRIFT = 25, 4


def find_anchors(lexicon: Lexicon) -> tuple[Ints, Ints]:
    """Return the source and target sentences of the anchors, which rise on both sides."""
    source, target = lexicon.source, lexicon.target
    forward = similar_sentences(lexicon.forward, source, target, _LIMITS)
    backward = similar_sentences(lexicon.backward, target, source, _LIMITS)
    keys = forward.query * target.size + forward.document
    mutual = np.intersect1d(keys, backward.document * target.size + backward.query)
    rows, columns = np.divmod(mutual, max(target.size, 1))
    chain = _longest_rising(columns.tolist())
    rows, columns = rows[chain], columns[chain]
    down, across = rows[2:] - rows[:-2], columns[2:] - columns[:-2]
    is_supported = (np.maximum(down, across) <= _NEAR) & (abs(down - across) <= _DRIFT + down // 3)
    return rows[1:-1][is_supported], columns[1:-1][is_supported]


def _longest_rising(values: list[int]) -> list[int]:
    """Return the positions of a longest strictly rising subsequence."""
    tails: list[int] = []  # The position of the least last value of a subsequence of each length.
    previous = []
    for position, value in enumerate(values):
        length = bisect_left(tails, value, key=values.__getitem__)
        previous.append(tails[length - 1] if length else -1)
        tails[length : length + 1] = [position]
    chain = tails[-1:]
    while chain and previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return chain[::-1]
