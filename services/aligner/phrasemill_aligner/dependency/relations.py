"""An alignment of two trees' phrases, and the relations that it gives rise to (section 2.3).

Arrays here are indexed by side first. A phrase is a run of words that are connected in their tree,
and a match is two phrases: (source start, source size, target start, target size).
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.trees.dependencies import NO_HEAD

Match = tuple[int, int, int, int]

NONE = NO_HEAD  # Also for no partner.
# A path is its steps to a parent and then to a child, each counted up to here.
MAX_STEPS = 4
NULL_PARENT, NULL_CHILD, NULL_BOTH = ((MAX_STEPS + 1) ** 2 + k for k in range(3))
RELATIONS = NULL_BOTH + 1
REACHES = 2  # From a word's parent, and from its grandparent.

# The planes of a state, which is (side, plane, word).
HEAD, DEPTH, TOP, PARTNER, START, SIZE = range(6)


class State(NamedTuple):
    """One pair's two trees and their current alignment.

    A word's `TOP` is the highest word of its phrase, and its `PARTNER` is the highest word of the
    phrase that it is matched with.
    """

    words: Ints
    sizes: tuple[int, int]

    def is_unaligned(self, side: int) -> Bools:
        """Return a mask of one side's words that have no partner. Kernels cannot call this."""
        return np.equal(self.words[side, PARTNER, : self.sizes[side]], NONE)


@kernel
def empty_state(source_heads: Ints, target_heads: Ints) -> State:
    """Return the state of two trees with no word aligned."""
    sizes = len(source_heads), len(target_heads)
    words = np.zeros((2, SIZE + 1, max(sizes)), np.int64)
    words[0, HEAD, : sizes[0]], words[1, HEAD, : sizes[1]] = source_heads, target_heads
    for side in range(2):
        for word in range(sizes[side]):
            _set_unaligned(words, side, word)
            above = words[side, HEAD, word]
            while above != NONE:
                words[side, DEPTH, word] += 1
                above = words[side, HEAD, above]
    return State(words, sizes)


@inlined
def phrase_head(words: Ints, side: int, start: int, size: int) -> int:
    """Return the one word of a span whose head is outside it, or NONE if it is not connected."""
    top, tops = NONE, 0
    for word in range(start, start + size):
        if not start <= words[side, HEAD, word] < start + size:
            top, tops = word, tops + 1
    return top if tops == 1 else NONE


@inlined
def add_match(words: Ints, match: Match) -> None:
    """Align the two phrases of a match. A match of size 0 changes nothing."""
    tops = phrase_head(words, 0, match[0], match[1]), phrase_head(words, 1, match[2], match[3])
    for side in range(2):
        start, size = match[2 * side], match[2 * side + 1]
        for word in range(start, start + size):
            words[side, TOP, word], words[side, PARTNER, word] = tops[side], tops[1 - side]
            words[side, START, word], words[side, SIZE, word] = start, size


@inlined
def remove_match(words: Ints, match: Match) -> None:
    """Make the words of a match unaligned."""
    for side in range(2):
        for word in range(match[2 * side], match[2 * side] + match[2 * side + 1]):
            _set_unaligned(words, side, word)


@inlined
def match_at(words: Ints, word: int) -> Match:
    """Return the match that starts at this source word, or one of size 0 if none does."""
    partner = words[0, PARTNER, word]
    if partner == NONE or words[0, START, word] != word:
        return 0, 0, 0, 0
    return word, words[0, SIZE, word], words[1, START, partner], words[1, SIZE, partner]


@inlined
def path(words: Ints, side: int, start: int, end: int) -> tuple[int, int]:
    """Count the steps up and then down between two words, with each phrase as one node."""
    start, end, ups, downs = words[side, TOP, start], words[side, TOP, end], 0, 0
    while start != end:
        if words[side, DEPTH, start] > words[side, DEPTH, end]:
            start, ups = words[side, TOP, words[side, HEAD, start]], ups + 1
        else:
            end, downs = words[side, TOP, words[side, HEAD, end]], downs + 1
    return ups, downs


@inlined
def relation(words: Ints, side: int, parent: int, child: int) -> int:
    """Return the number of the relation between the partners of two of this side's words."""
    start, end = words[side, PARTNER, parent], words[side, PARTNER, child]
    if start == NONE:
        return NULL_BOTH if end == NONE else NULL_PARENT
    if end == NONE:
        return NULL_CHILD
    ups, downs = path(words, 1 - side, start, end)
    return min(ups, MAX_STEPS) * (MAX_STEPS + 1) + min(downs, MAX_STEPS)


@kernel
def relation_score(state: State, logs: Doubles) -> float:
    """Return the log of equation 11 in both directions. `logs` is (side, reach, relation)."""
    words, total = state.words, 0.0
    for side in range(2):
        for child in range(state.sizes[side]):
            above = child
            for reach in range(REACHES):
                above = words[side, HEAD, above]
                if above == NONE:
                    break
                total += logs[side, reach, relation(words, side, above, child)]
    return total


@kernel
def count_relations(state: State, weight: float, counts: Doubles) -> None:
    """Add `weight` to the count of each word's relations to its parent and grandparent."""
    words = state.words
    for side in range(2):
        for child in range(state.sizes[side]):
            above = child
            for reach in range(REACHES):
                above = words[side, HEAD, above]
                if above == NONE:
                    break
                counts[side, reach, relation(words, side, above, child)] += weight


@inlined
def _set_unaligned(words: Ints, side: int, word: int) -> None:
    words[side, TOP, word], words[side, PARTNER, word] = word, NONE
    words[side, START, word], words[side, SIZE, word] = word, 1
