"""A multikey quicksort that compares strings eight bytes at a time (Bentley and Sedgewick 1997)."""

import numpy as np

from phrasemill.numeric.arrays import Bytes, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill.numeric.strings import Strings

_WIDTH = 8
_MAX_INSERTION_SORT = 16  # Up to here, insertion is the fastest sort.


@kernel
def prefix_keys(strings: Strings, sizes: Ints) -> Hashes:
    """Return a sort key for each string, made of its first `sizes` bytes, up to eight.

    A prefix that is later in byte order never has a lower key.
    """
    keys = np.empty(len(sizes), np.uint64)
    for k in range(len(sizes)):
        keys[k] = _chunk(strings.data, strings.first[k], sizes[k])
    return keys


@kernel
def argsort_strings(strings: Strings, ties: Hashes) -> Ints:
    """Return the rows in the order of their strings, which hold no zero byte, then of `ties`."""
    data, first = strings
    order, chunks = np.arange(len(ties)), np.empty(len(ties), np.uint64)
    # A range of rows, how many bytes they are known to share, and whether `chunks` has the next.
    ranges = [(0, len(ties), 0, False)]
    while ranges:
        low, high, depth, is_loaded = ranges.pop()
        if not is_loaded:
            has_more = False
            for k in range(low, high):
                start = first[order[k]] + depth
                size = first[order[k] + 1] - start
                chunks[k] = ties[order[k]] if depth < 0 else _chunk(data, start, size)
                has_more |= size > 0
            if depth >= 0 and not has_more:
                ranges.append((low, high, -1, False))
                continue
        if high - low > _MAX_INSERTION_SORT:
            same, later = _partition(chunks, order, low, high)
            ranges.append((later, high, depth, True))
            ranges.append((low, same, depth, True))
            if later - same > 1 and depth >= 0:
                ranges.append((same, later, depth + _WIDTH, False))
            continue
        _insertion_sort(chunks, order, low, high)
        for k in range(low + 1, high + 1 if depth >= 0 else 0):
            if k == high or chunks[k] != chunks[low]:
                if k - low > 1:
                    ranges.append((low, k, depth + _WIDTH, False))
                low = k
    return order


@inlined
def _chunk(data: Bytes, start: int, size: int) -> np.uint64:
    """Return up to eight bytes as one big-endian number, padded with zeros."""
    chunk = np.uint64(0)
    if size >= _WIDTH:  # The compiler makes this one load.
        for k in range(_WIDTH):
            chunk = chunk << np.uint64(8) | np.uint64(data[np.uint64(start) + np.uint64(k)])
        return chunk
    for k in range(_WIDTH):
        chunk = chunk << np.uint64(8) | np.uint64(data[np.uint64(start + k)] if k < size else 0)
    return chunk


@inlined
def _partition(chunks: Hashes, order: Ints, low: int, high: int) -> tuple[int, int]:
    """Partition around a median of three, and return the range of the chunks that equal it."""
    a, b, c = chunks[low], chunks[(low + high) // 2], chunks[(low + 3 * high) // 4]
    pivot, end = max(min(a, b), min(max(a, b), c)), np.uint64(low)
    # Every row is swapped, and `end` moves only sometimes, which is faster than a branch.
    for k in range(np.uint64(low), np.uint64(high)):
        chunks[k], chunks[end], order[k], order[end] = chunks[end], chunks[k], order[end], order[k]
        end += np.uint64(chunks[end] < pivot)
    same = end
    for k in range(same, np.uint64(high)):
        chunks[k], chunks[end], order[k], order[end] = chunks[end], chunks[k], order[end], order[k]
        end += np.uint64(chunks[end] == pivot)
    return np.int64(same).item(), np.int64(end).item()


@inlined
def _insertion_sort(chunks: Hashes, order: Ints, low: int, high: int) -> None:
    """Sort the range by its chunks, moving `order` with them."""
    for k in range(low + 1, high):
        chunk, row, at = chunks[k], order[k], k
        while at > low and chunks[at - 1] > chunk:
            chunks[at], order[at] = chunks[at - 1], order[at - 1]
            at -= 1
        chunks[at], order[at] = chunk, row
