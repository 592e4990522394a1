"""Runs the miner's built-in networks, which treat the two sides of a pair alike."""

import numpy as np

from phrasemill.languages import SIDES
from phrasemill.ml.network import Network, swapped_order
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Array, Doubles, Floats

Features = dict[str, Array]


def columns_of(features: Features) -> Floats:
    return np.array(list(features.values()), np.float32)


def by_side(source: Features, target: Features) -> Features:
    """Return each side's own features, with that side in their names."""
    sides = zip(SIDES, (source, target), strict=True)
    return {f"{side}_{name}": values for side, own in sides for name, values in own.items()}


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
