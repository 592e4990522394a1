"""Scores occurrences with a network of one hidden layer."""

from collections.abc import Callable

import numpy as np

from phrasemill.arrays import Doubles, Floats, Shorts
from phrasemill.columns import Alignment, Candidates, Gaps, Spans
from phrasemill.networks.layers import Network, logistic
from phrasemill.networks.prediction import Predictor
from phrasemill.rules import MOST_GAPS, gap_spans
from phrasemill.scoring import SCORE_UNIT, FilterModel
from phrasemill.settings import MOST_TOKENS
from phrasemill.text.batch import Text
from phrasemill.text.tokens import Tokens
from phrasemill_filter.features import FEATURES, features
from phrasemill_filter.syntax import SYNTAX_FEATURES, constituents, syntax_features


def score(text: Text, alignment: Alignment, candidates: Candidates, model: FilterModel) -> Shorts:
    """Each occurrence's probability of being a translation, in units of 1 / SCORE_UNIT."""
    firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
    spans, syntax = candidates.spans, candidates.syntax

    def of_spans(spans: Spans) -> Shorts:
        return predict(features(alignment, spans, *firsts), model.occurrence)

    scores = _of_rules(spans, candidates.gaps, of_spans) if candidates.gaps else of_spans(spans)
    if syntax:
        which = constituents(spans, syntax)
        odds = log_odds(scores[which]) + model.syntax_bias
        columns = syntax_features(alignment.beliefs, spans, syntax, which)
        for name, column in zip(SYNTAX_FEATURES, columns, strict=True):
            odds += model.syntax_weights[name] * column
        scores[which] = np.rint(logistic(odds) * SCORE_UNIT)
    return scores


def predict(columns: Floats, network: Network) -> Shorts:
    return np.rint(Predictor(network, FEATURES)(columns) * SCORE_UNIT).astype(np.uint16)


def log_odds(scores: Shorts) -> Doubles:
    odds: Doubles = np.log((scores + 1.0) / (SCORE_UNIT + 1.0 - scores))
    return odds


def _of_rules(spans: Spans, gaps: Gaps, of_spans: Callable[[Spans], Shorts]) -> Shorts:
    """A rule is as good as the worst of its phrase pair and the pairs in its gaps."""
    parts = [(np.arange(len(spans.pair)), spans)]
    parts += [gap_spans(spans, gaps.places, gap) for gap in range(MOST_GAPS)]
    scores = np.full(len(spans.pair), SCORE_UNIT, np.uint16)
    for rules, part in parts:
        key = np.zeros(len(rules), np.int64)
        for column in part:
            key = key * MOST_TOKENS + column
        _, example, which = np.unique(key, return_index=True, return_inverse=True)
        scores[rules] = np.minimum(scores[rules], of_spans(part.select(example))[which])
    return scores
