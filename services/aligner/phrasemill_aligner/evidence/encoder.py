"""An encoder's similarities, as probabilities of links in each direction (Dou and Neubig 2021)."""

from typing import NamedTuple

import numpy as np

from phrasemill.encoder.similarity import COSINE_UNIT
from phrasemill.numeric.arrays import Bytes, Floats
from phrasemill.numeric.kernels import kernel
from phrasemill_aligner.grid import Grid, Posteriors

# Of the softmax over a word's cosines. Half of it scores alike.
TEMPERATURE = 0.05
# NULL takes part in it with this cosine, or a word that is like no other would still choose one.
# About one gold link in thirty has less.
NULL_COSINE = 0.25


class EncoderEvidence(NamedTuple):
    """Holds each cell's cosine under an encoder, and the link posteriors made from those."""

    similarity: Bytes
    greatest_cosines: tuple[Floats, Floats]  # Each source token's, and each target token's.
    posteriors: Posteriors
    agreement: Floats  # The geometric mean of the two posteriors.

    @classmethod
    def of(cls, similarities: list[bytes], grid: Grid) -> "EncoderEvidence":
        """Compute the evidence from each pair's similarities, as the encoder gave them."""
        similarity = np.frombuffer(bytearray().join(similarities), np.uint8)
        if len(similarity) != grid.cells:  # Kernels check no bounds.
            raise ValueError("the encoder's similarities are not those of these tokens")
        cosines: Floats = np.linspace(0, 1, COSINE_UNIT + 1, dtype=np.float32)
        weights = np.exp((cosines - NULL_COSINE) / TEMPERATURE).take(similarity, mode="clip")
        posteriors = _normalize(weights, grid)
        source, target = (cosines.take(x, mode="clip") for x in _greatest(similarity, grid))
        agreement = np.sqrt(posteriors.forward * posteriors.backward)
        return cls(similarity, (source, target), posteriors, agreement)


@kernel
def _normalize(weights: Floats, grid: Grid) -> Posteriors:
    """Return each cell's share of its target token's weights, and of its source token's.

    NULL has a weight of 1.
    """
    by_source = np.ones(grid.source_first[-1], np.float32)
    by_target = np.ones(grid.target_first[-1], np.float32)
    for i in range(len(by_source)):
        for cell in range(grid.row_first[i], grid.row_first[i + 1]):
            by_source[i] += weights[cell]
            by_target[grid.row_target[i] + cell - grid.row_first[i]] += weights[cell]
    out = Posteriors(np.empty_like(weights), np.empty_like(weights))
    for i in range(len(by_source)):
        for cell in range(grid.row_first[i], grid.row_first[i + 1]):
            j = grid.row_target[i] + cell - grid.row_first[i]
            out.forward[cell] = weights[cell] / by_target[j]
            out.backward[cell] = weights[cell] / by_source[i]
    return out


@kernel
def _greatest(similarity: Bytes, grid: Grid) -> tuple[Bytes, Bytes]:
    """Return each source token's greatest similarity, and each target token's."""
    by_source = np.zeros(grid.source_first[-1], np.uint8)
    by_target = np.zeros(grid.target_first[-1], np.uint8)
    for i in range(len(by_source)):
        for cell in range(grid.row_first[i], grid.row_first[i + 1]):
            j = grid.row_target[i] + cell - grid.row_first[i]
            by_source[i] = max(by_source[i], similarity[cell])
            by_target[j] = max(by_target[j], similarity[cell])
    return by_source, by_target
