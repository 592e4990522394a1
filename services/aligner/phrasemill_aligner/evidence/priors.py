"""The evidence for each cell, and the prior counts that it is worth to the HMM."""

from functools import cache
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bytes, Floats
from phrasemill.numeric.kernels import kernel
from phrasemill_aligner.evidence.encoder import EncoderEvidence
from phrasemill_aligner.evidence.similarity import MAX_SIMILARITY, Kind

# A similarity s is worth weight * ((s - floor) / (1 - floor)) ** power counts. The values were
# chosen on all the gold sets together. A lower floor for spelling costs several points.
DICTIONARY_CURVES = {
    Kind.LISTED: (2.0, 0.0, 2),
    Kind.PHRASE: (2.0, 0.0, 2),
    Kind.OVERLAP: (1.0, 0.0, 3),
    Kind.SYNONYM: (0.5, 0.0, 3),
}
SPELLING_CURVE = (3.0, 0.55, 2)
# What a link is worth when an encoder is sure of it in both directions. 1 to 4 score alike.
ENCODER_PRIOR = 2.0


class LinkEvidence(NamedTuple):
    """Holds each cell's similarity by spelling and by dictionary, from 0 to `MAX_SIMILARITY`."""

    spelling: Bytes  # (cells)
    dictionary: Bytes  # (kinds, cells), with no kinds if there is no dictionary.
    encoder: EncoderEvidence | None = None

    def add_priors(self, counts: Floats) -> None:
        """Add the prior counts to every view of `counts`, which has shape (views, cells)."""
        _add_priors(counts, self.spelling, _prior_table(*SPELLING_CURVE))
        for curve, similarity in zip(DICTIONARY_CURVES.values(), self.dictionary, strict=False):
            _add_priors(counts, similarity, _prior_table(*curve))
        if self.encoder:
            counts += ENCODER_PRIOR * self.encoder.agreement


@cache
def _prior_table(weight: float, floor: float, power: int) -> Floats:
    """Return a table of the prior count for each value of a similarity byte."""
    above = (np.arange(MAX_SIMILARITY + 1) / MAX_SIMILARITY - floor).clip(min=0) / (1 - floor)
    priors: Floats = (weight * above**power).astype(np.float32)
    return priors


@kernel
def _add_priors(counts: Floats, similarity: Bytes, priors: Floats) -> None:
    for cell in range(len(similarity)):
        if similarity[cell]:
            for view in range(len(counts)):
                counts[view, cell] += priors[similarity[cell]]
