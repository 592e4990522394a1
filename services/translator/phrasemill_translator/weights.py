"""The decoders' weights: those that are shipped, and any that a workspace has been tuned to."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from phrasemill.messages.translate import Weights
from phrasemill.numeric.arrays import Doubles
from phrasemill.settings import TranslationMethod
from phrasemill_translator.phrases import decoder as phrases
from phrasemill_translator.trees import decoder as trees

# `training.fit_translator_weights` writes it.
DEFAULTS_FILE = Path(__file__).with_name("default_weights.json")
FEATURES = {TranslationMethod.PHRASES: phrases.FEATURES, TranslationMethod.TREES: trees.FEATURES}


def weight_vector(method: TranslationMethod, tuned: Weights) -> Doubles:
    """Return the weights in the order of the features. One that is not tuned has its default."""
    weights = _defaults()[method] | tuned
    return np.array([weights[name] for name in FEATURES[method]], np.float64)


def named_weights(method: TranslationMethod, vector: Doubles) -> Weights:
    return dict(zip(FEATURES[method], vector.round(3).tolist(), strict=True))


@cache
def _defaults() -> dict[str, Weights]:
    defaults: dict[str, Weights] = json.loads(DEFAULTS_FILE.read_text("utf-8"))
    return defaults
