"""From features to probabilities."""

import json
from importlib.resources import files

import numpy as np

from phrasemill.ml.network import Network, logistic
from phrasemill.numeric.arrays import Doubles, Floats
from phrasemill.numeric.kernels import vector_kernel

# Examples taken at once: few enough that their features stay in the processor's cache.
_BLOCK = 512


class Predictor:
    def __init__(self, network: Network, features: tuple[str, ...]) -> None:
        if tuple(network.features) != features:
            raise ValueError("the model was fitted on other features than this version has")
        layers = (network.hidden_weights, network.hidden_bias, network.output_weights)
        self._weights, self._bias, self._output = (np.array(x, np.float32) for x in layers)
        self._output_bias = network.output_bias

    @classmethod
    def shipped(cls, package: str, file: str, features: tuple[str, ...]) -> "Predictor":
        return cls(Network(**json.loads((files(package) / file).read_bytes())), features)

    def __call__(self, columns: Floats) -> Doubles:
        """`columns` is (features, examples). No example's result depends on the others."""
        return logistic(self.log_odds(columns))

    def log_odds(self, columns: Floats) -> Floats:
        return _log_odds(columns, self._weights, self._bias, self._output) + self._output_bias


@vector_kernel
def _log_odds(columns: Floats, weights: Floats, bias: Floats, output: Floats) -> Floats:
    """Written out, since BLAS may sum in another order with another number of threads."""
    odds = np.zeros(columns.shape[1], np.float32)
    unit, in_fours = np.empty(_BLOCK, np.float32), len(columns) // 4 * 4
    for start in range(0, len(odds), _BLOCK):
        block = odds[start : start + _BLOCK]
        for h in range(len(bias)):
            unit[:] = bias[h]
            for f in range(0, in_fours, 4):  # Storing a sum takes longer than adding to it.
                a, b = columns[f][start:], columns[f + 1][start:]
                c, d = columns[f + 2][start:], columns[f + 3][start:]
                wa, wb, wc, wd = weights[h, f : f + 4]
                for k in range(len(block)):
                    unit[k] = unit[k] + wa * a[k] + wb * b[k] + wc * c[k] + wd * d[k]
            for f in range(in_fours, len(columns)):
                column, weight = columns[f][start : start + _BLOCK], weights[h, f]
                for k in range(len(block)):
                    unit[k] += weight * column[k]
            for k in range(len(block)):
                block[k] += output[h] * max(unit[k], np.float32(0))
    return odds
