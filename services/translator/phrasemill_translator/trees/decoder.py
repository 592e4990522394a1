"""The tree decoder: from a parsed sentence's lattices to its best translations."""

from collections.abc import Iterator, Sequence

import numpy as np

from phrasemill.numeric.arrays import Bools, Doubles, Ints, offsets
from phrasemill.trees.dependencies import NO_HEAD
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.retrieval import Retrieved
from phrasemill_translator.examples.sides import Columns
from phrasemill_translator.search.fragments import Given, NBest
from phrasemill_translator.search.hypergraph import best_derivations
from phrasemill_translator.search.ngram_scores import NGRAM_FEATURES, NgramScorer
from phrasemill_translator.trees import cube_pruning
from phrasemill_translator.trees.lattices import (
    LATTICE_FEATURES,
    STEP_FEATURES,
    extracted_lattices,
    given_lattices,
)
from phrasemill_translator.trees.projection import KIND, OPTIONAL
from phrasemill_translator.trees.retrieval import retrieve_treelets

FEATURES = (*NGRAM_FEATURES, *LATTICE_FEATURES, *STEP_FEATURES)
_OF_LATTICES = slice(len(NGRAM_FEATURES), -len(STEP_FEATURES))
_OF_STEPS = slice(-len(STEP_FEATURES), None)


class TreeDecoder:
    """Translates one parsed sentence. Its fragments are those of the examples, and then the given.

    A given span is translated at its highest word, and its other words as nothing.
    """

    def __init__(
        self,
        base: ExampleBase,
        sentence: Columns,
        retrieved: Retrieved,
        given: Sequence[Given],
        weights: Doubles,
    ) -> None:
        self._depths = _depths(sentence.heads[:-1])
        found = retrieve_treelets(base.source, base.target, sentence, retrieved)
        extracted = extracted_lattices(base, sentence, found)
        words = [word for span in given for word in self._by_word(span)]
        self.lattices = extracted.followed_by(given_lattices(words, sentence, found.sides))
        self.fragments, self.extracted = self.lattices.fragments, len(extracted.root)
        self._scorer, self._weights = NgramScorer.of(base, retrieved, weights), weights

    def decode(self, allowed: Bools, count: int) -> NBest:
        """Return the best translations that the allowed lattices make."""
        lattices, rows = self.lattices, np.flatnonzero(allowed)
        rows = rows[np.lexsort((lattices.root[rows], -self._depths[lattices.root[rows]]))]
        is_word = lattices.steps[:, KIND] <= OPTIONAL
        step_words = np.zeros(len(is_word), np.uint64)
        step_words[is_word] = self.fragments.words
        scored = cube_pruning.ScoredLattices(
            root=lattices.root[rows],
            start=lattices.first[rows],
            stop=lattices.first[rows + 1],
            item=rows,
            score=lattices.features[rows] @ self._weights[_OF_LATTICES],
            steps=lattices.steps,
            step_words=step_words,
            step_scores=lattices.step_features @ self._weights[_OF_STEPS],
            first_step_item=(size := len(lattices.root)),
        )
        graph = cube_pruning.search(scored, len(self._depths), self._scorer)
        has_word = np.append(np.zeros(size, np.bool_), is_word)
        word_index = offsets(has_word)
        first, items = best_derivations(graph, self.fragments.words, word_index, count)
        is_step = items >= size
        features = np.zeros((len(items), len(LATTICE_FEATURES) + len(STEP_FEATURES)))
        features[~is_step, : len(LATTICE_FEATURES)] = lattices.features[items[~is_step]]
        features[is_step, len(LATTICE_FEATURES) :] = lattices.step_features[items[is_step] - size]
        return self._scorer.n_best(
            self.fragments,
            offsets(has_word[items])[first],
            word_index[items[has_word[items]]],
            [np.add.reduceat(features, first[:-1])],
        )

    def _by_word(self, span: Given) -> Iterator[Given]:
        highest = span.start + int(self._depths[span.start : span.stop].argmin())
        for word in range(span.start, span.stop):
            size = len(span.words) if word == highest else 0
            yield Given(word, word + 1, span.words[:size], span.places[:size])


def _depths(heads: Ints) -> Ints:
    depths, above = np.zeros(len(heads), np.int64), heads
    while (is_below := above != NO_HEAD).any():
        depths += is_below
        above = np.where(is_below, heads[above], NO_HEAD)
    return depths
