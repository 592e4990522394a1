"""A network's weights. Commands that only read them need not load Numba."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Doubles


class Network(NamedTuple):
    """A layer of rectified units, then a logistic one."""

    features: list[str]
    hidden_weights: list[list[float]]  # (units, features)
    hidden_bias: list[float]
    output_weights: list[float]
    output_bias: float


def logistic(odds: Array) -> Doubles:
    probabilities: Doubles = 0.5 + 0.5 * np.tanh(odds / 2)
    return probabilities
