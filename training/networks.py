"""Fits a network of one hidden layer, and turns it into plain numbers."""

import json
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
from sklearn.neural_network import MLPClassifier

from phrasemill.ml.network import Network, swapped_order
from phrasemill.numeric.arrays import Array, Bools, Doubles, Floats
from phrasemill.scoring.filter_models import NetworkFilter, built_in_model

LEARNING_RATE = 0.004
MINIBATCH_SIZE = 1024


class Hyperparameters(NamedTuple):
    """The size of a network, and how it is trained."""

    units: int
    penalty: float  # The L2 penalty on the weights.
    epochs: int  # The weights are the mean of those after each of the later half.
    noise: float | Floats = 0.0  # In standard deviations, added to each feature in each epoch.


def fit_network(
    features: tuple[str, ...], rows: Floats, right: Bools, options: Hyperparameters
) -> Network:
    """Fit a network on standardized rows, and fold the scaling into its weights.

    Every example is also used with its sides swapped, so the model favours neither direction.
    """
    rows = np.vstack([rows, rows[:, swapped_order(features)]])
    mean, spread = rows.mean(axis=0, dtype=np.float64), rows.std(axis=0, dtype=np.float64)
    spread[spread == 0] = 1
    scaled = ((rows - mean) / spread).astype(np.float32)
    hidden, output, hidden_bias, output_bias = _fit_weights(scaled, np.tile(right, 2), options)
    return Network(
        features=list(features),
        hidden_weights=rounded(hidden.T / spread).tolist(),
        hidden_bias=rounded(hidden_bias - hidden.T / spread @ mean).tolist(),
        output_weights=rounded(output[:, 0]).tolist(),
        output_bias=rounded(output_bias)[0],
    )


def _fit_weights(rows: Floats, right: Bools, options: Hyperparameters) -> list[Array]:
    """Train, and return both layers' weights and then their biases, averaged over late epochs."""
    network = MLPClassifier(
        (options.units,),
        alpha=options.penalty,
        batch_size=MINIBATCH_SIZE,
        learning_rate_init=LEARNING_RATE,
        random_state=np.random.RandomState(0),
    )
    generator = np.random.default_rng(0)
    history = []
    for _ in range(options.epochs):
        noise = options.noise * generator.standard_normal(rows.shape, np.float32)
        network.partial_fit(rows + noise, right, classes=[False, True])
        history.append([array.copy() for array in (*network.coefs_, *network.intercepts_)])
    later = history[options.epochs // 2 :]
    return [np.mean(versions, axis=0) for versions in zip(*later, strict=True)]


def write_network(path: Path, network: Network) -> None:
    path.write_text(json.dumps(network._asdict(), separators=(",", ":")) + "\n")


def rounded(values: Array) -> Doubles:
    """Round to five decimals, which keeps the shipped files small."""
    return values.astype(np.float64).round(5)


def built_in_network() -> NetworkFilter:
    return cast(NetworkFilter, built_in_model())
