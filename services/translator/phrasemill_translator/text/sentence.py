"""A sentence to translate, and the words of a translation with their origins."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from phrasemill.languages import base_language
from phrasemill.numeric.arrays import Ints
from phrasemill.text.sentences import TO_ASCII, tokens_and_separators
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.sides import UNLINKED, Columns, hash_words
from phrasemill_translator.search.fragments import Fragments, Given

Origin = Literal["example", "term", "copy"]

_FULL_WIDTH = {wide: plain for wide, plain in TO_ASCII.items() if wide >= ord("！")}


class Word(NamedTuple):
    """Holds a word of a translation."""

    text: str
    is_spaced: bool | None  # Whether a space stands before it, if that is settled.
    is_settled: bool  # Whether its case is.
    link: int  # The input position that it translates, or `UNLINKED`.
    origin: Origin
    source: tuple[int, ...]  # The input positions of its fragment.
    place: int  # In the examples, if it comes from one.


class Sentence:
    """A tokenized sentence, with the words that are given for it rather than retrieved."""

    def __init__(self, base: ExampleBase, text: str, tree: str = "") -> None:
        self.base, self.text = base, text
        self.columns = Columns.of([text], [tree] if tree else None, base.settings, 0)
        self.words, self.is_parsed = self.columns.words[:-1], bool(tree)
        self._given: list[tuple[str, bool | None, Origin]] = []
        self.settled_words: set[str] = set()  # They keep their case, even in an example.
        is_wide = base_language(base.settings.pair.target) in ("zh", "ja")
        self._copy = self.give(0, 0, text if is_wide else text.translate(_FULL_WIDTH), "copy")

    def __len__(self) -> int:
        return len(self.words)

    def give(self, start: int, stop: int, target: str, origin: Origin) -> Given:
        """Return a translation of a span as some tokenized text."""
        parts, first = ["", *tokens_and_separators(target)], len(self._given)
        spaced = zip(parts[1::2], parts[::2], strict=True)
        self._given += [(token, gap == " " if gap else None, origin) for token, gap in spaced]
        words = hash_words([target], self.base.settings, 1)[0]
        return Given(start, stop, words, ~np.arange(first, len(self._given)))

    def copy(self, start: int, stop: int) -> Given:
        return Given(start, stop, self._copy.words[start:stop], self._copy.places[start:stop])

    def copied_words(self) -> list[Word]:
        copies = Fragments.of([self.copy(k, k + 1) for k in range(len(self))])
        return self.words_of(copies, np.arange(len(self)))

    def words_of(self, fragments: Fragments, indexes: Ints) -> list[Word]:
        """Return the words at some indexes of fragments."""
        words, previous = list[Word](), None
        rows = fragments.first.searchsorted(indexes, "right") - 1
        for index, row in zip(indexes.tolist(), rows.tolist(), strict=True):
            place, link = int(fragments.places[index]), int(fragments.links[index])
            if place < 0:
                text, is_spaced, origin = self._given[~place]
            else:
                (text, is_spaced), origin = self.base.target_word(place), "example"
                text = self._given[link][0] if self._replaces_literal(place, link) else text
            follows = previous is not None and place == previous + (1 if place >= 0 else -1)
            source = fragments.source[fragments.source_first[row] : fragments.source_first[row + 1]]
            starts_code = origin == "copy" and len(source) > 1 and is_spaced
            spacing = is_spaced if follows or (starts_code and words) else None
            if words and self._is_placeholder(text, link):
                last = words[-1]
                if self._is_placeholder(last.text, last.link):
                    spacing = link != last.link + 1 or self._given[link][1]
            is_settled = place < 0 or bool(self.base.target.columns.literals[place] < 0)
            is_settled |= text in self.settled_words
            words.append(Word(text, spacing, is_settled, link, origin, (*source.tolist(),), place))
            previous = place
        return words

    def _is_placeholder(self, text: str, link: int) -> bool:
        """Return whether a word is the input's placeholder that it is linked to."""
        return link != UNLINKED and self.columns.literals[link] < 0 and text == self._given[link][0]

    def _replaces_literal(self, place: int, link: int) -> bool:
        """Return whether an example's target word copies a literal where the input has another."""
        source, target = self.base.source, self.base.target
        if link == UNLINKED or not (own := target.columns.literals[place]):
            return False
        original = source.first[target.sentence[place]] + target.columns.low[place]
        return bool(source.columns.literals[original] == own != self.columns.literals[link])


def nearest_links(words: Sequence[Word]) -> list[int]:
    """Return each word's link. One that has none takes that of a neighbour in its fragment."""
    links = [word.link for word in words]
    for order, step in ((range(len(words) - 2, -1, -1), 1), (range(1, len(words)), -1)):
        for j in order:
            if links[j] == UNLINKED and words[j + step].source == words[j].source:
                links[j] = links[j + step]
    return [w.source[0] if link == UNLINKED else link for w, link in zip(words, links, strict=True)]
