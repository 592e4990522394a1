"""The fitting of tokens to names, and of names to tokens."""

from collections.abc import Sequence

import numpy as np

from phrasemill.numeric.arrays import offsets
from phrasemill.text.names.spans import PEOPLE, PLACES, Name
from phrasemill.text.segmentation.boundaries import Boundaries
from phrasemill.text.tagging.characters import Category, describe

Names = Sequence[Sequence[Name]]  # Each sentence's.


def join_names(boundaries: Boundaries, names: Names) -> None:
    """Make one token of each person's or place's name that a segmenter has split.

    An organization keeps its words, as in the paper. A name inside one token, such as 美 in 美军,
    changes nothing, and nor does one in a script that has spaces.
    """
    category = describe(boundaries.points)[1]
    is_letter = (category == Category.UNSPACED) | (category == Category.MARK)
    is_open = (category == Category.UNSPACED) & np.roll(is_letter, 1)
    for offset, found in zip(boundaries.first.tolist(), names, strict=False):
        for name in found:
            start, stop = offset + name.start, offset + name.end
            if (inside := boundaries.is_boundary[start + 1 : stop]).any():
                boundaries.is_boundary[[start, stop]] |= is_open[[start, stop]]
                if name.is_of(PEOPLE) or name.is_of(PLACES):
                    inside &= ~is_open[start + 1 : stop]


def names_by_token(boundaries: Boundaries, names: Names) -> list[list[Name]]:
    """Return the names by their tokens, without any that has only part of a token."""
    points = boundaries.points
    is_start = boundaries.is_boundary & (points != ord(" ")) & (points != ord("\n"))
    before, is_boundary = offsets(is_start).tolist(), boundaries.is_boundary.tolist()
    return [
        [
            Name(before[at + start] - before[at], before[at + end] - before[at], label)
            for start, end, label in found
            if is_boundary[at + start] and is_boundary[at + end]
        ]
        for at, found in zip(boundaries.first.tolist(), names, strict=False)
    ]
