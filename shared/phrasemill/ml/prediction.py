"""The forward pass of a `Network`, which turns features into probabilities."""

import json
from functools import cache
from importlib.resources import files

import numpy as np

from phrasemill.ml.network import Network, logistic
from phrasemill.numeric.arrays import Doubles, Floats
from phrasemill.numeric.kernels import vector_kernel

# Examples taken at once: few enough that their features stay in the processor's cache.
_TILE = 512


class Predictor:
    """A network that is ready to score examples, checked against the features in use."""

    def __init__(self, network: Network, features: tuple[str, ...]) -> None:
        if tuple(network.features) != features:
            raise ValueError("the model was fitted on other features than this version has")
        layers = (network.hidden_weights, network.hidden_bias, network.output_weights)
        self._weights, self._bias, self._output = (np.array(x, np.float32) for x in layers)
        self._output_bias = network.output_bias

    @classmethod
    @cache
    def built_in(cls, package: str, file: str, features: tuple[str, ...]) -> "Predictor":
        """Load a network from a JSON file that is installed with a package, once per process."""
        return cls(Network(**json.loads((files(package) / file).read_bytes())), features)

    def __call__(self, columns: Floats) -> Doubles:
        """Return each example's probability, which depends on no other example.

        `columns` is (features, examples).
        """
        return logistic(self.log_odds(columns))

    def log_odds(self, columns: Floats) -> Floats:
        if len(columns) != (wanted := self._weights.shape[1]):  # The kernel checks no bounds.
            raise ValueError(f"the network has {wanted} features, and was given {len(columns)}")
        return _log_odds(columns, self._weights, self._bias, self._output) + self._output_bias


@vector_kernel
def _log_odds(columns: Floats, weights: Floats, bias: Floats, output: Floats) -> Floats:
    """Return the network's output before its last bias.

    It is written out, since BLAS may sum in another order with another number of threads.
    """
    odds = np.zeros(columns.shape[1], np.float32)
    unit = np.empty(_TILE, np.float32)
    unrolled = len(columns) // 4 * 4  # Four features at a time: a store takes longer than an add.
    for start in range(0, len(odds), _TILE):
        tile = odds[start : start + _TILE]
        for h in range(len(bias)):
            unit[:] = bias[h]
            for f in range(0, unrolled, 4):
                a, b = columns[f][start:], columns[f + 1][start:]
                c, d = columns[f + 2][start:], columns[f + 3][start:]
                wa, wb, wc, wd = weights[h, f : f + 4]
                for k in range(len(tile)):
                    unit[k] = unit[k] + wa * a[k] + wb * b[k] + wc * c[k] + wd * d[k]
            for f in range(unrolled, len(columns)):
                column, weight = columns[f][start : start + _TILE], weights[h, f]
                for k in range(len(tile)):
                    unit[k] += weight * column[k]
            for k in range(len(tile)):
                tile[k] += output[h] * max(unit[k], np.float32(0))
    return odds
