"""Tree-to-string extraction, which projects each node of a tree onto the other side's words.

In the translation corresponding tree of Zhang, Ren, Lu, Liang, Sun and Liu, they are the hull of
the node's links. One stray link can stretch that over half a sentence, so by default the span is
the one that holds most of the node's links and fewest of others.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links
from phrasemill.numeric.arrays import Array, Bools, Floats, Ints, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.trees.forest import NO_NODE, Forest, is_phrase

# A span gains this for each of the node's links in it, and loses 1 for each other link. At 2, the
# best span has the greatest weight of links inside, less the weight of those that cross its edges.
LINK_GAIN = 2.0


class LinkIndex(NamedTuple):
    """Weighted links, indexed by the tokens of the side that has the tree.

    Token t has the links `link_first[t]` up to `link_first[t + 1]`.
    """

    first: Ints  # Each sentence's first token.
    link_first: Ints
    other: Ints  # The position of the link's other word.
    weight: Floats
    other_first: Ints
    other_weight: Floats  # For each token of the other side, the weight of all its links.

    @classmethod
    def of(cls, links: Links, weight: Floats, firsts: tuple[Ints, Ints], side: int) -> "LinkIndex":
        """Index the links by their source tokens if `side` is 0, or else by their target tokens."""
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
    """Holds each node's first and last word on the other side, or NO_NODE."""

    start: Array
    end: Array


@kernel
def project(forest: Forest, links: LinkIndex, wanted: Bools, max_len: int, trim: bool) -> Matches:
    """Match each phrase of up to `max_len` words, in the `wanted` sentences.

    The match is the hull of the phrase's links or, with `trim`, the best span within the hull.
    """
    out = empty_matches(forest)
    mass = np.zeros(np.diff(links.other_first).max(), np.float32)
    for sentence in range(len(wanted)):
        if not wanted[sentence]:
            continue
        total = links.other_weight[links.other_first[sentence] : links.other_first[sentence + 1]]
        for node in range(forest.first[sentence], forest.first[sentence + 1]):
            if is_phrase(forest, node) and forest.size[node] <= max_len:
                low, high = sum_links(forest, node, links, sentence, mass)
                if high != NO_NODE:
                    best = _best_span(mass, total, low, high) if trim else (low, high)
                    out.start[node], out.end[node] = best
                    mass[low : high + 1] = 0
    return out


@kernel
def empty_matches(forest: Forest) -> Matches:
    size = len(forest.parent)
    return Matches(np.full(size, NO_NODE, np.int32), np.full(size, NO_NODE, np.int32))


@kernel
def sum_links(
    forest: Forest, node: int, links: LinkIndex, sentence: int, mass: Floats
) -> tuple[int, int]:
    """Add the weight of each of the node's links to `mass`, at its word on the other side.

    Return the links' hull, whose end is NO_NODE if the node has no link.
    """
    low, high, base = len(mass), NO_NODE, links.first[sentence]
    begin, end = base + forest.start[node], base + forest.end[node] + 1
    for link in range(links.link_first[begin], links.link_first[end]):
        mass[links.other[link]] += links.weight[link]
        low, high = min(low, links.other[link]), max(high, links.other[link])
    return low, high


@kernel
def _best_span(mass: Floats, total: Floats, low: int, high: int) -> tuple[int, int]:
    """Return the span of greatest gain (Kadane), among those that start and end on a link."""
    best, best_gain, start, gain = (low, high), -np.inf, low, -np.inf
    for j in range(low, high + 1):
        if mass[j] and gain < 0:
            start, gain = j, 0.0
        gain += LINK_GAIN * mass[j] - (total[j] - mass[j])
        if mass[j] and gain >= best_gain:
            best, best_gain = (start, j), gain
    return best
