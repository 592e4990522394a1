"""The phrase-based decoder: from a sentence's options to its best translations."""

from collections.abc import Sequence

import numpy as np

from phrasemill.formats.writers.moses_ini import distortion_limit
from phrasemill.numeric.arrays import Bools, Doubles, Ints, offsets
from phrasemill.numeric.kernels import kernel
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.retrieval import Retrieved
from phrasemill_translator.examples.sides import Columns
from phrasemill_translator.phrases import beam_search
from phrasemill_translator.phrases.extraction import FORWARD, MONOTONE, ORIENTATIONS
from phrasemill_translator.phrases.options import OPTION_FEATURES, Options, extract_options
from phrasemill_translator.search.fragments import Fragments, Given, NBest
from phrasemill_translator.search.hypergraph import best_derivations
from phrasemill_translator.search.ngram_scores import NGRAM_FEATURES, NgramScorer

_KINDS = "monotone", "swap", "forward", "backward"
_ORIENTATION_FEATURES = tuple(f"{kind} {side}" for side in ("before", "after") for kind in _KINDS)
FEATURES = (*NGRAM_FEATURES, *OPTION_FEATURES, *_ORIENTATION_FEATURES, "distortion")
_OF_OPTIONS = slice(len(NGRAM_FEATURES), len(NGRAM_FEATURES) + len(OPTION_FEATURES))
_OF_ORIENTATIONS = slice(_OF_OPTIONS.stop, -1)


class PhraseDecoder:
    """Translates one sentence. Its fragments are those of the examples, and then the given."""

    def __init__(
        self,
        base: ExampleBase,
        sentence: Columns,
        retrieved: Retrieved,
        given: Sequence[Given],
        weights: Doubles,
    ) -> None:
        extracted = extract_options(base, sentence, retrieved)
        self.options = extracted.followed_by(Options.given(Fragments.of(given)))
        self.fragments, self.extracted = self.options.fragments, extracted.fragments.size
        self._length, self._limit = len(sentence.words) - 1, distortion_limit(base.mean_jump)
        self._scorer, self._weights = NgramScorer.of(base, retrieved, weights), weights

    def decode(self, allowed: Bools, count: int) -> NBest:
        """Return the best translations that the allowed fragments make."""
        return self.search(self.options, np.flatnonzero(allowed), self._length, self._limit, count)

    def search(self, options: Options, rows: Ints, length: int, limit: int, count: int) -> NBest:
        """Return the best ways to cover so many positions with some rows of any options."""
        scorer, weights, fragments = self._scorer, self._weights, options.fragments
        scores = options.features @ weights[_OF_OPTIONS]
        estimates = scores + beam_search.inner_scores(scorer, fragments.words, fragments.first)
        rows = rows[np.lexsort((-estimates[rows], options.stop[rows], options.start[rows]))]
        scored = beam_search.ScoredOptions(
            options.start[rows],
            options.stop[rows],
            offsets(np.diff(fragments.first)[rows]),
            fragments.words[fragments.word_indexes(rows)],
            scores[rows],
            estimates[rows],
            np.ascontiguousarray(options.orientations[rows] * weights[_OF_ORIENTATIONS]),
        )
        graph = beam_search.search(scored, length, scorer, weights[-1], limit)
        first, items = best_derivations(graph, scored.words, scored.first, count)
        items = rows[items]
        features = [
            np.add.reduceat(options.features[items], first[:-1]),
            _reordering_features(
                options.start[items],
                options.stop[items],
                np.ascontiguousarray(options.orientations[items]),
                first,
                length,
            ),
        ]
        word_first = offsets(np.diff(fragments.first)[items])[first]
        return scorer.n_best(fragments, word_first, fragments.word_indexes(items), features)


@kernel
def _reordering_features(
    start: Ints, stop: Ints, orientations: Doubles, first: Ints, length: int
) -> Doubles:
    """Return each sequence of options' features of orientation, and then its distortion."""
    features = np.zeros((len(first) - 1, 2 * ORIENTATIONS + 1))
    for k in range(len(first) - 1):
        previous_start = previous_stop = 0
        for step in range(first[k], first[k + 1]):
            kind = beam_search.orientation(previous_start, previous_stop, start[step], stop[step])
            features[k, kind] += orientations[step, kind]
            if step > first[k]:
                features[k, ORIENTATIONS + kind] += orientations[step - 1, ORIENTATIONS + kind]
            features[k, -1] += abs(start[step] - previous_stop)
            previous_start, previous_stop = start[step], stop[step]
        kind = ORIENTATIONS + (MONOTONE if previous_stop == length else FORWARD)
        features[k, kind] += orientations[first[k + 1] - 1, kind]
    return features
