"""The fragments of translation that a decoder combines: phrase pairs, or pairs of treelets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Floats, Hashes, Ints, expand_ranges, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill.text.hashing import distinct_hashes
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.suffix_array import find_phrase

LEXICAL_FEATURES = "lex(t|s)", "lex(s|t)", "lex(t|sentence)"
# Taken from each count, so that what was seen once is trusted less. `moses-system` has the same.
DISCOUNT = 0.85
_FLOOR = 1e-4  # Added to a word's probability, which may be 0.


class Given(NamedTuple):
    """Holds a translation of a span that comes from no example: a copy, or a pinned term."""

    start: int
    stop: int
    words: Hashes
    places: Ints


class Fragments(NamedTuple):
    """Holds translations of some input words.

    Fragment k translates the positions `source[source_first[k]:...]` as `words[first[k]:...]`.
    """

    source_first: Ints
    source: Ints
    first: Ints
    words: Hashes
    places: Ints  # Of each word in the examples. A given word has the complement of its number.
    links: Ints  # The input position that each word translates, or `UNLINKED`.

    @classmethod
    def of(cls, given: Sequence[Given]) -> "Fragments":
        start, stop = np.array([one[:2] for one in given], np.int64).reshape(-1, 2).T
        lengths = np.array([len(one.words) for one in given], np.int64)
        return cls(
            offsets(stop - start),
            expand_ranges(start, stop),
            offsets(lengths),
            np.concatenate([np.empty(0, np.uint64), *(one.words for one in given)]),
            np.concatenate([np.empty(0, np.int64), *(one.places for one in given)]),
            start.repeat(lengths),
        )

    @property
    def size(self) -> int:
        return len(self.first) - 1

    def word_indexes(self, rows: Ints) -> Ints:
        return expand_ranges(self.first[rows], self.first[rows + 1])

    def select(self, rows: Ints) -> "Fragments":
        starts, stops = self.source_first[rows], self.source_first[rows + 1]
        words = self.word_indexes(rows)
        return Fragments(
            offsets(stops - starts),
            self.source[expand_ranges(starts, stops)],
            offsets(np.diff(self.first)[rows]),
            self.words[words],
            self.places[words],
            self.links[words],
        )

    def followed_by(self, other: "Fragments") -> "Fragments":
        other = other._replace(
            source_first=other.source_first[1:] + self.source_first[-1],
            first=other.first[1:] + self.first[-1],
        )
        return Fragments._make(np.concatenate(pair) for pair in zip(self, other, strict=True))

    def words_within(self, start: int, stop: int) -> Ints:
        """Return how many of the input words of a span each fragment translates."""
        inside = offsets((start <= self.source) & (self.source < stop))
        return np.diff(inside[self.source_first])

    def has_single_word(self, length: int, among: Bools) -> Bools:
        """Return, for each input word, whether one of some fragments translates it alone."""
        single = among & (np.diff(self.source_first) == 1)
        return np.bincount(self.source[self.source_first[:-1][single]], minlength=length) > 0

    def target_counts(self, base: ExampleBase) -> Ints:
        """Return how often the examples have each fragment's words as a phrase."""
        target = base.target
        return _count_phrases(target.columns.words, target.suffixes, self.words, self.first)

    def lexical_features(
        self, base: ExampleBase, sentence: Hashes, counted: Bools
    ) -> tuple[Doubles, Doubles]:
        """Return each fragment's `LEXICAL_FEATURES`, and each word's share of the last of those.

        Only the `counted` target words are in the first. A word is explained by its likeliest
        partner in the fragment, or by none.
        """
        distinct, _, rows = distinct_hashes(self.words)
        forward, backward = base.lexicon.probabilities(sentence, distinct)
        in_sentence = np.log(forward.sum(axis=1, dtype=np.float64) + _FLOOR)[rows]
        return _lexical_features(self, rows, counted, forward, backward, in_sentence), in_sentence


class NBest(NamedTuple):
    """Holds translations, the best first. Each is a list of indexes into fragments' words."""

    first: Ints
    indexes: Ints
    words: Hashes  # Those of each translation, followed by `END`.
    features: Doubles

    @property
    def bounds(self) -> Ints:
        """Return where each translation starts in `words`."""
        return self.first + np.arange(len(self.first))

    def of(self, rank: int) -> Ints:
        return self.indexes[self.first[rank] : self.first[rank + 1]]


@kernel
def _count_phrases(text: Hashes, suffixes: Ints, words: Hashes, first: Ints) -> Ints:
    counts = np.empty(len(first) - 1, np.int64)
    for k in range(len(counts)):
        low, high = find_phrase(text, suffixes, words[first[k] : first[k + 1]])
        counts[k] = high - low
    return counts


@kernel
def _lexical_features(
    fragments: Fragments,
    rows: Ints,
    counted: Bools,
    forward: Floats,
    backward: Floats,
    in_sentence: Doubles,
) -> Doubles:
    first, source_first, source = fragments.first, fragments.source_first, fragments.source
    features = np.zeros((3, len(first) - 1))
    for k in range(len(first) - 1):
        for j in range(first[k], first[k + 1]):
            if counted[j]:
                best = forward[rows[j], -1]
                for i in range(source_first[k], source_first[k + 1]):
                    best = max(best, forward[rows[j], source[i]])
                features[0, k] += np.log(best + _FLOOR)
                features[2, k] += in_sentence[j]
        for i in range(source_first[k], source_first[k + 1]):
            best = backward[-1, source[i]]
            for j in range(first[k], first[k + 1]):
                if counted[j]:
                    best = max(best, backward[rows[j], source[i]])
            features[1, k] += np.log(best + _FLOOR)
    return features
