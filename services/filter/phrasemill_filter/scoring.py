"""Scores a batch's occurrences with any of the classifiers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Alignment, Candidates, Gaps, Spans
from phrasemill.batch.rules import MOST_GAPS, gap_spans
from phrasemill.batch.text import Text
from phrasemill.ml.network import logistic
from phrasemill.numeric.arrays import Doubles, Shorts
from phrasemill.scoring.entry_counts import SCORE_UNIT, TRANSLATION_THRESHOLD, fixed_point, log_odds
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter
from phrasemill.settings import MOST_TOKENS
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.interface import Batch
from phrasemill_filter.features.syntax import SYNTAX_FEATURES, constituents, syntax_features
from phrasemill_filter.features.words import Knowledge, Words
from phrasemill_filter.pair_scores import pair_scores

NO_KNOWLEDGE = Knowledge()


class Scores(NamedTuple):
    """In units of 1 / SCORE_UNIT."""

    occurrences: Shorts
    pairs: Shorts


def batch_of(text: Text, alignment: Alignment, knowledge: Knowledge = NO_KNOWLEDGE) -> Batch:
    return Batch(Words(text, knowledge), alignment.links, alignment)


def score(batch: Batch, candidates: Candidates, model: FilterModel) -> Scores:
    assert batch.alignment
    pairs = pair_scores(batch.alignment, batch.words.source.first, batch.words.target.first)
    own = with_syntax(plain_scores(batch, candidates, model), batch, candidates, model)
    discounted = own / SCORE_UNIT * discount(pairs)[candidates.spans.pair]
    return Scores(fixed_point(discounted), fixed_point(pairs))


def discount(pairs: Doubles) -> Doubles:
    return np.minimum(pairs / TRANSLATION_THRESHOLD, 1)


def plain_scores(batch: Batch, candidates: Candidates, model: FilterModel) -> Shorts:
    """The classifier's own."""
    classifier, spans = classifier_of(model), candidates.spans

    def of_spans(spans: Spans) -> Shorts:
        return fixed_point(classifier.predict(classifier.features(batch, spans)))

    return _of_rules(spans, candidates.gaps, of_spans) if candidates.gaps else of_spans(spans)


def with_syntax(scores: Shorts, batch: Batch, candidates: Candidates, model: FilterModel) -> Shorts:
    spans, syntax = candidates.spans, candidates.syntax
    if not (syntax and batch.alignment and isinstance(model, NetworkFilter)):
        return scores
    which, scores = constituents(spans, syntax), scores.copy()
    odds = log_odds(scores[which]) + model.syntax_bias
    columns = syntax_features(batch.alignment.posteriors, spans, syntax, which)
    for name, column in zip(SYNTAX_FEATURES, columns, strict=True):
        odds += model.syntax_weights[name] * column
    scores[which] = fixed_point(logistic(odds))
    return scores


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
