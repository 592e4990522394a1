"""The built-in network that gives each link its probability."""

from phrasemill.ml.prediction import Predictor
from phrasemill_aligner.link_classifier.features import FEATURES

# A link is kept above this. The F-measure is greatest where the threshold is half of it.
LINK_THRESHOLD = 0.4


def built_in_link_classifier() -> Predictor:
    """Load the shipped network, which `training.fit_link_classifier` fits."""
    return Predictor.built_in("phrasemill_aligner.link_classifier", "network.json", FEATURES)
