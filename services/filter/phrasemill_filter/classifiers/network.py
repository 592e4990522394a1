"""The default classifier: a network of one hidden layer, mainly over the link posteriors."""

import numpy as np

from phrasemill.batch.columns import Spans
from phrasemill.ml.network import logistic
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats
from phrasemill.scoring.filter_models import Correction, NetworkFilter
from phrasemill_filter.classifiers.interface import FilterBatch
from phrasemill_filter.features.links import LINK_FEATURES, link_features
from phrasemill_filter.features.shape import SHAPE_FEATURES, shape_features

FEATURES = (*LINK_FEATURES, *SHAPE_FEATURES)
_FEATURE_GROUPS = {
    "Probability in links that leave it": ("leaving_mass", "leaving_risk"),
    "Probability that its weaker edge is linked": (
        *("weaker_edge", "stronger_edge", "unlinked_edges", "shared_edges", "edge_linked_share"),
    ),
    "Log word translation probability": ("lexical",),
    "Words that lack their usual link": ("missing_links", "missing_beside"),
    "Log length": ("length", "single_word", "length_difference"),
    "Log frequency of its rarest word": ("rarest", "rarer_edge"),
    "Unlike symbols": ("unlike_symbols", "symbols", "symbol_edges"),
    "Share of the sentence that is linked": ("sentence_linked", "sentence_edges"),
}

# A user has few labels beside those behind the network, so a correction is strongly regularized.
_INVERSE_PENALTY = 0.02
_ODDS_SCALE = 10  # The network's log odds are scaled up by this, so their weight is penalized less.


class NetworkClassifier:
    """The built-in network, with any correction that a user has trained."""

    feature_names = FEATURES
    feature_groups = _FEATURE_GROUPS

    def __init__(self, model: NetworkFilter) -> None:
        self._model = model
        self._network = Predictor(model.occurrence, FEATURES)

    @classmethod
    def features(cls, batch: FilterBatch, spans: Spans) -> Floats:
        assert batch.alignment
        firsts = batch.words.source.first, batch.words.target.first
        columns = link_features(batch.alignment, spans, firsts), shape_features(batch.words, spans)
        return np.concatenate(columns)

    def predict(self, columns: Floats) -> Doubles:
        correction = self._model.correction
        odds = correction.scale * self._network.log_odds(columns) + correction.bias
        for weight, column in zip(correction.weights, columns, strict=False):
            odds += weight * column
        return logistic(odds)

    def refit(self, columns: Floats, right: Bools, weights: Array) -> NetworkFilter:
        """Return the model with a new correction. The network itself is unchanged."""
        correction = fit_correction(self._network.log_odds(columns), columns, right, weights)
        return self._model.model_copy(update={"correction": correction})


def fit_correction(odds: Array, columns: Array, right: Bools, weights: Array) -> Correction:
    """Fit a logistic regression on log odds and features, which leans towards the odds alone."""
    from sklearn.linear_model import LogisticRegression

    mean, spread = columns.mean(axis=1, dtype=float), columns.std(axis=1, dtype=float) + 0.01
    rows = np.column_stack([_ODDS_SCALE * odds, (columns.T - mean) / spread])
    # Scaling the weights is the same as setting `C`, which scikit-learn 1.10 renames.
    fitted = LogisticRegression(max_iter=1000).fit(rows, right, _INVERSE_PENALTY * weights)
    scale, slopes = _ODDS_SCALE * fitted.coef_[0, 0], fitted.coef_[0, 1:] / spread
    bias = fitted.intercept_[0] - slopes @ mean
    return Correction(scale=scale, weights=slopes.tolist(), bias=bias)
