"""The features of a bead, from which a network scores it.

One that is about one side has that side in its name, so that the sides can be swapped.
"""

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Ints
from phrasemill_miner.alignment.bead_model import (
    MAX_SENTENCES,
    BeadModel,
    length_score,
)
from phrasemill_miner.embeddings import Embeddings, cosines
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.likelihood import Direction
from phrasemill_miner.lexicon.span_features import word_features
from phrasemill_miner.networks import Features, by_side
from phrasemill_miner.punctuation import LENGTH_PADDING, Punctuation, punctuation_features
from phrasemill_miner.spans import Spans


def bead_features(
    beads: Spans, lexicon: Lexicon, model: BeadModel, embeddings: Embeddings | None
) -> Features:
    """Return each feature's column. With no embeddings, the encoder's features are zero."""
    is_paired = beads.is_paired
    features: Features = {}
    for name, values in _pair_features(beads.take(is_paired), lexicon, model, embeddings).items():
        features[name] = np.zeros(len(is_paired), np.float32)
        features[name][is_paired] = values
    sides = model.source, model.target
    sentence = np.where(
        beads.source_size, beads.source_start, lexicon.source.size + beads.target_start
    )
    lengths = np.concatenate([_relative_lengths(side) for side in sides])
    unmarked = np.concatenate([side.endings["unmarked"] for side in sides])
    return features | {
        "shape": np.log(model.shapes[beads.source_size, beads.target_size]),
        "alone": ~is_paired,
        "alone_length": ~is_paired * lengths[sentence],
        "alone_unmarked": ~is_paired * unmarked[sentence],
    }


def _pair_features(
    pairs: Spans, lexicon: Lexicon, model: BeadModel, embeddings: Embeddings | None
) -> Features:
    """Return the features of beads that have two sides."""
    difference, variance, surprisal = model.length_terms(pairs)
    cosine = cosines(embeddings, pairs) if embeddings else np.zeros(len(difference))
    features = {
        "paired": np.ones(len(difference)),
        "many_to_many": np.minimum(pairs.source_size, pairs.target_size) > 1,
        "length_score": length_score(difference, variance, surprisal),
        "length_difference": np.minimum(abs(difference), 1.5),
        "length_deviations": np.minimum(abs(difference) / np.sqrt(variance), 5),
        **punctuation_features(model.source, model.target, pairs),
        "encoder": np.full(len(difference), embeddings is not None),
        "encoder_cosine": cosine,
        "encoder_sum": cosine * (pairs.source_size + pairs.target_size),
    }
    source = (
        _word_features(lexicon.backward, pairs.swapped())
        | _joint_features(model.target, model.source, pairs.swapped())
        | _encoder_features(embeddings and embeddings.swapped(), pairs.swapped(), cosine)
    )
    target = (
        _word_features(lexicon.forward, pairs)
        | _joint_features(model.source, model.target, pairs)
        | _encoder_features(embeddings, pairs, cosine)
    )
    return features | by_side(source, target)


def _word_features(direction: Direction, pairs: Spans) -> Features:
    """Return the features of the target's words, with some of them brought into a small range."""
    features = word_features(direction, pairs)
    for name in ("first_sentence", "last_sentence", "weakest_sentence"):
        features[name] = np.tanh(features[name] / 4) * (pairs.target_size > 1)
    features["per_token"] = features["diagonal"] / (features["tokens"] + 3)
    features["compressed"] = np.arcsinh(features["sequential"] / 3)
    return features


def _joint_features(source: Punctuation, target: Punctuation, pairs: Spans) -> Features:
    """Return the features of the target's sentences, and of the places where they are joined."""
    start, end, is_joined = pairs.target_start, pairs.target_end, pairs.target_size > 1
    lengths, clauses = _relative_lengths(target), target.counts_before["clauses"]
    # For each place where a bead may have a joint, whether it has, and the sentence after that.
    has_joint = pairs.target_size > np.arange(1, MAX_SENTENCES)[:, None]
    after = np.minimum(start + np.arange(1, MAX_SENTENCES)[:, None], end - 1)
    marks = {name: has[after - 1] for name, has in target.endings.items()}
    marks |= {name: has[after] for name, has in target.beginnings.items()}
    return {
        **{f"over_{k}": has for k, has in enumerate(has_joint, 1)},
        **{f"joint_{name}": (has & has_joint).sum(axis=0) for name, has in marks.items()},
        "joint_distance": (has_joint * _clause_distances(source, target, pairs, after)).sum(axis=0),
        "log_length": np.log(target.before[end] - target.before[start] + LENGTH_PADDING),
        "clauses": np.log1p(clauses[end] - clauses[start]),
        "first_length": is_joined * lengths[start],
        "last_length": is_joined * lengths[end - 1],
        "least_length": is_joined * np.minimum(lengths[start], lengths[after].min(axis=0)),
    }


def _clause_distances(source: Punctuation, target: Punctuation, pairs: Spans, after: Ints) -> Array:
    """Return how far the start of some target sentences is from the end of a source clause.

    Where a translator splits a sentence, the original mostly has a comma at the same place.
    """
    s0, s1 = source.before[pairs.source_start], source.before[pairs.source_end]
    t0, t1 = target.before[pairs.target_start], target.before[pairs.target_end]
    place = s0 + (target.before[after] - t0) / np.maximum(t1 - t0, 1) * (s1 - s0)
    ends = source.clause_ends
    following = ends.searchsorted(place).clip(1, len(ends) - 1)
    distance = np.minimum(abs(ends[following] - place), abs(place - ends[following - 1]))
    scaled: Array = np.minimum(distance / np.sqrt(s1 - s0 + LENGTH_PADDING), 3)
    return scaled


def _encoder_features(embeddings: Embeddings | None, pairs: Spans, cosine: Array) -> Features:
    """Return what the target's first and last sentence add to the cosine, if it has several."""
    shorter = {
        "encoder_first": pairs._replace(target_start=pairs.target_start + 1),
        "encoder_last": pairs._replace(target_end=pairs.target_end - 1),
    }
    return {
        name: (cosine - (cosines(embeddings, spans) if embeddings else 0)) * (pairs.target_size > 1)
        for name, spans in shorter.items()
    }


def _relative_lengths(text: Punctuation) -> Doubles:
    """Return the log of each sentence's length, less the text's mean."""
    lengths: Doubles = text.log_lengths - text.log_lengths.mean()
    return lengths
