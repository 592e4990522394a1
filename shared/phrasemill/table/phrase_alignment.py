"""The links inside a phrase pair, as a string that sorts the way Moses breaks ties.

For each word of one side in turn, the string has the positions that the word links to, counted
from 1, and then a zero.
"""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Ints, Shorts, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.numeric.number_format import write_digits
from phrasemill.numeric.strings import Strings
from phrasemill.settings import LENGTH_LIMIT

_SPACE, _DASH = b" -"
_MAX_LINK_LENGTH = len(f" {LENGTH_LIMIT}-{LENGTH_LIMIT}")


class LinkedSide(NamedTuple):
    """The links of one side of a batch, grouped by token.

    Token t links to the positions `other[first[t] : first[t + 1]]`, in order.
    """

    first: Ints
    other: Shorts
    order: Ints  # Which of the batch's links each of those is.

    @classmethod
    def of(cls, tokens: Ints, other: Shorts, size: int) -> "LinkedSide":
        """Group links by their token on this side, which has `size` tokens."""
        order = np.argsort(tokens, kind="stable")
        return cls(offsets(np.bincount(tokens, minlength=size)), other[order], order)


class Windows(NamedTuple):
    """The inclusive ranges of each occurrence: tokens on one side, and positions on the other."""

    start: Ints
    end: Ints
    other_start: Shorts
    other_end: Shorts


@kernel
def encode(side: LinkedSide, windows: Windows) -> Strings:
    """Return each occurrence's inner links, in the form that this module describes."""
    start, end, other_start, other_end = windows
    capacity = 0
    for k in range(len(start)):
        capacity += end[k] + 1 - start[k] + side.first[end[k] + 1] - side.first[start[k]]
    data, first, at = np.empty(capacity, np.uint8), np.zeros(len(start) + 1, np.int64), 0
    for k in range(len(start)):
        for token in range(start[k], end[k] + 1):
            for link in range(side.first[token], side.first[token + 1]):
                if other_start[k] <= side.other[link] <= other_end[k]:
                    data[at] = side.other[link] - other_start[k] + 1
                    at += 1
            data[at] = 0
            at += 1
        first[k + 1] = at
    return Strings(data[:at], first)


@kernel
def as_text(by_target: Strings, rows: Ints, mirrored: bool) -> Strings:
    """Format these rows' links as in `0-0 2-1`: source position first, in the target's order.

    If `mirrored`, the strings and the order are the source's.
    """
    capacity = 0
    for row in rows:
        capacity += (by_target.first[row + 1] - by_target.first[row]) * _MAX_LINK_LENGTH
    out, first, at = np.empty(capacity, np.uint8), np.zeros(len(rows) + 1, np.int64), 0
    for k in range(len(rows)):
        target = 0
        for position in range(by_target.first[rows[k]], by_target.first[rows[k] + 1]):
            if by_target.data[position] == 0:
                target += 1
                continue
            if at > first[k]:
                out[at] = _SPACE
                at += 1
            other = np.int64(by_target.data[position]) - 1
            at = write_digits(out, at, target if mirrored else int(other))
            out[at] = _DASH
            at = write_digits(out, at + 1, int(other) if mirrored else target)
        first[k + 1] = at
    return Strings(out[:at], first)
