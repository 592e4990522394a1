"""Zhang, Ren, Lu, Liang, Sun and Liu, Multiple Linear Regression for Extracting Phrase Translation
Pairs. Formula numbers are theirs."""

from typing import ClassVar

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats
from phrasemill.scoring.entry_counts import SCORE_DIGITS
from phrasemill.scoring.filter_models import RegressionFilter
from phrasemill_filter.classifiers.interface import Batch
from phrasemill_filter.features.cells import Cells

# Keeps logarithms finite, for a word that nothing in the other phrase translates.
MODEL_1_FLOOR = 1e-5


class Regression:
    names = ("literality", "model_1", "length_deviation")
    topics: ClassVar = {
        "Links for each word": ("literality",),
        "Log IBM Model 1, for each word": ("model_1",),
        "Departure from the usual length": ("length_deviation",),
    }

    def __init__(self, model: RegressionFilter) -> None:
        self._model = model

    @classmethod
    def features(cls, batch: Batch, spans: Spans) -> Floats:
        words, cells, (source, target) = batch.words, batch.words.cells, spans.lengths()
        return np.array(
            [
                cells.sums(cells.marking(batch.links), spans) / (source + target),  # (1)
                log_model_1(cells, words.source_given_target, spans) / source,
                abs(target - words.length_ratio * source) / np.sqrt(source + 1),  # (7)
            ],
            np.float32,
        )

    def predict(self, columns: Floats) -> Doubles:
        return _line(self._model, columns)

    @staticmethod
    def refitted(columns: Floats, right: Bools, weights: Array) -> RegressionFilter:
        from sklearn.linear_model import LinearRegression

        variance = max(float(np.average(columns[2, right] ** 2, weights=weights[right])), 0.01)
        line = LinearRegression().fit(np.transpose(_terms(columns, variance)), right, weights)
        model = RegressionFilter(
            threshold=0,
            typical=np.average(columns, 1, weights).tolist(),
            weights=line.coef_.tolist(),
            bias=line.intercept_,
            length_variance=variance,
        )
        # The N best, for N the number of right ones. A stream has no N, so its score is kept.
        wrong = np.average(~right, weights=weights)
        cut = np.quantile(_line(model, columns), wrong, weights=weights, method="inverted_cdf")
        return model.model_copy(update={"threshold": round(float(cut), SCORE_DIGITS)})


def log_model_1(cells: Cells, source_given_target: Array, spans: Spans) -> Doubles:
    """Formula 2: the divisor counts a NULL word, and the sum has none."""
    source, target = spans.lengths()
    product = cells.log_product(source_given_target, spans, MODEL_1_FLOOR)
    logarithm: Doubles = product - source * np.log(target + 1)
    return logarithm


def _terms(columns: Floats, variance: float) -> list[Array]:
    literality, model_1, deviation = columns.astype(np.float64)
    return [literality, model_1, np.exp(-(deviation**2) / (2 * variance))]  # (8)


def _line(model: RegressionFilter, columns: Floats) -> Doubles:
    """Formula 11, with an intercept since one term is a logarithm."""
    terms = zip(model.weights, _terms(columns, model.length_variance), strict=True)
    return sum((w * term for w, term in terms), np.full(columns.shape[1], model.bias)).clip(0, 1)
