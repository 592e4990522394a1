"""The built-in network that gives each link its probability. `benchmarks.fit_decoder` fits it."""

from functools import cache

from phrasemill.networks.prediction import Predictor
from phrasemill_aligner.decoding.features import FEATURES

# A link is kept above this. The F-measure is greatest where the threshold is half of it.
KEPT = 0.4


@cache
def built_in_decoder() -> Predictor:
    return Predictor.shipped("phrasemill_aligner.decoding", "decoder.json", FEATURES)
