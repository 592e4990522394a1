"""Tree-to-string: the words on the other side that each node of a tree corresponds to.

In the translation corresponding tree of Zhang, Ren, Lu, Liang, Sun and Liu, they are the hull of
the node's links. One stray link can stretch that over half a sentence, so by default the span is
the one that holds most of the node's links and fewest of others.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links
from phrasemill.numeric.arrays import Array, Bools, Floats, Ints, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.trees.forest import NONE, Forest, is_phrase

# What one of the node's own links gains a span, where another's link costs it 1. At 2, the span has
# the greatest weight of links inside, less the weight of those that cross its edges.
OWN_GAIN = 2.0


class Ties(NamedTuple):
    """The links, seen from the side with the tree. Token t has `link_first[t]` up to the next."""

    first: Ints  # Each sentence's first token.
    link_first: Ints
    other: Ints  # The position of the link's other word.
    weight: Floats
    other_first: Ints
    other_weight: Floats  # For each token of the other side, that of all its links.

    @classmethod
    def of(cls, links: Links, weight: Floats, firsts: tuple[Ints, Ints], side: int) -> "Ties":
        tokens, first, other_first = links.tokens(*firsts), firsts[side], firsts[1 - side]
        order = np.argsort(tokens[side], kind="stable")
        return cls(
            first,
            offsets(np.bincount(tokens[side], minlength=first[-1])),
            (links.source if side else links.target)[order].astype(np.int64),
            weight[order],
            other_first,
            np.bincount(tokens[1 - side], weight, other_first[-1]).astype(np.float32),
        )


class Matches(NamedTuple):
    """For each node, its first and last word on the other side, or NONE."""

    start: Array
    end: Array


@kernel
def project(forest: Forest, ties: Ties, wanted: Bools, longest: int, trims: bool) -> Matches:
    """Of the phrases of up to `longest` words, in the `wanted` sentences."""
    out = unmatched(forest)
    own = np.zeros(np.diff(ties.other_first).max(), np.float32)
    for sentence in range(len(wanted)):
        if not wanted[sentence]:
            continue
        every = ties.other_weight[ties.other_first[sentence] : ties.other_first[sentence + 1]]
        for node in range(forest.first[sentence], forest.first[sentence + 1]):
            if is_phrase(forest, node) and forest.size[node] <= longest:
                low, high = spread(forest, node, ties, sentence, own)
                if high != NONE:
                    best = _densest(own, every, low, high) if trims else (low, high)
                    out.start[node], out.end[node] = best
                    own[low : high + 1] = 0
    return out


@kernel
def unmatched(forest: Forest) -> Matches:
    size = len(forest.parent)
    return Matches(np.full(size, NONE, np.int32), np.full(size, NONE, np.int32))


@kernel
def spread(forest: Forest, node: int, ties: Ties, sentence: int, own: Floats) -> tuple[int, int]:
    """Add each of the node's links to `own`, at its other word. Returns their hull."""
    low, high, base = len(own), NONE, ties.first[sentence]
    begin, end = base + forest.start[node], base + forest.end[node] + 1
    for link in range(ties.link_first[begin], ties.link_first[end]):
        own[ties.other[link]] += ties.weight[link]
        low, high = min(low, ties.other[link]), max(high, ties.other[link])
    return low, high


@kernel
def _densest(own: Floats, every: Floats, low: int, high: int) -> tuple[int, int]:
    """The run with the greatest gain (Kadane), among those that start and end on a link."""
    best, most, start, gain = (low, high), -np.inf, low, -np.inf
    for j in range(low, high + 1):
        if own[j] and gain < 0:
            start, gain = j, 0.0
        gain += OWN_GAIN * own[j] - (every[j] - own[j])
        if own[j] and gain >= most:
            best, most = (start, j), gain
    return best
