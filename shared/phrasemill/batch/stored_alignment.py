"""The format in which a workspace stores an alignment, so that rescoring needs no aligner."""

import io

import numpy as np

from phrasemill.batch.columns import Alignment, LinkPosteriors, Links, WordStatistics
from phrasemill.numeric.arrays import Array

_MAX_FLOAT16 = np.finfo(np.float16).max  # The filter sees only a count's logarithm.


def to_bytes(alignment: Alignment) -> bytes:
    """Write the arrays one after another in NumPy's format, with floats in half precision."""
    possible, *probabilities = alignment.posteriors
    stream = io.BytesIO()
    for array in (*alignment.links, *possible):
        np.save(stream, array)
    for floats in (*probabilities, *alignment.source, *alignment.target):
        np.save(stream, floats.clip(max=_MAX_FLOAT16).astype(np.float16))
    return stream.getvalue()


def from_bytes(data: bytes) -> Alignment:
    """Read an alignment that `to_bytes` wrote, widening its floats to single precision."""
    stream = io.BytesIO(data)

    def floats(count: int) -> list[Array]:
        return [np.load(stream).astype(np.float32) for _ in range(count)]

    links, possible = (Links._make(np.load(stream) for _ in Links._fields) for _ in range(2))
    posteriors = LinkPosteriors(possible, *floats(len(LinkPosteriors._fields) - 1))
    source, target = (WordStatistics._make(floats(len(WordStatistics._fields))) for _ in range(2))
    return Alignment(links, posteriors, source, target)
