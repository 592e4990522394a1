"""Scores occurrences with a network of one hidden layer."""

import numpy as np

from phrasemill.arrays import Floats, Shorts
from phrasemill.columns import Alignment, Spans
from phrasemill.kernels import vector_kernel
from phrasemill.scoring import SCORE_UNIT, Network, logistic
from phrasemill.text.batch import Text
from phrasemill.text.tokens import Tokens
from phrasemill_filter.features import FEATURES, features

# Occurrences taken at once: few enough that their features stay in the processor's cache.
_BLOCK = 512


def score(text: Text, alignment: Alignment, spans: Spans, network: Network) -> Shorts:
    """Each occurrence's probability of being a translation, in units of 1 / SCORE_UNIT."""
    firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
    return predict(features(alignment, spans, *firsts), network)


def predict(columns: Floats, network: Network) -> Shorts:
    if tuple(network.features) != FEATURES:
        raise ValueError("the filter model was fitted on other features than this version has")
    layers = (network.hidden_weights, network.hidden_bias, network.output_weights)
    weights, bias, output = (np.array(layer, np.float32) for layer in layers)
    odds = _log_odds(columns, weights, bias, output) + network.output_bias
    return np.rint(logistic(odds) * SCORE_UNIT).astype(np.uint16)


@vector_kernel
def _log_odds(columns: Floats, weights: Floats, bias: Floats, output: Floats) -> Floats:
    """Written out, since BLAS may sum in another order with another number of threads."""
    odds = np.zeros(columns.shape[1], np.float32)
    unit = np.empty(_BLOCK, np.float32)
    for start in range(0, len(odds), _BLOCK):
        block = odds[start : start + _BLOCK]
        for h in range(len(bias)):
            unit[:] = bias[h]
            for f in range(len(columns)):
                column, weight = columns[f][start : start + _BLOCK], weights[h, f]
                for k in range(len(block)):
                    unit[k] += weight * column[k]
            for k in range(len(block)):
                block[k] += output[h] * max(unit[k], np.float32(0))
    return odds
