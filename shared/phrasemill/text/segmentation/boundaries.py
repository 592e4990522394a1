"""Tokenized sentences as text and boundaries, so that a change can only move the boundaries."""

from collections.abc import Sequence

import numpy as np

from phrasemill.numeric.arrays import offsets
from phrasemill.text.sentences import JOINER, as_written
from phrasemill.text.tagging.characters import as_text, code_points


class Boundaries:
    """The text of some sentences, each followed by a line feed, and where its tokens start."""

    def __init__(self, tokenized: Sequence[str]) -> None:
        self.sentences = list(map(as_written, tokenized))
        self.first = offsets(np.fromiter(map(len, self.sentences), np.int64, len(tokenized)) + 1)
        points = code_points("\n".join([*tokenized, ""]))
        is_text = points != ord(JOINER)
        self.points = points[is_text]
        is_space = (self.points == ord(" ")) | (self.points == ord("\n"))
        self.is_at_space = is_space | np.roll(is_space, 1)  # Such a boundary cannot be removed.
        self.is_boundary = np.roll(~is_text, 1)[is_text] | self.is_at_space  # Before a character.

    @property
    def text(self) -> str:
        return as_text(self.points)

    def split_at(self, start: int, stop: int, positions: Sequence[int]) -> None:
        """Give a span that has no space a boundary at each end, at these offsets, and no other."""
        self.is_boundary[start:stop] = False
        for position in (0, *positions, stop - start):
            self.is_boundary[start + position] = True

    def tokenized(self) -> list[str]:
        joiners = np.flatnonzero(self.is_boundary & ~self.is_at_space)
        return as_text(np.insert(self.points, joiners, ord(JOINER))).split("\n")[:-1]
