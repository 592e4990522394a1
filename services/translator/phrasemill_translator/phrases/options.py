"""A sentence's translation options: its phrase pairs, with their features."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Doubles, Floats, Ints, expand_ranges, offsets
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.retrieval import Retrieved
from phrasemill_translator.examples.sides import UNLINKED, Columns
from phrasemill_translator.phrases import extraction
from phrasemill_translator.search.fragments import DISCOUNT, LEXICAL_FEATURES, Fragments

OPTION_FEATURES = (
    "p(t|s)",
    "p(s|t)",
    "p(t|s) in similar examples",
    "p(t|s) after the same word",
    "p(t|s) before the same word",
    *LEXICAL_FEATURES,
    "overlap",
    "seen once",
    "source seen once",
    "unlinked source words",
    "unlinked target words",
    "inconsistent",
    "dropped",
    "phrases",
    "words",
)

# As how many examples a prior counts: for a translation in some context, and for an orientation.
_CONTEXT_PRIOR, _ORIENTATION_PRIOR = 2.0, 3.0
_USUAL_ORIENTATIONS = np.array([0.55, 0.1, 0.2, 0.15] * 2)


class Options(NamedTuple):
    """Holds phrase pairs, each for the words from `start` up to `stop`."""

    start: Ints
    stop: Ints
    fragments: Fragments
    features: Doubles
    orientations: Doubles  # Log probabilities: to the phrase before, and then to the one after.

    @classmethod
    def given(cls, fragments: Fragments) -> "Options":
        """Make options that no example gives features to. Each is as good as any phrase."""
        start = fragments.source[fragments.source_first[:-1]]
        features = np.zeros((fragments.size, len(OPTION_FEATURES)))
        features[:, -2], features[:, -1] = 1, np.diff(fragments.first)
        orientations = np.tile(np.log(_USUAL_ORIENTATIONS), (fragments.size, 1))
        return cls(
            start, start + np.diff(fragments.source_first), fragments, features, orientations
        )

    def select(self, rows: Ints) -> "Options":
        fragments, features = self.fragments.select(rows), self.features[rows]
        return Options(
            self.start[rows], self.stop[rows], fragments, features, self.orientations[rows]
        )

    def followed_by(self, other: "Options") -> "Options":
        return Options(
            np.append(self.start, other.start),
            np.append(self.stop, other.stop),
            self.fragments.followed_by(other.fragments),
            np.vstack([self.features, other.features]),
            np.vstack([self.orientations, other.orientations]),
        )


def extract_options(base: ExampleBase, sentence: Columns, retrieved: Retrieved) -> Options:
    """Return the options that the examples have for a sentence."""
    found, phrases = (
        extraction.extract(base.source, base.target, sentence, retrieved),
        retrieved.phrases,
    )
    start, stop = phrases.start[found.phrase], phrases.stop[found.phrase]
    fragments = _fragments(base, found, start, stop)
    counts, totals = found.counts.T, found.totals[found.phrase].T
    count, occurrences = counts[extraction.COUNT], (phrases.high - phrases.low)[found.phrase]
    forward = (count - DISCOUNT) / totals[extraction.COUNT]
    probabilities = [
        forward,
        np.minimum(forward * occurrences / fragments.target_counts(base), 1),
        counts[extraction.WEIGHT] / totals[extraction.WEIGHT],
        *(
            (counts[column] + _CONTEXT_PRIOR * forward) / (totals[column] + _CONTEXT_PRIOR)
            for column in (extraction.SAME_LEFT, extraction.SAME_RIGHT)
        ),
    ]
    features = [
        *np.log(probabilities),
        *fragments.lexical_features(
            base, sentence.words[:-1], np.ones(len(fragments.words), np.bool_)
        )[0],
        counts[extraction.OVERLAP] * (stop - start),
        count == 1,
        occurrences == 1,
        *(counts[extraction.UNLINKED_SOURCE : extraction.OVERLAP] / count),
        found.length == 0,
        np.ones(len(count)),
        found.length,
    ]
    of_source = _smooth(totals[extraction.BEFORE :].T, _USUAL_ORIENTATIONS)
    of_pair = _smooth(counts[extraction.BEFORE : extraction.UNLINKED_SOURCE].T, of_source)
    return Options(start, stop, fragments, np.array(features).T, np.log(of_pair))


def _fragments(
    base: ExampleBase, found: extraction.Extracted, start: Ints, stop: Ints
) -> Fragments:
    source, target = base.source, base.target.columns
    places = expand_ranges(found.target_at, found.target_at + found.length)
    shift = start - found.source_at + source.first[source.sentence[found.source_at]]
    low, lengths = target.low[places], found.length
    links = (low + shift.repeat(lengths)).clip(start.repeat(lengths), stop.repeat(lengths) - 1)
    return Fragments(
        offsets(stop - start),
        expand_ranges(start, stop),
        offsets(lengths),
        target.words[places],
        places,
        np.where(low == UNLINKED, UNLINKED, links),
    )


def _smooth(counts: Floats, prior: Doubles) -> Doubles:
    """Return the probabilities of both directions' orientations, from their counts and a prior."""
    total = counts[:, : extraction.ORIENTATIONS].sum(axis=1, keepdims=True)
    smoothed: Doubles = (counts + _ORIENTATION_PRIOR * prior) / (total + _ORIENTATION_PRIOR)
    return smoothed
