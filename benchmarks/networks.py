"""Fits a network of one hidden layer, and turns it into plain numbers."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from phrasemill.arrays import Array, Bools, Doubles, Floats
from phrasemill.networks.layers import Network


def fit_network(
    features: tuple[str, ...], rows: Floats, right: Bools, units: int, penalty: float, **more: float
) -> Network:
    """Every example is also used with its sides swapped, so the model favours neither direction."""
    opposite = {"source": "target", "target": "source"}
    swapped = ["_".join(opposite.get(word, word) for word in name.split("_")) for name in features]
    rows = np.vstack([rows, rows[:, list(map(features.index, swapped))]])
    mean, spread = rows.mean(axis=0, dtype=np.float64), rows.std(axis=0, dtype=np.float64)
    fitted = MLPClassifier((units,), alpha=penalty, batch_size=1024, random_state=0, **more)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fitted.fit(((rows - mean) / spread).astype(np.float32), np.tile(right, 2))
    weights = fitted.coefs_[0].T / spread
    return Network(
        features=list(features),
        hidden_weights=rounded(weights).tolist(),
        hidden_bias=rounded(fitted.intercepts_[0] - weights @ mean).tolist(),
        output_weights=rounded(fitted.coefs_[1][:, 0]).tolist(),
        output_bias=rounded(fitted.intercepts_[1])[0],
    )


def rounded(values: Array) -> Doubles:
    return values.astype(np.float64).round(5)
