"""Suffix arrays over sentences of words (Manber and Myers 1993).

Each sentence is followed by `END`. Suffixes are ordered by their words' hashes up to there, and
then by position, so the order does not depend on when each sentence was added.
"""

import numpy as np

from phrasemill.numeric.arrays import Array, Hashes, Ints, run_offsets
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.text.hashing import unique_hashes

END = np.uint64(0)


def sort_suffixes(words: Hashes) -> Array:
    """Return the position of every word, in the order of the suffixes that begin there.

    Each round doubles the number of words that are compared, for the suffixes that are still tied
    (Larsson and Sadakane 2007).
    """
    ends = np.flatnonzero(words == END)
    ranks = unique_hashes(words)[1] + len(ends)
    ranks[ends] = np.arange(len(ends))
    order, tied, step = np.arange(len(words), dtype=np.int32), np.arange(len(words)), 1
    while len(tied):
        positions = order[tied]
        keys = ranks[positions] << 32 | ranks.take(positions + step, mode="clip")
        by_key = keys.argsort()
        order[tied] = positions = positions[by_key]
        sizes = np.diff(first := run_offsets(keys[by_key]))
        ranks[positions] = tied[first[:-1]].repeat(sizes)
        tied, step = tied[(sizes > 1).repeat(sizes)], 2 * step
    return order[len(ends) :]


def merge_suffixes(words: Hashes, old: Array, new: Array) -> Array:
    """Merge two sorted arrays of positions, in few comparisons if `new` is short."""
    return np.insert(old, _insertion_points(words, old, new), new) if len(old) else new


@inlined
def narrow(
    words: Hashes, suffixes: Array, low: int, high: int, depth: int, word: np.uint64
) -> tuple[int, int]:
    """Return the part of a range of suffixes that has `word` after the `depth` words they share."""
    start, stop = low, high
    while start < stop:
        middle = (start + stop) >> 1
        if words[suffixes[middle] + depth] < word:
            start = middle + 1
        else:
            stop = middle
    first, stop = start, high
    while start < stop:
        middle = (start + stop) >> 1
        if words[suffixes[middle] + depth] == word:
            start = middle + 1
        else:
            stop = middle
    return first, start


@kernel
def find_phrase(words: Hashes, suffixes: Array, phrase: Hashes) -> tuple[int, int]:
    """Return the range of the suffixes that begin with a phrase."""
    low, high = 0, len(suffixes)
    for depth in range(len(phrase)):
        low, high = narrow(words, suffixes, low, high, depth, phrase[depth])
    return low, high


@kernel
def _insertion_points(words: Hashes, old: Array, new: Array) -> Ints:
    """Return how many old suffixes are before each new one, by exponential search."""
    points, low = np.empty(len(new), np.int64), 0
    for k in range(len(new)):
        step = 1
        while low + step <= len(old) and _is_before(words, old[low + step - 1], new[k]):
            low, step = low + step, 2 * step
        while step > 1:
            step >>= 1
            if low + step <= len(old) and _is_before(words, old[low + step - 1], new[k]):
                low += step
        points[k] = low
    return points


@inlined
def _is_before(words: Hashes, first: int, second: int) -> bool:
    depth = 0
    while words[first + depth] == words[second + depth] != END:
        depth += 1
    one, other = words[first + depth], words[second + depth]
    return bool(first < second if one == other else one < other)
