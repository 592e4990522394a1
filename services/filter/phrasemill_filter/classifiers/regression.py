"""The linear regression filter of Zhang, Ren, Lu, Liang, Sun and Liu.

Formula numbers are those of their paper, Multiple Linear Regression for Extracting Phrase
Translation Pairs.
"""

from typing import ClassVar

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.scoring.filter_models import RegressionFilter
from phrasemill_filter.classifiers.interface import FilterBatch
from phrasemill_filter.features.cells import Cells

# Keeps logarithms finite, for a word that nothing in the other phrase translates.
MODEL_1_FLOOR = 1e-5


class Regression:
    """A linear regression over three features."""

    feature_names = ("literality", "model_1", "length_deviation")
    feature_groups: ClassVar = {
        "Links for each word": ("literality",),
        "Log IBM Model 1, for each word": ("model_1",),
        "Departure from the usual length": ("length_deviation",),
    }

    def __init__(self, model: RegressionFilter) -> None:
        self._model = model

    @classmethod
    def features(cls, batch: FilterBatch, spans: Spans) -> Floats:
        words, cells = batch.words, batch.words.cells
        source, target = spans.lengths()
        literality = cells.sums(cells.link_mask(batch.links), spans) / (source + target)  # (1)
        model_1 = log_model_1(cells, words.source_given_target, spans) / source
        deviation = abs(target - words.length_ratio * source) / np.sqrt(source + 1)  # (7)
        return np.array([literality, model_1, deviation], np.float32)

    def predict(self, columns: Floats) -> Doubles:
        return _predict(self._model, columns)

    @staticmethod
    def refit(columns: Floats, right: Bools, weights: Array) -> RegressionFilter:
        from sklearn.linear_model import LinearRegression

        variance = max(float(np.average(columns[2, right] ** 2, weights=weights[right])), 0.01)
        fitted = LinearRegression().fit(np.transpose(_terms(columns, variance)), right, weights)
        model = RegressionFilter(
            threshold=0,
            typical=np.average(columns, 1, weights).tolist(),
            weights=fitted.coef_.tolist(),
            bias=fitted.intercept_,
            length_variance=variance,
        )
        # Keep the N best, where N are right. A stream has no N, so store the Nth best's score.
        wrong = np.average(~right, weights=weights)
        score = np.quantile(_predict(model, columns), wrong, weights=weights, method="inverted_cdf")
        return model.model_copy(update={"threshold": round(float(score), SCORE_DIGITS)})


def log_model_1(cells: Cells, source_given_target: Array, spans: Spans) -> Doubles:
    """Return each span's log probability under IBM Model 1 (formula 2).

    The divisor counts a NULL word, and the sum has none.
    """
    source, target = spans.lengths()
    product = cells.log_product(source_given_target, spans, MODEL_1_FLOOR)
    return product - source * np.log(target + 1)


def _terms(columns: Floats, variance: float) -> list[Array]:
    """Return the regression's terms: the features, with the length's deviation as a Gaussian."""
    literality, model_1, deviation = columns.astype(np.float64)
    return [literality, model_1, np.exp(-(deviation**2) / (2 * variance))]  # (8)


def _predict(model: RegressionFilter, columns: Floats) -> Doubles:
    """Return the scores by formula 11, with an intercept since one term is a logarithm."""
    terms = zip(model.weights, _terms(columns, model.length_variance), strict=True)
    return sum((w * term for w, term in terms), np.full(columns.shape[1], model.bias)).clip(0, 1)
