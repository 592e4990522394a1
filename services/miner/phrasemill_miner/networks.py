"""Runs the miner's built-in networks, which treat the two sides of a pair alike."""

import numpy as np

from phrasemill.ml.network import Network, swapped_order
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Array, Doubles, Floats

Features = dict[str, Array]


def columns_of(features: Features) -> Floats:
    return np.array(list(features.values()), np.float32)


def log_odds(network: Network | str, features: Features) -> Doubles:
    """Return the mean of a network's outputs for both orders of the sides.

    A string names one of this package's files.
    """
    names, columns = tuple(features), columns_of(features)
    if isinstance(network, str):
        predictor = Predictor.built_in("phrasemill_miner", network, names)
    else:
        predictor = Predictor(network, names)
    both = predictor.log_odds(columns) + predictor.log_odds(columns[swapped_order(names)])
    return both.astype(np.float64) / 2
