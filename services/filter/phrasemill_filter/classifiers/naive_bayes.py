"""Mi, Yang, Zhou, Wang, Li and Tursun, A Phrase Table Filtering Model Based on Binary
Classification for Uyghur-Chinese Machine Translation. Formula numbers are theirs."""

from typing import ClassVar

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.ml.network import logistic
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats, Ints
from phrasemill.scoring.filter_models import BayesFilter
from phrasemill_filter.classifiers.interface import Batch

# Where each feature's bins meet. None of the four is near a normal distribution.
EDGES = (
    (0.5, 1.5, 2.5, 3.5),
    (0.01, 0.3, 0.45, 0.6, 0.75, 0.99),
    (0.01, 0.2, 0.4, 0.99),
    (0.5, 1, 2, 4, 6),
)


class NaiveBayes:
    names = ("length_difference", "translated", "symbols", "co_occurrence")
    topics: ClassVar = {
        "Difference in length": ("length_difference",),
        "Share of words translated": ("translated",),
        "Share of matching symbols": ("symbols",),
        "Log co-occurrence, for each word": ("co_occurrence",),
    }

    def __init__(self, model: BayesFilter) -> None:
        self._model = model

    @classmethod
    def features(cls, batch: Batch, spans: Spans) -> Floats:
        """One for which there is no word model or dictionary is NaN, and is left out."""
        words, cells, (source, target) = batch.words, batch.words.cells, spans.lengths()
        columns = np.full((len(cls.names), len(source)), np.nan, np.float32)
        columns[0] = abs(source - target)  # (2)
        columns[2] = cells.words_with(words.same_symbol, spans) / source  # (7)
        if words.knowledge.model or words.knowledge.dictionary:
            columns[1] = cells.words_with(words.translated, spans) / source  # (6)
        if words.knowledge.model:
            columns[3] = np.log1p(cells.sums(words.together, spans) / source)  # (8)
        return columns

    def predict(self, columns: Floats) -> Doubles:
        odds = np.full(columns.shape[1], self._model.prior)
        for ratios, bins, values in zip(
            self._model.log_ratios, _bins(columns), columns, strict=True
        ):
            odds += np.where(np.isnan(values), 0, np.take(ratios, bins))
        return logistic(odds)

    @staticmethod
    def refitted(columns: Floats, right: Bools, weights: Array) -> BayesFilter:
        from sklearn.naive_bayes import CategoricalNB

        bayes = CategoricalNB(min_categories=[len(edges) + 1 for edges in EDGES])
        bayes.fit(np.transpose(_bins(columns)), right, weights)
        return BayesFilter(
            threshold=0.5,
            typical=np.average(columns, 1, weights).tolist(),
            prior=np.diff(bayes.class_log_prior_)[0],
            log_ratios=[(yes - no).tolist() for no, yes in bayes.feature_log_prob_],
        )


def _bins(columns: Floats) -> list[Ints]:
    return [np.digitize(values, edges) for values, edges in zip(columns, EDGES, strict=True)]
