"""The candidate links that an encoder adds, and the features that it gives each link."""

import numpy as np

from phrasemill.encoder.similarity import COSINE_UNIT
from phrasemill.numeric.arrays import Bools, Floats, Ints
from phrasemill_aligner.evidence.encoder import EncoderEvidence
from phrasemill_aligner.grid import Grid
from phrasemill_aligner.link_classifier.context import CONTEXT_FEATURES, write_context

MIN_MASS = 0.1  # Of a candidate: the mean of its two posteriors under the encoder.

# The greatest cosines say as much as NULL does, and the distance is among the other features.
_CONTEXT = [name for name in CONTEXT_FEATURES if not name.endswith(("unlinked", "distance"))]
_OWN = ("source_posterior", "target_posterior", "agreement", "cosine")
_GREATEST = ("source_greatest_cosine", "target_greatest_cosine")  # With any word of the pair.
ENCODER_FEATURES = tuple(f"encoder_{name}" for name in (*_CONTEXT, *_OWN, *_GREATEST))


def encoder_candidates(encoder: EncoderEvidence) -> Bools:
    """Return a mask of the cells that the encoder suggests."""
    return encoder.posteriors.forward + encoder.posteriors.backward > 2 * MIN_MASS


def encoder_features(
    encoder: EncoderEvidence, grid: Grid, cells: Ints, tokens: tuple[Ints, Ints]
) -> Floats:
    """Return the features of sorted cells, with shape (len(ENCODER_FEATURES), cells).

    `tokens` has each cell's source token and target token.
    """
    context = np.empty((len(CONTEXT_FEATURES), len(cells)), np.float32)
    write_context(encoder.posteriors, grid, *tokens, context)
    forward, backward = encoder.posteriors
    rows = [context[CONTEXT_FEATURES.index(name)] for name in _CONTEXT]
    rows += [backward[cells], forward[cells], encoder.agreement[cells]]
    rows.append(encoder.similarity[cells] / np.float32(COSINE_UNIT))
    rows += [side[token] for side, token in zip(encoder.greatest_cosines, tokens, strict=True)]
    return np.array(rows, np.float32)
