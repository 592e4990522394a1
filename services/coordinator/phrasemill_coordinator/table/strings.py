"""Columns of strings, in a shape that both kernels and Arrow can use."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.arrays import Bytes, Ints, offsets
from phrasemill.kernels import kernel
from phrasemill.text.tokens import Tokens


class Strings(NamedTuple):
    """String k is `data[first[k] : first[k + 1]]`."""

    data: Bytes
    first: Ints

    @classmethod
    def of(cls, array: pa.Array) -> "Strings":
        """From large strings with no nulls."""
        _, bounds, data = array.buffers()
        first = np.frombuffer(bounds, np.int64)[array.offset : array.offset + len(array) + 1]
        text = np.frombuffer(data, np.uint8)[first[0] : first[-1]]
        # Numba would compile every kernel again for an array that is read-only.
        return cls(text if text.flags.writeable else text.copy(), first - first[0])

    def arrow(self) -> pa.Array:
        buffers = [None, pa.py_buffer(self.first), pa.py_buffer(self.data)]
        return pa.Array.from_buffers(pa.large_string(), len(self.first) - 1, buffers)

    def take(self, rows: Ints) -> "Strings":
        return _slices(self.data, self.first[rows], self.first[rows + 1])


def excerpts(tokens: Tokens, starts: Ints, ends: Ints) -> Strings:
    """For each run of tokens, both ends included, its text."""
    return _slices(tokens.text, tokens.start[starts], tokens.start[ends + 1] - 1)


def joined(*parts: tuple[Strings, str]) -> Strings:
    """For each row: its string from each column in turn, followed by that column's ending."""
    sizes = sum(np.diff(column.first) + len(ending) for column, ending in parts)
    first = offsets(np.asarray(sizes))
    data, at = np.empty(first[-1], np.uint8), first[:-1].copy()
    for column, ending in parts:
        _append(data, at, column, np.frombuffer(ending.encode("ascii"), np.uint8))
    return Strings(data, first)


def _slices(data: Bytes, starts: Ints, ends: Ints) -> Strings:
    first = offsets(ends - starts)
    return Strings(_gather(data, starts, first), first)


@kernel
def _gather(data: Bytes, starts: Ints, first: Ints) -> Bytes:
    out = np.empty(first[-1], np.uint8)
    for k in range(len(starts)):
        _copy(out, first[k], data, starts[k], first[k + 1] - first[k])
    return out


@kernel
def _append(out: Bytes, at: Ints, column: Strings, ending: Bytes) -> None:
    for k in range(len(at)):
        size = column.first[k + 1] - column.first[k]
        _copy(out, at[k], column.data, column.first[k], size)
        _copy(out, at[k] + size, ending, 0, len(ending))
        at[k] += size + len(ending)


@kernel
def _copy(out: Bytes, at: int, data: Bytes, start: int, size: int) -> None:
    # Unsigned, so that no index is tested for being negative.
    for k in range(np.uint64(size)):
        out[np.uint64(at) + k] = data[np.uint64(start) + k]


@kernel
def most_frequent(strings: Strings, groups: Ints, weights: Ints, greatest: bool) -> Ints:
    """For each group of rows, one that has its most frequent string. A row counts its weight.

    Ties go to the least string in byte order, or to the `greatest`.
    """
    chosen = groups[:-1].copy()
    kinds, counts = np.empty(groups[-1], np.int64), np.empty(groups[-1], np.int64)
    for group in range(len(chosen)):
        size = 0
        for row in range(groups[group], groups[group + 1]):
            kind = 0
            while kind < size and _compare(strings, kinds[kind], row):
                kind += 1
            if kind == size:
                kinds[size], counts[size] = row, 0
                size += 1
            counts[kind] += weights[row]
        best = 0
        for kind in range(1, size):
            wins_tie = (_compare(strings, kinds[kind], kinds[best]) > 0) == greatest
            if counts[kind] > counts[best] or (counts[kind] == counts[best] and wins_tie):
                best = kind
        chosen[group] = kinds[best]
    return chosen


@kernel
def _compare(strings: Strings, a: int, b: int) -> int:
    """Negative, zero or positive, as string a is before, the same as or after string b."""
    data, first = strings
    a_size, b_size = first[a + 1] - first[a], first[b + 1] - first[b]
    for k in range(min(a_size, b_size)):
        if data[first[a] + k] != data[first[b] + k]:
            return -1 if data[first[a] + k] < data[first[b] + k] else 1
    return int(a_size - b_size)
