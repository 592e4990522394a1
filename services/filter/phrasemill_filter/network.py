"""Scores occurrences with a network of one hidden layer."""

import numpy as np

from phrasemill.arrays import Floats, Shorts
from phrasemill.columns import Alignment, Spans
from phrasemill.networks.layers import Network
from phrasemill.networks.prediction import Predictor
from phrasemill.scoring import SCORE_UNIT
from phrasemill.text.batch import Text
from phrasemill.text.tokens import Tokens
from phrasemill_filter.features import FEATURES, features


def score(text: Text, alignment: Alignment, spans: Spans, network: Network) -> Shorts:
    """Each occurrence's probability of being a translation, in units of 1 / SCORE_UNIT."""
    firsts = Tokens.of(text.source).first, Tokens.of(text.target).first
    return predict(features(alignment, spans, *firsts), network)


def predict(columns: Floats, network: Network) -> Shorts:
    return np.rint(Predictor(network, FEATURES)(columns) * SCORE_UNIT).astype(np.uint16)
