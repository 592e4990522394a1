"""Scores a sentence pair for being a translation at all. `training.fit_pairs` fits the network.

The word model has learnt from the pair itself, so its rare words are linked whatever it says. What
tells is whether the well-known words find their usual translations.
"""

from functools import cache

import numpy as np

from phrasemill.batch.columns import Alignment
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, owners

_SIDE_FEATURES = (
    "length",  # Its logarithm.
    "linked",  # The mean probability of having a link.
    "known",  # The log number of well-known words that usually have one.
    "known_linked",  # Their mean probability of having one here,
    "known_affinity",  # and how much each belongs with its best partner.
    "found",  # The log of the sum of those affinities.
)
PAIR_FEATURES = (
    *(f"{side}_{name}" for side in ("source", "target") for name in _SIDE_FEATURES),
    "imbalance",  # Between the numbers of links that the two sides' words usually have.
)

# A word is half known with this many occurrences in other pairs.
_HALF_KNOWN = 4


def pair_scores(alignment: Alignment, source_first: Ints, target_first: Ints) -> Doubles:
    return _built_in()(pair_features(alignment, source_first, target_first))


def pair_features(alignment: Alignment, source_first: Ints, target_first: Ints) -> Floats:
    """(len(PAIR_FEATURES), pairs)."""
    beliefs, columns, usual = alignment.posteriors, [], []
    affinity = beliefs.probability * np.sqrt(beliefs.forward_lexical * beliefs.backward_lexical)
    for first, facts, token in zip(
        (source_first, target_first),
        (alignment.source, alignment.target),
        beliefs.links.tokens(source_first, target_first),
        strict=True,
    ):
        linked, best = np.zeros((2, first[-1]), np.float32)
        np.maximum.at(linked, token, beliefs.probability)
        np.maximum.at(best, token, affinity.clip(max=1))
        elsewhere = (facts.occurrences - 1).clip(min=0)
        known = elsewhere / (elsewhere + _HALF_KNOWN) * facts.linked_share**2
        length, weight, found = np.diff(first), _sums(known, first), _sums(known * best, first)
        columns += [np.log(length), _sums(linked, first) / length, np.log1p(weight)]
        columns += [_sums(known * linked, first) / (weight + 0.1), found / (weight + 0.1)]
        columns.append(np.log1p(found))
        usual.append(_sums(facts.linked_share, first) + 1)
    return np.array([*columns, abs(np.log(usual[0] / usual[1]))], np.float32)


def _sums(values: Array, first: Ints) -> Array:
    return np.bincount(owners(first), values, len(first) - 1)


@cache
def _built_in() -> Predictor:
    return Predictor.shipped("phrasemill_filter", "pair_scores.json", PAIR_FEATURES)
