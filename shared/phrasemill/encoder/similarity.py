"""The similarity of two sentences' words, from subwords' vectors (Jalili Sabet et al. 2020)."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Bytes, Floats, Ints
from phrasemill.numeric.kernels import vector_kernel

COSINE_UNIT = 100  # A cosine of 1, as it is stored in a byte. A negative one is stored as 0.

# The mean of a sentence's vectors says more of its language than of any word, so it is subtracted.
# It is taken as if there were this many more vectors of zero, or a lone word would be left nothing.
_MEAN_PRIOR = 3


class SentenceVectors(NamedTuple):
    """The vectors of a sentence's subwords. Token t has the rows `first[t]` up to the next."""

    vectors: Floats
    first: Ints


def word_similarities(source: SentenceVectors, target: SentenceVectors) -> bytes:
    """Return a byte for each two tokens, row by source token: their subwords' greatest cosine."""
    return _greatest_cosines(source, target).tobytes()


@vector_kernel
def _greatest_cosines(source: SentenceVectors, target: SentenceVectors) -> Bytes:
    """Return the similarities, with shape (source tokens, target tokens).

    It is written out, since BLAS may sum in another order with another number of threads.
    """
    rows, columns = _centred_units(source.vectors), _centred_units(target.vectors)
    out = np.zeros((len(source.first) - 1, len(target.first) - 1), np.uint8)
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            greatest = np.float32(0)
            for a in range(source.first[i], source.first[i + 1]):
                for b in range(target.first[j], target.first[j + 1]):
                    cosine = np.float32(0)
                    for k in range(rows.shape[1]):
                        cosine += rows[a, k] * columns[b, k]
                    greatest = max(greatest, cosine)
            out[i, j] = np.uint8(greatest * COSINE_UNIT + 0.5)
    return out


@vector_kernel
def _centred_units(vectors: Floats) -> Floats:
    """Return the vectors less their mean, and scaled to a length of 1."""
    size, width = vectors.shape
    mean, out = np.zeros(width, np.float32), np.empty_like(vectors)
    for row in range(size):
        for k in range(width):
            mean[k] += vectors[row, k] / np.float32(size + _MEAN_PRIOR)
    for row in range(size):
        squares = np.float32(0)
        for k in range(width):
            out[row, k] = vectors[row, k] - mean[k]
            squares += out[row, k] * out[row, k]
        for k in range(width):
            out[row, k] /= np.sqrt(squares)
    return out
