"""A table of translation probabilities between two texts' terms."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from phrasemill_miner.lexicon.matrices import without_small
from phrasemill_miner.lexicon.terms import IndexedText


class Probabilities(NamedTuple):
    """p(target term | source term) by source term, and the reverse by target term."""

    forward: sparse.csr_array
    backward: sparse.csr_array

    @classmethod
    def empty(cls, source: IndexedText, target: IndexedText) -> "Probabilities":
        forward = sparse.csr_array((len(source.names), len(target.names)), dtype=np.float32)
        return cls(forward, forward.T.tocsr())

    def plus(self, other: "Probabilities", weight: float) -> "Probabilities":
        return Probabilities(*(a + weight * b for a, b in zip(self, other, strict=True)))

    def pruned(self, least: float) -> "Probabilities":
        return Probabilities(*(without_small(matrix, least) for matrix in self))

    def swapped(self) -> "Probabilities":
        return Probabilities(forward=self.backward, backward=self.forward)
