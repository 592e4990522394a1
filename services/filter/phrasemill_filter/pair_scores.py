"""Scores for whether a sentence pair is a translation at all.

The word model has learnt from the pair itself, so its rare words are linked whatever it says. What
matters is whether the well-known words find their usual translations. An encoder knows words
that the corpus does not, so there is a second network for that. `training.fit_pairs` fits both.
"""

import numpy as np

from phrasemill.batch.columns import Alignment
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, group_ids

_SIDE_FEATURES = (
    "length",  # Its logarithm.
    "linked",  # The mean probability of having a link.
    "known",  # The log number of well-known words that usually have one.
    "known_linked",  # Their mean probability of having one here,
    "known_affinity",  # and how much each belongs with its best partner.
    "found",  # The log of the sum of those affinities.
    "known_log_affinity",  # Their mean logarithm, which a word with no partner weighs on.
    "known_agreement",  # The mean of the product of a word's two posteriors.
    "missing",  # The log number of those words that have no link here.
)
PAIR_FEATURES = (
    *(f"{side}_{name}" for side in ("source", "target") for name in _SIDE_FEATURES),
    "imbalance",  # Between the numbers of links that the two sides' words usually have.
)
# The mean of each word's greatest cosine, and the same with more weight for the rarer words.
ENCODER_FEATURES = tuple(
    f"{side}_{name}" for side in ("source", "target") for name in ("cosine", "rare_cosine")
)

# A word is half known with this many occurrences in other pairs.
_HALF_KNOWN = 4
# A word counts by this power of the share of its occurrences that are linked. Even the words that
# have no translation get a fair share, from the links that the HMMs are unsure of.
_LINKED_POWER = 5
_MIN_AFFINITY = 0.003


def pair_scores(alignment: Alignment, source_first: Ints, target_first: Ints) -> Doubles:
    """Return the probability that each sentence pair is a translation."""
    file, features = "pair_scores.json", PAIR_FEATURES
    if alignment.source.cosine is not None:
        file, features = "encoder_pair_scores.json", PAIR_FEATURES + ENCODER_FEATURES
    predictor = Predictor.built_in("phrasemill_filter", file, features)
    return predictor(pair_features(alignment, source_first, target_first))


def pair_features(alignment: Alignment, source_first: Ints, target_first: Ints) -> Floats:
    """Return the features of each sentence pair, (features, pairs), with any encoder's last."""
    posteriors = alignment.posteriors
    columns, usual_links, cosines = [], [], []
    lexical = np.sqrt(posteriors.forward_lexical * posteriors.backward_lexical)
    affinity = posteriors.probability * lexical
    sides = (source_first, alignment.source), (target_first, alignment.target)
    tokens = posteriors.links.tokens(source_first, target_first)
    for (first, stats), token in zip(sides, tokens, strict=True):
        linked, best, agreed = np.zeros((3, first[-1]), np.float32)
        np.maximum.at(agreed, token, posteriors.forward * posteriors.backward)
        np.maximum.at(linked, token, posteriors.probability)
        np.maximum.at(best, token, affinity.clip(max=1))
        elsewhere = (stats.occurrences - 1).clip(min=0)
        known = elsewhere / (elsewhere + _HALF_KNOWN) * stats.linked_share**_LINKED_POWER
        length = np.diff(first)
        weight, matched = _sums(known, first), _sums(known * best, first)
        columns += [np.log(length), _sums(linked, first) / length, np.log1p(weight)]
        columns += [_sums(known * linked, first) / (weight + 0.1), matched / (weight + 0.1)]
        columns.append(np.log1p(matched))
        for values in (np.log(best + _MIN_AFFINITY), agreed):
            columns.append(_sums(known * values, first) / (weight + 0.1))
        columns.append(np.log1p(_sums(known * (1 - linked), first)))
        usual_links.append(_sums(stats.linked_share, first) + 1)
        if stats.cosine is not None:
            rarity = 1 / np.log(2 + stats.occurrences)
            cosines.append(_sums(stats.cosine, first) / length)
            cosines.append(_sums(rarity * stats.cosine, first) / _sums(rarity, first))
    imbalance = abs(np.log(usual_links[0] / usual_links[1]))
    return np.array([*columns, imbalance, *cosines], np.float32)


def _sums(values: Array, first: Ints) -> Array:
    """Sum the tokens' values within each sentence."""
    return np.bincount(group_ids(first), values, len(first) - 1)
