"""The built-in networks that give each link its probability."""

from phrasemill.ml.prediction import Predictor
from phrasemill_aligner.link_classifier.encoder_features import ENCODER_FEATURES
from phrasemill_aligner.link_classifier.features import FEATURES

# A link is kept above this. The F-measure is greatest where the threshold is half of it.
LINK_THRESHOLD = 0.4


def built_in_link_classifier(*, with_encoder: bool) -> Predictor:
    """Load one of the two shipped networks, which `training.fit_link_classifier` fits."""
    package = "phrasemill_aligner.link_classifier"
    if with_encoder:
        return Predictor.built_in(package, "encoder_network.json", FEATURES + ENCODER_FEATURES)
    return Predictor.built_in(package, "network.json", FEATURES)
