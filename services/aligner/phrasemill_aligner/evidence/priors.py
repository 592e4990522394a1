"""The evidence for each cell, and the extra count that it is worth to the HMM."""

from functools import cache
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bytes, Floats
from phrasemill.numeric.kernels import kernel
from phrasemill_aligner.evidence.similarity import FULL, Kind

# A similarity s is worth weight * ((s - floor) / (1 - floor)) ** power counts. The values were
# chosen on all the gold sets together. A lower floor for spelling costs several points.
CURVES = {
    Kind.LISTED: (2.0, 0.0, 2),
    Kind.PHRASE: (2.0, 0.0, 2),
    Kind.OVERLAP: (1.0, 0.0, 3),
    Kind.SYNONYM: (0.5, 0.0, 3),
}
SPELLING = (3.0, 0.55, 2)


class Evidence(NamedTuple):
    spelling: Bytes  # (cells)
    listed: Bytes  # (kinds, cells), with no kinds if there is no dictionary.

    def add_priors(self, counts: Floats) -> None:
        """To every view of `counts`, which is (views, cells)."""
        _add(counts, self.spelling, _worth(*SPELLING))
        for curve, similarity in zip(CURVES.values(), self.listed, strict=False):
            _add(counts, similarity, _worth(*curve))


@cache
def _worth(weight: float, floor: float, power: int) -> Floats:
    above = (np.arange(FULL + 1) / FULL - floor).clip(min=0) / (1 - floor)
    worth: Floats = (weight * above**power).astype(np.float32)
    return worth


@kernel
def _add(counts: Floats, similarity: Bytes, worth: Floats) -> None:
    for cell in range(len(similarity)):
        if similarity[cell]:
            for view in range(len(counts)):
                counts[view, cell] += worth[similarity[cell]]
