"""The naive Bayes filter of Mi, Yang, Zhou, Wang, Li and Tursun.

Formula numbers are those of their paper, A Phrase Table Filtering Model Based on Binary
Classification for Uyghur-Chinese Machine Translation.
"""

from typing import ClassVar

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.ml.network import logistic
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats
from phrasemill.scoring.filter_models import BayesFilter
from phrasemill_filter.classifiers.interface import FilterBatch

# Where each feature's bins meet. None of the four is near a normal distribution.
BIN_EDGES = (
    (0.5, 1.5, 2.5, 3.5),
    (0.01, 0.3, 0.45, 0.6, 0.75, 0.99),
    (0.01, 0.2, 0.4, 0.99),
    (0.5, 1, 2, 4, 6),
)


class NaiveBayes:
    """A naive Bayes classifier over four binned features."""

    feature_names = ("length_difference", "translated", "symbols", "co_occurrence")
    feature_groups: ClassVar = {
        "Difference in length": ("length_difference",),
        "Share of words translated": ("translated",),
        "Share of matching symbols": ("symbols",),
        "Log co-occurrence, for each word": ("co_occurrence",),
    }

    def __init__(self, model: BayesFilter) -> None:
        self._model = model

    @classmethod
    def features(cls, batch: FilterBatch, spans: Spans) -> Floats:
        """Return the features. One that lacks its word model or dictionary is NaN."""
        words, cells = batch.words, batch.words.cells
        source, target = spans.lengths()
        columns = np.full((len(cls.feature_names), len(source)), np.nan, np.float32)
        columns[0] = abs(source - target)  # (2)
        columns[2] = cells.count_marked_words(words.same_symbol, spans) / source  # (7)
        if words.resources.model or words.resources.dictionary:
            columns[1] = cells.count_marked_words(words.is_translation, spans) / source  # (6)
        if words.resources.model:
            columns[3] = np.log1p(cells.sums(words.link_counts, spans) / source)  # (8)
        return columns

    def predict(self, columns: Floats) -> Doubles:
        """Return each occurrence's probability of being right, leaving out NaN features."""
        odds = np.full(columns.shape[1], self._model.prior)
        for ratios, edges, values in zip(self._model.log_ratios, BIN_EDGES, columns, strict=True):
            odds += np.where(np.isnan(values), 0, np.take(ratios, np.digitize(values, edges)))
        return logistic(odds)

    @staticmethod
    def refit(columns: Floats, right: Bools, weights: Array) -> BayesFilter:
        from sklearn.naive_bayes import CategoricalNB

        bayes = CategoricalNB(min_categories=[len(edges) + 1 for edges in BIN_EDGES])
        bins = [np.digitize(row, edges) for row, edges in zip(columns, BIN_EDGES, strict=True)]
        bayes.fit(np.transpose(bins), right, weights)
        return BayesFilter(
            threshold=0.5,
            typical=np.average(columns, 1, weights).tolist(),
            prior=np.diff(bayes.class_log_prior_)[0],
            log_ratios=[(yes - no).tolist() for no, yes in bayes.feature_log_prob_],
        )
