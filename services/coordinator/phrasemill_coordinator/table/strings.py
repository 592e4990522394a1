"""Columns of strings, in a shape that both kernels and Arrow can use."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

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
        return cls(np.frombuffer(data, np.uint8)[first[0] : first[-1]].copy(), first - first[0])

    def arrow(self) -> pa.Array:
        buffers = [None, pa.py_buffer(self.first), pa.py_buffer(self.data)]
        return pa.Array.from_buffers(pa.large_string(), len(self.first) - 1, buffers)


def joined(*parts: pa.Array | str) -> pa.Array:
    """Each row's parts, one after another."""
    typed = [pa.scalar(p, pa.large_string()) if isinstance(p, str) else p for p in (*parts, "")]
    return pc.binary_join_element_wise(*typed)


def as_bytes(lines: pa.Array) -> bytes:
    return Strings.of(lines).data.tobytes()


def excerpts(tokens: Tokens, starts: Ints, ends: Ints) -> pa.Array:
    """For each run of tokens, both ends included, its text."""
    begins = tokens.start[starts]
    first = offsets(tokens.start[ends + 1] - 1 - begins)
    return Strings(_gather(tokens.text, begins, first), first).arrow()


@kernel
def _gather(text: Bytes, begins: Ints, first: Ints) -> Bytes:
    data = np.empty(first[-1], np.uint8)
    for k in range(len(begins)):
        into, out_of = np.uint64(first[k]), np.uint64(begins[k])
        for position in range(np.uint64(first[k + 1] - first[k])):
            data[into + position] = text[out_of + position]
    return data


@kernel
def most_frequent(strings: Strings, groups: Ints, greatest: bool) -> Ints:
    """For each group of rows, one that has its most frequent string.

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
            counts[kind] += 1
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
