"""A neural network's weights, kept apart so that reading them does not load Numba."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles


class Network(NamedTuple):
    """A network with one hidden layer of rectified linear units, and a logistic output."""

    features: list[str]
    hidden_weights: list[list[float]]  # (units, features)
    hidden_bias: list[float]
    output_weights: list[float]
    output_bias: float


def swapped_order(features: Sequence[str]) -> list[int]:
    """Return where each feature is found once the source and the target have changed places."""
    opposite = {"source": "target", "target": "source"}
    swapped = ["_".join(opposite.get(word, word) for word in name.split("_")) for name in features]
    return list(map(features.index, swapped))


def logistic(odds: Array) -> Doubles:
    """Convert log odds to probabilities. The form with tanh cannot overflow."""
    return 0.5 + 0.5 * np.tanh(odds / 2)
