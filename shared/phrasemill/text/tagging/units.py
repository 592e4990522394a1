"""The units that a tagger labels: characters, or whole words where a script has spaces."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.grouping import split_by_size
from phrasemill.numeric.arrays import Array, Hashes, Ints, group_ids, offsets
from phrasemill.text.hashing import substring_hashes
from phrasemill.text.tagging.characters import Category, code_points, describe
from phrasemill.text.tokens import Tokens

GROUP_CHARACTERS = 20_000  # A character takes some 500 bytes while it is tagged.


class Units(NamedTuple):
    """The units of some sentences. A space belongs to no unit.

    The first four arrays have an item for each character of the sentences, each of which is
    followed by a line feed. The next three have one for each unit.
    """

    points: Array
    folded: Array
    category: Array
    script: Array
    start: Ints
    stop: Ints
    hashes: Hashes  # Of the folded text.
    first: Ints  # Each sentence's first unit.
    first_character: Ints

    @classmethod
    def of(
        cls, sentences: Sequence[str], *, has_words: bool = False, keeps_digits: bool = False
    ) -> "Units":
        """Make a unit of each character.

        With `has_words`, a number or a word of a script that has spaces is one unit. All digits
        are folded to 0, unless it `keeps_digits`.
        """
        points = code_points("\n".join([*sentences, ""]))
        folded, category, script = describe(points)
        if not keeps_digits:
            folded[category == Category.DIGIT] = ord("0")
        is_text = category != Category.SPACE
        goes_on = np.zeros(len(points) + 1, np.bool_)
        if has_words:
            is_word = category >= Category.MARK
            goes_on[1:-1] = is_word[1:] & is_word[:-1] | (category[1:] == Category.MARK)
            goes_on[1:-1] &= is_text[:-1]
        start = np.flatnonzero(is_text & ~goes_on[:-1])
        stop = np.flatnonzero(is_text & ~goes_on[1:]) + 1
        bounds = offsets(np.fromiter(map(len, sentences), np.int64, len(sentences)) + 1)
        hashes = text_hashes(folded, start, stop)
        columns = points, folded, category, script
        return cls(*columns, start, stop, hashes, start.searchsorted(bounds), bounds)

    @property
    def size(self) -> int:
        return len(self.start)

    def character_spans(self, first: Ints, last: Ints) -> Iterator[tuple[int, int, int]]:
        """Return the sentence of each span of units, and the slice of characters that it has."""
        sentence = self.first.searchsorted(first, "right") - 1
        offset = self.first_character[sentence]
        starts, stops = self.start[first] - offset, self.stop[last] - offset
        return zip(sentence.tolist(), starts.tolist(), stops.tolist(), strict=True)

    def sentence_stops(self) -> Ints:
        """Return, for each unit, the index that follows its sentence's last unit."""
        return self.first[1:][group_ids(self.first)]


def in_groups(sentences: Iterable[str]) -> Iterator[list[str]]:
    """Divide sentences into groups whose features take little memory."""
    return split_by_size(sentences, lambda sentence: len(sentence) + 1, GROUP_CHARACTERS)


def text_hashes(points: Array, starts: Ints, stops: Ints) -> Hashes:
    """Return a hash of the code points from each start up to its stop."""
    return substring_hashes(Tokens(points, starts, starts), starts, stops, 0)
