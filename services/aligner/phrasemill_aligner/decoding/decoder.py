"""The built-in network that gives each link its probability. `benchmarks.fit_decoder` fits it."""

import json
from functools import cache
from importlib.resources import files

from phrasemill.networks.layers import Network
from phrasemill.networks.prediction import Predictor
from phrasemill_aligner.decoding.features import FEATURES

# A link is kept above this. The F-measure is greatest where the threshold is half of it.
KEPT = 0.4


@cache
def built_in_decoder() -> Predictor:
    weights = (files("phrasemill_aligner.decoding") / "decoder.json").read_bytes()
    return Predictor(Network(**json.loads(weights)), FEATURES)
