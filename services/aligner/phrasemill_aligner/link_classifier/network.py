"""The built-in networks that give each link its probability, and the choice of links by it."""

import numpy as np

from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Array, Bools, Ints
from phrasemill_aligner.link_classifier.encoder_features import ENCODER_FEATURES
from phrasemill_aligner.link_classifier.features import FEATURES

# A link is kept above this. The F-measure is greatest where the threshold is half of it.
LINK_THRESHOLD = 0.4
# A link needs this if both its words have a likelier one. It would join two phrase pairs into one,
# so both are lost if it is wrong.
JOINING_THRESHOLD = 0.5


def built_in_link_classifier(*, with_encoder: bool) -> Predictor:
    """Load one of the two shipped networks, which `training.fit_link_classifier` fits."""
    package = "phrasemill_aligner.link_classifier"
    if with_encoder:
        return Predictor.built_in(package, "encoder_network.json", FEATURES + ENCODER_FEATURES)
    return Predictor.built_in(package, "network.json", FEATURES)


def choose_links(probability: Array, source: Ints, target: Ints) -> Bools:
    """Return a mask of the links to keep, given each one's probability and its two tokens."""
    kept: Bools = probability > LINK_THRESHOLD
    likely = probability[kept]
    joins = likely <= JOINING_THRESHOLD
    for tokens in (source[kept], target[kept]):
        best = np.zeros(tokens.max(initial=0) + 1, likely.dtype)
        np.maximum.at(best, tokens, likely)
        joins &= likely < best[tokens]
    kept[kept] = ~joins
    return kept
