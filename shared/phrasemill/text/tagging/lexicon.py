"""A lexicon, and the search for all of its words in some text."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Hashes, Ints, expand_ranges, group_ids
from phrasemill.numeric.sparse_counts import positions
from phrasemill.text.hashing import phrase_hashes
from phrasemill.text.tagging.units import Units

MAX_UNITS = 32  # A longer word is left out.


class Matches(NamedTuple):
    """The occurrences of the words that have one length."""

    length: int  # In units.
    starts: Ints
    values: Ints
    hashes: Hashes


class Lexicon:
    """Words with a positive number for each, indexed by the hashes of all their prefixes."""

    def __init__(self, values: Mapping[str, int], **options: bool) -> None:
        """Index some words. `options` are those of `Units.of`, for the text that is searched."""
        units = Units.of(list(values), **options)
        first = units.first
        ends = expand_ranges(first[:-1], np.minimum(first[1:], first[:-1] + MAX_UNITS))
        word = group_ids(first)[ends]
        hashes = phrase_hashes(units.hashes, first[word], ends)
        self._hashes, index = np.unique(hashes, return_inverse=True)
        self._values = np.zeros(len(self._hashes), np.int64)  # 0 for a prefix that is no word.
        is_whole, numbers = ends + 1 == first[word + 1], np.array([*values.values()], np.int64)
        np.maximum.at(self._values, index[is_whole], numbers[word[is_whole]])

    def find(self, units: Units) -> Iterator[Matches]:
        """Yield the words that the text has, the shortest first. They may overlap."""
        starts, stops = np.arange(units.size), units.sentence_stops()
        for length in range(1, MAX_UNITS + 1):
            if not len(starts := starts[starts + length <= stops[starts]]):
                return
            hashes = phrase_hashes(units.hashes, starts, starts + length - 1)
            found = positions(self._hashes, hashes)
            starts, hashes, values = starts[found >= 0], hashes[found >= 0], found[found >= 0]
            is_word = (values := self._values[values]) > 0
            yield Matches(length, starts[is_word], values[is_word], hashes[is_word])
