"""Scoring of a batch's occurrences with any of the classifiers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Alignment, Candidates, Gaps, Spans
from phrasemill.batch.rules import MAX_GAPS, gap_spans
from phrasemill.batch.text import Text
from phrasemill.ml.network import logistic
from phrasemill.numeric.arrays import Doubles, Shorts
from phrasemill.scoring.entry_counts import SCORE_UNIT, TRANSLATION_THRESHOLD, fixed_point, log_odds
from phrasemill.scoring.filter_models import FilterModel, NetworkFilter
from phrasemill.settings import TOKEN_LIMIT
from phrasemill_filter.classifiers.factory import classifier_of
from phrasemill_filter.classifiers.interface import FilterBatch
from phrasemill_filter.features.syntax import SYNTAX_FEATURES, constituents, syntax_features
from phrasemill_filter.features.words import BatchWords, WordResources
from phrasemill_filter.pair_scores import pair_scores

NO_RESOURCES = WordResources()


class Scores(NamedTuple):
    """The scores of a batch's occurrences and sentence pairs, in units of 1 / SCORE_UNIT."""

    occurrences: Shorts
    pairs: Shorts


def make_batch(
    text: Text, alignment: Alignment, resources: WordResources = NO_RESOURCES
) -> FilterBatch:
    """Prepare an aligned batch of tokenized text for the classifiers."""
    return FilterBatch(BatchWords(text, resources), alignment.links, alignment)


def score(batch: FilterBatch, candidates: Candidates, model: FilterModel) -> Scores:
    """Score each occurrence by the classifier, its syntax, and its sentence pair's score."""
    assert batch.alignment
    pairs = pair_scores(batch.alignment, batch.words.source.first, batch.words.target.first)
    scores = adjust_for_syntax(base_scores(batch, candidates, model), batch, candidates, model)
    discounted = scores / SCORE_UNIT * discount(pairs)[candidates.spans.pair]
    return Scores(fixed_point(discounted), fixed_point(pairs))


def discount(pairs: Doubles) -> Doubles:
    """Return the factor by which each sentence pair's score lowers its occurrences' scores."""
    return np.minimum(pairs / TRANSLATION_THRESHOLD, 1)


def base_scores(batch: FilterBatch, candidates: Candidates, model: FilterModel) -> Shorts:
    """Return the classifier's scores, before syntax and sentence pairs are considered."""
    classifier = classifier_of(model)

    def score_spans(spans: Spans) -> Shorts:
        return fixed_point(classifier.predict(classifier.features(batch, spans)))

    if candidates.gaps:
        return _score_rules(candidates.spans, candidates.gaps, score_spans)
    return score_spans(candidates.spans)


def adjust_for_syntax(
    scores: Shorts, batch: FilterBatch, candidates: Candidates, model: FilterModel
) -> Shorts:
    """Return the scores as adjusted for labels and head words. Only the default filter does so."""
    spans, syntax = candidates.spans, candidates.syntax
    if not (syntax and batch.alignment and isinstance(model, NetworkFilter)):
        return scores
    which = constituents(spans, syntax)
    odds = log_odds(scores[which]) + model.syntax_bias
    columns = syntax_features(batch.alignment.posteriors, spans, syntax, which)
    for name, column in zip(SYNTAX_FEATURES, columns, strict=True):
        odds += model.syntax_weights[name] * column
    adjusted = scores.copy()
    adjusted[which] = fixed_point(logistic(odds))
    return adjusted


def _score_rules(spans: Spans, gaps: Gaps, score_spans: Callable[[Spans], Shorts]) -> Shorts:
    """Score each rule as the worst of its phrase pair and the pairs in its gaps.

    Rules share many spans, so each distinct span of a part is scored only once.
    """
    parts = [(np.arange(len(spans.pair)), spans)]
    parts += [gap_spans(spans, gaps.bounds, gap) for gap in range(MAX_GAPS)]
    scores = np.full(len(spans.pair), SCORE_UNIT, np.uint16)
    for rules, part in parts:
        key = np.zeros(len(rules), np.int64)
        for column in part:
            key = key * TOKEN_LIMIT + column
        _, example, which = np.unique(key, return_index=True, return_inverse=True)
        scores[rules] = np.minimum(scores[rules], score_spans(part.select(example))[which])
    return scores
