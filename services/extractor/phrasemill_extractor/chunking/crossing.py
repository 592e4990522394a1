"""The crossing constraint: a chunk corresponds to at most one chunk of the other side."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Floats, Ints
from phrasemill.numeric.kernels import kernel
from phrasemill_extractor.chunking.monolingual import LONGEST_CHUNK

# In nats. A longer chunk may not break the constraint, but a word must be free to stand alone.
BROKEN = 6.0
_FAR = 1 << 40


class Extent(NamedTuple):
    """For each token, the first and last token of the other side that it is linked to."""

    low: Ints
    high: Ints  # Below `low` for a word with no link.

    @classmethod
    def of(cls, tokens: Ints, others: Ints, size: int) -> "Extent":
        low, high = np.full(size, _FAR), np.full(size, -1)
        np.minimum.at(low, tokens, others)
        np.maximum.at(high, tokens, others)
        return cls(low, high)


class Chunks(NamedTuple):
    """Of one side. Here a word outside any chunk is one too, whose label is -1."""

    of_token: Ints
    first: Ints  # Each one's first token, and then the number of tokens.
    label: Ints

    @classmethod
    def of(cls, states: Ints) -> "Chunks":
        begins = (states == 0) | (states % 2 == 1)
        first = np.append(np.flatnonzero(begins), len(states))
        return cls(np.cumsum(begins) - 1, first, (states[begins] - 1) // 2)


UNKNOWN = Chunks(*np.empty((3, 0), np.int64))


@kernel
def crossing_costs(first: Ints, own: Extent, other: Extent, theirs: Chunks) -> Floats:
    """For `Lattice`. The other side's chunks may be UNKNOWN: any run of words might then be one."""
    costs = np.full((first[-1], LONGEST_CHUNK), np.inf, np.float32)
    costs[:, 0] = BROKEN
    for s in range(len(first) - 1):
        for start in range(first[s], first[s + 1]):
            low, high = _FAR, -1
            for end in range(start, min(start + LONGEST_CHUNK, first[s + 1])):
                low, high = min(low, own.low[end]), max(high, own.high[end])
                if len(theirs.first) and low <= high:
                    chunk = theirs.of_token[low]
                    if chunk != theirs.of_token[high]:
                        break
                    low, high = theirs.first[chunk], theirs.first[chunk + 1] - 1
                if _links_only_to(other, low, high, start, end):
                    costs[start, end - start] = 0
    return costs


@kernel
def _links_only_to(extent: Extent, low: int, high: int, start: int, end: int) -> bool:
    token = low
    while token <= high and extent.low[token] >= start and extent.high[token] <= end:
        token += 1
    return token > high
