"""A sentence to translate, and the words of a translation with their origins."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from phrasemill.formats.markup.html_text import ENTITY, TAG
from phrasemill.languages import base_language
from phrasemill.numeric.arrays import Ints
from phrasemill.text.sentences import TO_ASCII, as_written, token_marks, tokens_and_separators
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.sides import UNLINKED, Columns, hash_words
from phrasemill_translator.search.fragments import Fragments, Given

Origin = Literal["example", "term", "copy"]

# What has several tokens and must stay as it is: a tag that is only mentioned, an entity, code, a
# placeholder with spaces or Weblate's, an address, a file's name or path, and a command's option.
_VERBATIM = re.compile(
    "|".join(
        [
            TAG.pattern,
            ENTITY.pattern,
            r"`[^`]{1,200}`|\{\{[^{}]{1,80}\}\}|\[X[0-9]+X\]",
            r"(?a:(?<![\w.-])[\w-]++(?:[.@\\][a-z][\w-]++)+)",
            r"(?a:(?<![\w<])~?(?:/[\w.-]*\w){2,}|(?<![\w-])--?[A-Za-z][\w-]*)",
        ]
    )
)
_IN_TURN = re.compile(r"%[-+#'0-9.*]*[A-Za-z@]{1,3}|\{(?:[:!][^{}]*)?\}")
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
        self._given: list[tuple[str, bool, Origin]] = []
        is_wide = base_language(base.settings.pair.target) in ("zh", "ja")
        self._copy = self.give(0, 0, text if is_wide else text.translate(_FULL_WIDTH), "copy")

    def __len__(self) -> int:
        return len(self.words)

    def give(self, start: int, stop: int, target: str, origin: Origin) -> Given:
        """Return a translation of a span as some tokenized text."""
        parts, first = ["", *tokens_and_separators(target)], len(self._given)
        spaced = zip(parts[1::2], parts[::2], strict=True)
        self._given += [(token, gap == " ", origin) for token, gap in spaced]
        words = hash_words([target], self.base.settings, 1)[0]
        return Given(start, stop, words, ~np.arange(first, len(self._given)))

    def copy(self, start: int, stop: int) -> Given:
        return Given(start, stop, self._copy.words[start:stop], self._copy.places[start:stop])

    def copied_words(self) -> list[Word]:
        copies = Fragments.of([self.copy(k, k + 1) for k in range(len(self))])
        return self.words_of(copies, np.arange(len(self)))

    def verbatim_spans(self) -> Iterator[tuple[int, int]]:
        """Yield the spans of several tokens that are no words of the language."""
        if self.base.settings.tokenized:
            return
        found = [match.span() for match in _VERBATIM.finditer(as_written(self.text))]
        if found:
            bounds = [token_marks(self.text, [k])[0] for k in range(len(self))]
            for start, stop in found:
                tokens = [k for k, (a, b) in enumerate(bounds) if a < stop and b > start]
                yield tokens[0], tokens[-1] + 1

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
            words.append(
                Word(
                    text,
                    spacing,
                    place < 0 or bool(self.base.target.columns.literals[place] < 0),
                    link,
                    origin,
                    (*source.tolist(),),
                    place,
                )
            )
            previous = place
        return words

    def _replaces_literal(self, place: int, link: int) -> bool:
        """Return whether an example's target word copies a literal where the input has another."""
        source, target = self.base.source, self.base.target
        if link == UNLINKED or not (own := target.columns.literals[place]):
            return False
        original = source.first[target.sentence[place]] + target.columns.low[place]
        return bool(source.columns.literals[original] == own != self.columns.literals[link])


def keeps_order(words: Sequence[Word]) -> bool:
    """Return whether a translation has the placeholders that are filled in turn in their order."""
    positions = [
        w.link if w.link != UNLINKED else w.source[0] for w in words if _IN_TURN.fullmatch(w.text)
    ]
    return positions == sorted(positions)


def nearest_links(words: Sequence[Word]) -> list[int]:
    """Return each word's link. One that has none takes that of a neighbour in its fragment."""
    links = [word.link for word in words]
    for order, step in ((range(len(words) - 2, -1, -1), 1), (range(1, len(words)), -1)):
        for j in order:
            if links[j] == UNLINKED and words[j + step].source == words[j].source:
                links[j] = links[j + step]
    return [w.source[0] if link == UNLINKED else link for w, link in zip(words, links, strict=True)]
