"""Names for the array types, and arithmetic on the offsets that group an array's items."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]
Bytes: TypeAlias = np.ndarray[Any, np.dtype[np.uint8]]
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float32]]
Doubles: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Hashes: TypeAlias = np.ndarray[Any, np.dtype[np.uint64]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[np.int64]]
Shorts: TypeAlias = np.ndarray[Any, np.dtype[np.uint16]]


def offsets(sizes: Array) -> Ints:
    """Return where each group starts, with the total as a last item."""
    result = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=result[1:])
    return result


def group_ids(first: Ints) -> Ints:
    """Return the index of each item's group, given the groups' offsets."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def expand_ranges(starts: Ints, stops: Ints) -> Ints:
    """Return the numbers from each start up to its stop, one range after another."""
    sizes = stops - starts
    numbers: Ints = np.arange(sizes.sum()) + (starts - offsets(sizes)[:-1]).repeat(sizes)
    return numbers


def run_offsets(*columns: Array) -> Ints:
    """Return the offsets of the runs of rows that are equal in every column."""
    size = len(columns[0])
    starts = np.zeros(size + 1, np.bool_)
    starts[0] = starts[size] = True
    for column in columns:
        starts[1:size] |= column[1:] != column[:-1]
    return np.flatnonzero(starts)
