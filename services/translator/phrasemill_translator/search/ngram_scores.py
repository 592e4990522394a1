"""The features of a translation's words in sequence.

One is the language model. The others, one for each order, count the n-grams that the translations
of the most similar examples have too, each by how much those examples weigh.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Hashes, Ints
from phrasemill.numeric.kernels import inlined, kernel
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.hash_table import ABSENT, combine, find, slot_of
from phrasemill_translator.examples.language_model import (
    NO_CONTEXT,
    ORDER,
    START,
    Model,
    State,
    next_word,
)
from phrasemill_translator.examples.retrieval import Retrieved
from phrasemill_translator.examples.suffix_array import END
from phrasemill_translator.search.fragments import Fragments, NBest

NGRAM_FEATURES = ("language model", *(f"similar {n}-grams" for n in range(1, ORDER + 1)))

_RECORD = np.dtype([("key", np.uint64), ("weight", np.float32), ("example", np.int32)])
_SHARPNESS = 8.0  # How much more an example weighs for being more similar.


class NgramScorer(NamedTuple):
    """Holds what scores one sentence's translations."""

    model: Model
    similar: Array  # A hash table.
    weights: Doubles  # Of `NGRAM_FEATURES`.

    @classmethod
    def of(cls, base: ExampleBase, retrieved: Retrieved, weights: Doubles) -> "NgramScorer":
        examples, first = retrieved.neighbours, base.target.first
        likeness = (retrieved.similarity + retrieved.overlap[examples]).astype(np.float64) / 2
        shares = np.exp(_SHARPNESS * likeness)
        table = np.zeros(3 * ORDER * (first[examples + 1] - first[examples]).sum() + 1, _RECORD)
        words = base.target.columns.words
        _add_ngrams(table, words, first, examples, likeness * shares / shares.sum())
        return cls(base.language_model, table, weights[: len(NGRAM_FEATURES)].copy())

    def n_best(
        self, fragments: Fragments, first: Ints, indexes: Ints, features: Sequence[Doubles]
    ) -> NBest:
        """Return translations, with this scorer's features before their others."""
        words = np.insert(fragments.words[indexes], first[1:], END)
        own = _features(self, words, first + np.arange(len(first)))
        return NBest(first, indexes, words, np.hstack([own, *features]))


@kernel
def score_words(
    scorer: NgramScorer, state: State, words: Hashes, start: int, stop: int
) -> tuple[float, State]:
    """Return the weighted features of some words after a state, and the state after them."""
    model, similar, weights = scorer
    score = 0.0
    for k in range(start, stop):
        probability, state, longest = next_word(model, state, words[k])
        score += weights[0] * np.log(probability)
        slots = state[0], state[1], state[2], longest
        for n in range(ORDER):
            weight = _similar_weight(model.rows, similar, slots[n])
            if weight == 0:
                break
            score += weights[1 + n] * weight
    return score, state


@kernel
def _features(scorer: NgramScorer, words: Hashes, first: Ints) -> Doubles:
    """Return the features of whole translations, each of which ends in `END`."""
    features = np.empty((len(first) - 1, len(scorer.weights)))
    for feature in range(len(scorer.weights)):
        alone = NgramScorer(scorer.model, scorer.similar, np.zeros(len(scorer.weights)))
        alone.weights[feature] = 1
        for k in range(len(first) - 1):
            score, _ = score_words(alone, scorer.model.start, words, first[k], first[k + 1])
            features[k, feature] = score
    return features


@inlined
def _similar_weight(rows: Array, similar: Array, slot: int) -> float:
    found = find(similar, rows[slot].key) if slot != ABSENT else ABSENT
    return float(similar[found].weight) if found != ABSENT else 0.0


@kernel
def _add_ngrams(table: Array, words: Hashes, first: Ints, examples: Ints, weights: Doubles) -> None:
    """Add each example's weight, once, to every n-gram of its target."""
    for k in range(len(examples)):
        begin, stop = first[examples[k]], first[examples[k] + 1]
        for start in range(begin - 1, stop):
            key = NO_CONTEXT
            for j in range(start, min(start + ORDER, stop)):
                key = combine(key, words[j] if j >= begin else START)
                slot = slot_of(table, key)
                if j >= begin and table[slot].example != k + 1:
                    table[slot].key, table[slot].example = key, k + 1
                    table[slot].weight += weights[k]
