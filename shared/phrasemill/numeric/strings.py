"""Columns of strings, in a shape that both kernels and Arrow can use."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.numeric.arrays import Bytes, Ints, offsets
from phrasemill.numeric.kernels import kernel

# Kernels move text in machine words of eight bytes, and may write this far beyond a string's end.
PADDING = 16
_WORD = np.uint64(8)


class Strings(NamedTuple):
    """A column of strings in one buffer. String k is `data[first[k] : first[k + 1]]`."""

    data: Bytes
    first: Ints

    @classmethod
    def of(cls, array: pa.Array) -> "Strings":
        """Convert an Arrow array of large strings with no nulls."""
        _, bounds, data = array.buffers()
        first = np.frombuffer(bounds, np.int64)[array.offset : array.offset + len(array) + 1]
        text = np.frombuffer(data, np.uint8)[first[0] : first[-1]]
        # Numba would compile every kernel again for an array that is read-only.
        return cls(text if text.flags.writeable else text.copy(), first - first[0])

    def arrow(self) -> pa.Array:
        """Return an Arrow array that shares this memory."""
        buffers = [None, pa.py_buffer(self.first), pa.py_buffer(self.data)]
        return pa.Array.from_buffers(pa.large_string(), len(self.first) - 1, buffers)

    def take(self, rows: Ints) -> "Strings":
        return slices(self.data, self.first[rows], self.first[rows + 1])


def join_columns(*parts: tuple[Strings, str]) -> Strings:
    """Concatenate each row's strings, each followed by its column's ending.

    An ending may have up to `PADDING` bytes.
    """
    texts = [column.data for column, _ in parts]
    endings = np.array([ending for _, ending in parts], f"S{PADDING}").view(np.uint8)
    return _join(
        np.concatenate([*texts, np.empty(PADDING, np.uint8)]),
        offsets(np.array([len(text) for text in texts])),
        np.array([column.first for column, _ in parts]),
        endings,
        np.array([len(ending) for _, ending in parts]),
    )


def slices(data: Bytes, starts: Ints, ends: Ints) -> Strings:
    """Return the strings `data[starts[k] : ends[k]]`."""
    first = offsets(ends - starts)
    return Strings(_gather(data, starts, first), first)


@kernel
def _gather(data: Bytes, starts: Ints, first: Ints) -> Bytes:
    """Copy the strings that begin at `starts` into a new buffer with the offsets `first`."""
    out = np.empty(first[-1] + PADDING, np.uint8)
    for k in range(len(starts)):
        size = first[k + 1] - first[k]
        if starts[k] + size + PADDING <= len(data):
            _copy(out, first[k], data, starts[k], size)
        else:
            for byte in range(size):
                out[first[k] + byte] = data[starts[k] + byte]
    return out[: first[-1]]


@kernel
def _join(data: Bytes, bases: Ints, firsts: Ints, endings: Bytes, ending_sizes: Ints) -> Strings:
    """Concatenate the columns row by row.

    Column c's text starts at `bases[c]`, and has the offsets `firsts[c]`.
    """
    rows, at = firsts.shape[1] - 1, 0
    out = np.empty(bases[-1] + rows * ending_sizes.sum() + PADDING, np.uint8)
    first = np.zeros(rows + 1, np.int64)
    for k in range(rows):
        for c in range(len(firsts)):
            at = _copy(out, at, data, bases[c] + firsts[c, k], firsts[c, k + 1] - firsts[c, k])
            at = _copy(out, at, endings, c * PADDING, ending_sizes[c])
        first[k + 1] = at
    return Strings(out[:at], first)


@kernel
def _copy(out: Bytes, at: int, data: Bytes, start: int, size: int) -> int:
    """Copy `size` bytes, and return the position after them. Both arrays need their padding.

    Most strings take one round of the loop, so no branch is mispredicted.
    """
    done = 0
    while True:
        for half in (done, done + 8):
            write_word(out, at + half, _read_word(data, start + half))
        done += PADDING
        if done >= size:
            return at + size


@kernel
def _read_word(data: Bytes, start: int) -> np.uint64:
    """Read eight bytes as a little-endian number."""
    word = np.uint64(0)
    for k in range(_WORD):  # The compiler makes this one load, since no index can be negative.
        word |= np.uint64(data[np.uint64(start) + k]) << _WORD * k
    return word


@kernel
def write_word(out: Bytes, at: int, word: np.uint64) -> None:
    """Write a number as eight bytes, the lowest first."""
    for k in range(_WORD):
        out[np.uint64(at) + k] = word >> _WORD * k


@kernel
def most_frequent(strings: Strings, groups: Ints, weights: Ints, greatest: bool) -> Ints:
    """Return, for each group of rows, one row that has its most frequent string.

    A row counts as much as its weight. Ties go to the least string in byte order, or to the
    `greatest`.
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
    """Return a number below, at or above zero, as string a is before, equal to or after b."""
    data, first = strings
    a_size, b_size = first[a + 1] - first[a], first[b + 1] - first[b]
    for k in range(min(a_size, b_size)):
        if data[first[a] + k] != data[first[b] + k]:
            return -1 if data[first[a] + k] < data[first[b] + k] else 1
    return int(a_size - b_size)
