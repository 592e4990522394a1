"""Finds the candidate pairs of two texts, and their features.

The best match of a sentence that has no translation may score well, but then so do its next best.
So what counts most is a pair's margin over its sentences' other candidates (Artetxe and Schwenk
2019).
"""

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles, Ints
from phrasemill_miner.lexicon.candidates import similar_sentences
from phrasemill_miner.lexicon.lexicon import Lexicon
from phrasemill_miner.lexicon.likelihood import Direction, pair_log_ratios
from phrasemill_miner.lexicon.retrieval import Limits
from phrasemill_miner.lexicon.span_features import word_features
from phrasemill_miner.mining.pairs import ScoredPairs, ranks
from phrasemill_miner.networks import Features, by_side
from phrasemill_miner.punctuation import Punctuation, punctuation_features
from phrasemill_miner.spans import Spans

LIMITS = Limits(documents=20, postings=5000)
_NEIGHBOURS = 4  # The candidates of each sentence that get the features.
_KEPT = 2  # Those of them that are classified.
# A log-likelihood ratio is divided by a power of the number of tokens, with a few added.
_TOKEN_PADDING, _TOKEN_POWER, _USUAL_TOKENS = 6, 0.75, 25
_LENGTH_WEIGHT = 0.6
_MISSING_QUANTILE = 0.3  # A sentence's missing candidates get this quantile of all scores.
_USUAL_SPREAD, _PRIOR_SENTENCES = 0.2, 10  # For a text that is too short to show its own.
_CLEAR_MARGINS = (1.5, 3.0)  # In standard deviations.


def candidate_features(
    lexicon: Lexicon, marks: tuple[Punctuation, Punctuation], log_ratio: float
) -> tuple[ScoredPairs, Features]:
    """Return the candidates and their features. `log_ratio` is that of a translation's length."""
    sizes = lexicon.source.size, lexicon.target.size
    i, j = _best_retrieved(lexicon, marks, log_ratio)
    words = [
        word_features(lexicon.backward, Spans.of_sentences(j, i)),
        word_features(lexicon.forward, Spans.of_sentences(i, j)),
    ]
    difference = marks[1].log_lengths[j] - marks[0].log_lengths[i] - log_ratio
    score = sum(_normalized(own["sequential"], own["tokens"]) for own in words)
    pairs = ScoredPairs(i, j, score - _LENGTH_WEIGHT * abs(difference))
    source, target = (
        _margins(sentence, size, pairs.score) | _word_shares(own)
        for sentence, size, own in zip((i, j), sizes, words, strict=True)
    )
    features = {
        "score": pairs.score,
        "length_difference": np.minimum(abs(difference), 1.5),
        **punctuation_features(*marks, Spans.of_sentences(i, j)),
        **by_side(source, target),
    }
    # How many sentences have a clear best match tells how likely any is to have a translation.
    margin = np.minimum(source["over_others"], target["over_others"])
    for k, least in enumerate(_CLEAR_MARGINS):
        share = ((margin > least).sum() + 1) / (
            np.sqrt(np.prod(sizes, dtype=float)) + _PRIOR_SENTENCES
        )
        features[f"clear_share_{k}"] = np.full(len(i), np.log(share))
    kept = np.minimum(source["rank"], target["rank"]) < _KEPT
    return pairs.take(kept), {name: values[kept] for name, values in features.items()}


def _best_retrieved(
    lexicon: Lexicon, marks: tuple[Punctuation, Punctuation], log_ratio: float
) -> tuple[Ints, Ints]:
    """Retrieve in both directions, and return each sentence's best pairs by a cheap score."""
    source, target = lexicon.source, lexicon.target
    forward = similar_sentences(lexicon.forward, source, target, LIMITS)
    backward = similar_sentences(lexicon.backward, target, source, LIMITS)
    keys = (
        forward.query * target.size + forward.document,
        backward.document * target.size + backward.query,
    )
    i, j = np.divmod(np.union1d(*keys), target.size)
    score = _cheap_scores(lexicon.forward, i, j) + _cheap_scores(lexicon.backward, j, i)
    score -= _LENGTH_WEIGHT * abs(marks[1].log_lengths[j] - marks[0].log_lengths[i] - log_ratio)
    kept = np.minimum(ranks(i, score), ranks(j, score)) < _NEIGHBOURS
    return i[kept], j[kept]


def _cheap_scores(direction: Direction, given: Ints, explained: Ints) -> Array:
    order, ratios = np.argsort(given, kind="stable"), np.empty(len(given))
    ratios[order] = pair_log_ratios(direction, given[order], explained[order])
    tokens = np.diff(direction.explained.offset[direction.explained.first])
    return _normalized(ratios, tokens[explained])


def _normalized(log_ratio: Array, tokens: Array) -> Array:
    """Return a ratio for each token, but a little more of it for a long sentence."""
    scaled: Array = (
        log_ratio * (_USUAL_TOKENS / (tokens + _TOKEN_PADDING)) ** _TOKEN_POWER / _USUAL_TOKENS
    )
    return scaled


def _margins(sentence: Ints, size: int, score: Doubles) -> Features:
    """Return how each pair stands among the candidates of its sentence on one side.

    The unit is the standard deviation of all sentences' second best scores, which are by chance.
    """
    rank = ranks(sentence, score)
    is_top = rank < _NEIGHBOURS
    top = np.full((size, _NEIGHBOURS), np.quantile(np.append(score, 0), _MISSING_QUANTILE))
    top[sentence[is_top], rank[is_top]] = score[is_top]
    spread, own = (
        np.sqrt(
            (top[:, 1].var() * size + _USUAL_SPREAD**2 * _PRIOR_SENTENCES)
            / (size + _PRIOR_SENTENCES)
        ),
        top[sentence],
    )
    others = (own.sum(axis=1) - np.where(is_top, score, own[:, -1])) / (_NEIGHBOURS - 1)
    return {
        "rank": np.minimum(rank, _NEIGHBOURS),
        "over_best": np.arcsinh((score - np.where(rank, own[:, 0], own[:, 1])) / spread),
        "over_others": ((score - others) / spread).clip(-8, 8),
        "over_chance": ((score - top[:, 1].mean()) / spread).clip(-8, 8),
        "plain_margin": np.tanh(score - others),
    }


def _word_shares(features: Features) -> Features:
    """Return the features of one side's words, in terms that do not grow with its length."""
    tokens, diagonal, first = features["tokens"], features["diagonal"], features["first_half"]
    return {
        "log_tokens": np.log(tokens + 2),
        "sequential": _normalized(features["sequential"], tokens),
        "order": _normalized(features["sequential"] - features["unordered"], tokens),
        "weaker_half": _normalized(np.minimum(first, diagonal - first), tokens / 2),
        "untranslated": features["against"] / (features["worst"] - 1),
        "translated": features["translated"] / (tokens + 1),
        "head": np.tanh(features["head"] / 4),
        "tail": np.tanh(features["tail"] / 4),
    }
